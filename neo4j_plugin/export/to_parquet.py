"""Streams the projection into Parquet, in memory that grows only with the number of nodes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from neo4j_plugin.bolt.batches import in_batches, membership, slices
from neo4j_plugin.bolt.cypher import in_range
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.bolt.scans import scan
from neo4j_plugin.errors import QueryError
from neo4j_plugin.export.names import Names
from neo4j_plugin.export.projection import node_filter, node_weights
from neo4j_plugin.export.query.rows import read_query_rows
from neo4j_plugin.export.stored_links import Batch, read_stored_links
from neo4j_plugin.options import CYPHER_FIELDS, Projection, flag_of
from pmgp_core.errors import InputError
from pmgp_core.graph.numbering import distinct, hashed
from pmgp_core.graph.weights import NodeWeights, check_link_weights
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import Stage
from pmgp_core.runtime.words.callers import say
from pmgp_core.solver.staged import Rows, StagedEdges, Stager


def _checksum(rows: Rows) -> Array:
    """Return two sums of the rows' hashes, which do not depend on the order of the rows."""
    hashes = hashed(*(column for column in rows if column is not None))
    return np.array([hashes.sum(), hashed(hashes).sum()])


@contextmanager
def blaming_the_users_cypher(projection: Projection) -> Iterator[None]:
    """Name the options that can make a query fail, if the projection has any."""
    try:
        yield
    except QueryError as error:
        given = [name for name in (*CYPHER_FIELDS, "filter") if getattr(projection, name)]
        if not given:
            raise
        options = " or ".join(say(flag_of(name)) for name in given)
        raise InputError(f"{options} failed on some data. {error}") from error


def export(
    database: Database,
    projection: Projection,
    search: SearchOptions,
    folder: Location,
    progress: Stage,
    keeps_weights: bool,
) -> tuple[StagedEdges, str]:
    """Write the projection to `folder`. Return the files, and a fingerprint of the graph.

    If it `keeps_weights` that the search does not need, they are no part of the fingerprint.
    """
    is_added = search.adds_up_weight(projection)
    has_own_nodes = bool(projection.labels) or not projection.cypher
    nodes = _read_nodes(database, projection) if has_own_nodes else np.empty(0, np.int64)
    if not projection.cypher:
        batches = read_stored_links(database, projection, nodes, keeps_weights or is_added)
    else:
        is_projected = membership(nodes) if has_own_nodes else None
        batches = (_among(rows, is_projected) for rows in read_query_rows(database, projection))
    fingerprint, seen, unweighted = np.zeros(2, np.uint64), 0, 0
    with folder.writing(), Stager(folder) as stager:
        for batch in batches:
            stager.add(rows := batch.rows)
            if is_added:
                check_link_weights(rows, projection)
            are_used = is_added or projection.needs_weights
            fingerprint += _checksum(rows if are_used else rows._replace(weights=None))
            seen, unweighted = seen + batch.seen, unweighted + batch.unweighted
            nodes = nodes if has_own_nodes else distinct(nodes, *batch.rows[:2])
            progress.detail = f"{stager.links:,} links so far"
        edges = stager.finish(nodes, unweighted if projection.weight else None)
    fingerprint += _checksum(Rows(nodes, np.full_like(nodes, -1)))
    if name := search.graph_kind.node_weight:
        known = _read_weights(database, projection, name, nodes)
        fingerprint += _checksum(Rows(known.ids, np.full_like(known.ids, -2), known.weights))
        edges = replace(edges, node_weights=known)
    if projection.weight:
        projection.check_some_weight(seen, unweighted)
    return edges, fingerprint.tobytes().hex()


def nodes_query(projection: Projection) -> str:
    """Return the Cypher that lists the projected nodes in one range of ids."""
    return (
        f"{in_range('pmgp_a')} AND {node_filter(projection, 'pmgp_a')} RETURN collect(id(pmgp_a))"
    )


def _read_nodes(database: Database, projection: Projection) -> Array:
    """Return the ids of the projected nodes in ascending order."""
    found = scan(database, projection.labels, nodes_query(projection))
    batches = (np.sort(np.array(ids, np.int64)) for (ids,) in found)
    return np.concatenate([np.empty(0, np.int64), *batches])


def _read_weights(
    database: Database, projection: Projection, name: str, nodes: Array
) -> NodeWeights:
    def read(span: slice) -> tuple[Array, Array]:
        return node_weights(database.read, name, nodes[span].tolist())

    batches = [(nodes[:0], np.empty(0)), *in_batches(read, slices(len(nodes)))]
    ids, values = map(np.concatenate, zip(*batches, strict=True))
    remedy = say("[ --node-where leaves such nodes out.]")
    return NodeWeights.checked(
        name, ids, values, len(nodes), Names(database, projection.key).of, remedy
    )


def _among(rows: Rows, is_projected: Callable[[Array], Array] | None) -> Batch:
    """Keep the rows whose ends are both projected, or all rows if there is no such test."""
    kept = is_projected(rows.sources) & is_projected(rows.targets) if is_projected else slice(None)
    return Batch(Rows(rows.sources[kept], rows.targets[kept]))
