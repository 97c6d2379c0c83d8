"""Streams the projection into Parquet. Memory follows the nodes, and never the relationships."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from neo4j_plugin.bolt.batches import membership
from neo4j_plugin.bolt.cypher import in_range
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.bolt.scans import scan
from neo4j_plugin.errors import QueryError
from neo4j_plugin.export.projection import holds
from neo4j_plugin.export.query_rows import read_query_rows
from neo4j_plugin.export.stored_links import Batch, read_stored_links
from neo4j_plugin.options import CYPHER_FIELDS, Projection, flag_of
from pmgp_core.errors import InputError
from pmgp_core.graph.numbering import distinct
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import Stage
from pmgp_core.solver.staged import Rows, StagedEdges, Stager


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
        batches = read_stored_links(database, projection, nodes)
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
    return f"{in_range('pmgp_a')} AND {holds(projection, 'pmgp_a')} RETURN collect(id(pmgp_a))"


def _read_nodes(database: Database, projection: Projection) -> Array:
    found = scan(database, projection.labels, nodes_query(projection))
    parts = (np.sort(np.array(ids, np.int64)) for (ids,) in found)
    return np.concatenate([np.empty(0, np.int64), *parts])


def _among(rows: Rows, is_projected: Callable[[Array], Array] | None) -> Batch:
    kept = is_projected(rows.sources) & is_projected(rows.targets) if is_projected else slice(None)
    return Batch(Rows(rows.sources[kept], rows.targets[kept]))
