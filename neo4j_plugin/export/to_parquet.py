"""Streams the projection into Parquet. Memory follows the nodes, and never the relationships."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from neo4j_plugin.bolt.batches import in_parallel, membership
from neo4j_plugin.bolt.cypher import BLOCK, any_of, as_filter, in_block
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import UnavailableError
from neo4j_plugin.export.projection import holds, queried_links
from neo4j_plugin.options import Projection
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import Stage
from pmgp_core.staged import StagedEdges, Stager

CHUNK = 100_000  # relationship ids in one query
_THREADS = 3


class _Links(NamedTuple):
    sources: Array
    targets: Array
    weak: int = 0
    unweighted: int = 0


@dataclass
class _Fingerprint:
    """Two sums of hashes, so that the order of the rows does not matter."""

    sums: Array = field(default_factory=lambda: np.zeros(2, np.uint64))

    def add(self, sources: Array, targets: Array) -> None:
        first = _mix(_mix(sources.view(np.uint64)) + targets.view(np.uint64))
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
    has_own_nodes = projection.labels or not projection.cypher
    nodes = _read_nodes(database, projection) if has_own_nodes else np.empty(0, np.int64)
    if projection.cypher:
        batches = _queried_links(database, projection)
    else:
        batches = _stored_links(database, projection, nodes)
    fingerprint, weak, unweighted = _Fingerprint(), 0, 0
    with folder.writing(), Stager(folder) as stager:
        for links in batches:
            stager.add(links.sources, links.targets)
            fingerprint.add(links.sources, links.targets)
            weak, unweighted = weak + links.weak, unweighted + links.unweighted
            if projection.cypher:
                nodes = _with_ends(nodes, links)
            progress.detail = f"{stager.links:,} links so far"
        edges = stager.finish(nodes, unweighted if projection.weight else None)
    fingerprint.add(nodes, np.full_like(nodes, -1))
    if projection.weight:
        projection.check_some_weight(edges.links + weak + unweighted, unweighted)
    return edges, fingerprint.sums.tobytes().hex()


def nodes_query(projection: Projection) -> str:
    return f"{in_block('n')} AND {holds(projection, 'n')} RETURN collect(id(n))"


def links_query(projection: Projection) -> str:
    """A row for each relationship would be dozens of times slower than a list for each end."""
    typed = f" AND {as_filter(f'r{any_of(projection.types)}')}" if projection.types else ""
    strength = (
        "collect(coalesce(toInteger(r[$weight] >= $least), -1))" if projection.weight else "[]"
    )
    return (
        f"MATCH (a)-[r]->(b) WHERE id(r) IN range($first, $last){typed} "
        f"RETURN collect(id(a)), collect(id(b)), {strength}"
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


def _stored_links(database: Database, projection: Projection, nodes: Array) -> Iterator[_Links]:
    """By ranges of relationship ids: the store is read in order, and no hub swells a chunk."""
    is_projected = membership(nodes)

    def read(chunk: int) -> _Links:
        [columns] = database.read(
            links_query(projection),
            first=chunk * CHUNK,
            last=(chunk + 1) * CHUNK - 1,
            weight=projection.weight,
            least=projection.min_weight,
        )
        sources, targets, strength = (np.array(column, np.int64) for column in columns)
        # Filtered here: on the server, each end's labels would cost a read of their own.
        kept, weak, unweighted = is_projected(sources) & is_projected(targets), 0, 0
        if projection.weight:
            weak, unweighted = int(np.sum(strength[kept] == 0)), int(np.sum(strength[kept] < 0))
            kept &= strength > 0
        return _Links(sources[kept], targets[kept], weak, unweighted)

    [(chunks,)] = database.read(
        f"MATCH ()-[r{any_of(projection.types)}]->() RETURN collect(DISTINCT id(r) / {CHUNK})"
    )
    return in_parallel(read, sorted(chunks), _THREADS)


def _queried_links(database: Database, projection: Projection) -> Iterator[_Links]:
    """Row by row: collecting the answer of an unknown query could exhaust the server."""
    try:
        with database.transaction(writes=False) as transaction:
            rows = iter(
                transaction.run(f"{queried_links(projection)} RETURN id(source), id(target)")
            )
            while chunk := list(map(tuple, islice(rows, CHUNK))):
                yield _Links(*np.array(chunk, np.int64).T.copy())
    except UnavailableError:
        raise
    except PmgpError as error:
        raise InputError(f"--cypher must be read-only and return two nodes. {error}") from error


def _with_ends(nodes: Array, links: _Links) -> Array:
    ends = np.union1d(links.sources, links.targets)
    new = ends[~membership(nodes)(ends)]
    return np.insert(nodes, np.searchsorted(nodes, new), new)
