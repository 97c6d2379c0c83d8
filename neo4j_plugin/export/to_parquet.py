"""Streams the projection into Parquet. Memory follows the nodes, and never the relationships."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from neo4j_plugin.bolt.batches import in_parallel, membership
from neo4j_plugin.bolt.cypher import BLOCK, any_of, in_block
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import QueryError
from neo4j_plugin.export.projection import NO_LIST, WEIGHT, holds, passes, weight_values
from neo4j_plugin.export.query_rows import read_query_rows
from neo4j_plugin.options import CYPHER_FIELDS, Projection, flag_of
from pmgp_core.errors import InputError
from pmgp_core.graph.numbering import distinct
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import Stage
from pmgp_core.staged import Rows, StagedEdges, Stager

CHUNK = 100_000  # relationship ids in one query
_THREADS = 3


class _Batch(NamedTuple):
    rows: Rows
    seen: int = 0  # relationships of the projection, weak ones too
    unweighted: int = 0


@dataclass
class _Fingerprint:
    """Two sums of hashes, so that the order of the rows does not matter."""

    sums: Array = field(default_factory=lambda: np.zeros(2, np.uint64))

    def add(self, rows: Rows) -> None:
        first = _mix(_mix(rows.sources.view(np.uint64)) + rows.targets.view(np.uint64))
        if rows.weights is not None:
            first = _mix(first + rows.weights.view(np.uint64))
        self.sums += np.array([first.sum(), _mix(first).sum()])


def _mix(values: Array) -> Array:
    """SplitMix64."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ values >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> 27) * np.uint64(0x94D049BB133111EB)
    return np.asarray(values ^ values >> 31)


def export(
    database: Database, projection: Projection, folder: Location, progress: Stage
) -> tuple[StagedEdges, str]:
    """Also returns a fingerprint of the nodes and links."""
    try:
        return _export(database, projection, folder, progress)
    except QueryError as error:
        flags = [flag_of(name) for name in CYPHER_FIELDS if getattr(projection, name)]
        if not flags:
            raise
        raise InputError(f"{' or '.join(flags)} failed on some data. {error}") from error


def _export(
    database: Database, projection: Projection, folder: Location, progress: Stage
) -> tuple[StagedEdges, str]:
    has_own_nodes = bool(projection.labels) or not projection.cypher
    nodes = _read_nodes(database, projection) if has_own_nodes else np.empty(0, np.int64)
    if not projection.cypher:
        batches = _stored_links(database, projection, nodes)
    else:
        is_projected = membership(nodes) if has_own_nodes else None
        batches = (_among(rows, is_projected) for rows in read_query_rows(database, projection))
    fingerprint, seen, unweighted = _Fingerprint(), 0, 0
    with folder.writing(), Stager(folder) as stager:
        for batch in batches:
            stager.add(batch.rows)
            fingerprint.add(batch.rows)
            seen, unweighted = seen + batch.seen, unweighted + batch.unweighted
            nodes = nodes if has_own_nodes else distinct(nodes, *batch.rows[:2])
            progress.detail = f"{stager.links:,} links so far"
        edges = stager.finish(nodes, unweighted if projection.weight else None)
    fingerprint.add(Rows(nodes, np.full_like(nodes, -1)))
    if projection.weight:
        projection.check_some_weight(seen, unweighted)
    return edges, fingerprint.sums.tobytes().hex()


def nodes_query(projection: Projection) -> str:
    return f"{in_block('pmgp_a')} AND {holds(projection, 'pmgp_a')} RETURN collect(id(pmgp_a))"


def links_query(projection: Projection) -> str:
    """A row for each relationship would be dozens of times slower than a list for each end."""
    strength = (
        "collect(coalesce(toInteger(r[$weight] >= $least), -1))" if projection.weight else NO_LIST
    )
    return (
        f"MATCH (pmgp_a)-[r]->(pmgp_b) WHERE id(r) IN range($first, $last) "
        f"AND {passes(projection)} RETURN collect(id(pmgp_a)), collect(id(pmgp_b)), "
        + (f"collect({WEIGHT})" if projection.needs_weights else strength)
    )


def _read_nodes(database: Database, projection: Projection) -> Array:
    """Ids have gaps, so first ask which blocks of them exist."""

    def read(block: int) -> Array:
        [(ids,)] = database.read(nodes_query(projection), block=block)
        return np.sort(np.array(ids, np.int64))

    [(blocks,)] = database.read(
        f"MATCH (n{any_of(projection.labels)}) RETURN collect(DISTINCT id(n) / {BLOCK})"
    )
    return np.concatenate([np.empty(0, np.int64), *in_parallel(read, sorted(blocks), _THREADS)])


def _stored_links(database: Database, projection: Projection, nodes: Array) -> Iterator[_Batch]:
    """By ranges of relationship ids: the store is read in order, and no hub swells a chunk."""
    is_projected = membership(nodes)

    def read(chunk: int) -> _Batch:
        first, last = chunk * CHUNK, (chunk + 1) * CHUNK - 1
        values = weight_values(projection)
        [lists] = database.read(links_query(projection), first=first, last=last, **values)
        sources, targets = (np.array(ends, np.int64) for ends in lists[:2])
        strength = np.array(lists[2], float)
        # Filtered here: on the server, each end's labels would cost a read of their own.
        forward, back = is_projected(sources), is_projected(targets)
        if projection.via:
            forward, back = forward & (sources != targets), back & (sources != targets)
        else:
            forward, back = forward & back, np.zeros_like(back)
        seen, unweighted = forward | back, 0
        if projection.weight:
            is_missing = np.isnan(strength) if projection.needs_weights else strength < 0
            unweighted = int(np.sum(is_missing & seen))
        if projection.weight and not projection.needs_weights:
            forward, back = forward & (strength > 0), back & (strength > 0)
        rows = Rows(
            np.append(sources[forward], targets[back]),
            np.append(targets[forward], sources[back]),
            np.append(strength[forward], strength[back]) if projection.needs_weights else None,
        )
        return _Batch(rows, int(seen.sum()), unweighted)

    kinds = any_of(projection.via or projection.types)
    [(chunks,)] = database.read(f"MATCH ()-[r{kinds}]->() RETURN collect(DISTINCT id(r) / {CHUNK})")
    return in_parallel(read, sorted(chunks), _THREADS)


def _among(rows: Rows, is_projected: Callable[[Array], Array] | None) -> _Batch:
    kept = is_projected(rows.sources) & is_projected(rows.targets) if is_projected else slice(None)
    return _Batch(Rows(rows.sources[kept], rows.targets[kept]))
