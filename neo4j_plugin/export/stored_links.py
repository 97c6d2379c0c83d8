"""Reads the projection's relationships in batches.

Ranges of relationship ids are the best access path: the store is read in order, and no hub makes a
batch large. Where the ids are sparse, as in Enterprise's block format, or cannot be surveyed in
time, the relationships are reached by walking from the nodes.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from neo4j_plugin.bolt.batches import in_batches, membership, slices
from neo4j_plugin.bolt.cypher import RANGE, any_of, by_id
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import LimitError
from neo4j_plugin.export.projection import NO_LIST, WEIGHT, link_filter, node_filter, weight_values
from neo4j_plugin.export.times import time_texts, times_of
from neo4j_plugin.export.vocabulary import TYPE, Vocabulary
from neo4j_plugin.options import Projection
from pmgp_core.runtime.arrays import Array
from pmgp_core.solver.staged import Rows

AccessPath = Literal["seek", "scan", "walk"]

CHUNK = 100_000  # relationship ids in one query
MOST_IDS_PER_RELATIONSHIP = 20
_FEWEST_FOR_THE_ENDS = 1_000_000  # fewer relationships are soon surveyed
_MOST_TYPES_FOR_THE_ENDS = 20
_NODES_IN_A_WALK = 2_000
_THREADS = 3


class Batch(NamedTuple):
    """The rows from one batch of relationships, with counts for the check of --weight."""

    rows: Rows
    seen: int = 0  # the projection's relationships, including those below the least weight
    unweighted: int = 0  # those of them that have no number for the weight


def read_stored_links(
    database: Database, projection: Projection, nodes: Array, keeps_weights: bool
) -> Iterator[Batch]:
    """Yield the relationships among `nodes`, or with --via those from them to things."""
    is_projected, (path, pieces) = (
        membership(nodes),
        _choose_access_path(database, projection, len(nodes)),
    )
    has_weights = projection.needs_weights or (keeps_weights and bool(projection.weight))
    cypher = links_query(projection, path, has_weights)

    def read(span: slice) -> Batch:
        ids: dict[str, Any] = {"start": span.start, "stop": span.stop}
        ids = {"ids": nodes[span].tolist()} if path == "walk" else ids
        [lists] = database.read(cypher, **ids, **weight_values(projection))
        sources, targets = (np.array(ends, np.int64) for ends in lists[:2])
        # Filtered here: on the server, each end's labels would cost a read of their own.
        forward, back = is_projected(sources), is_projected(targets)
        if projection.via:
            forward, back = forward & (sources != targets), back & (sources != targets)
        else:
            forward, back = forward & back, np.zeros_like(back)
        seen = forward | back
        weights = np.array(lists[2], float)[seen] if has_weights else None
        rows = Rows(sources[seen], targets[seen], weights, times_of(projection, lists[3], seen))
        are_strong = np.array(lists[4])[seen] if _drops_weak(projection) else None
        return _batch(rows, are_strong, forward[seen], back[seen])

    return in_batches(read, pieces, _THREADS)


def links_query(
    projection: Projection, path: AccessPath = "seek", has_weights: bool = False
) -> str:
    """Return the Cypher that reads one batch as lists of sources, targets, weights and times.

    A last list says of each whether it is strong enough, if a weak one can be dropped on sight.
    A row for each relationship would be dozens of times slower than these lists.
    """
    step = f"-[pmgp_r{any_of(projection.via or projection.types)}]-"
    if path == "seek":
        found = f"MATCH (pmgp_a)-[pmgp_r]->(pmgp_b) WHERE id(pmgp_r) IN {RANGE}"
    elif path == "scan":
        found = f"MATCH (pmgp_a){step}>(pmgp_b) WHERE $start <= id(pmgp_r) < $stop"
    elif projection.via:  # each once: from its start, or from its end if only that is projected
        found = (
            f"{by_id('pmgp_n', '$ids')} WITH pmgp_n MATCH (pmgp_n){step}() "
            "WITH pmgp_n, pmgp_r, startNode(pmgp_r) AS pmgp_a, endNode(pmgp_r) AS pmgp_b "
            f"WHERE (pmgp_n = pmgp_a OR NOT {node_filter(projection, 'pmgp_a')})"
        )
    else:
        found = f"{by_id('pmgp_a', '$ids')} WITH pmgp_a MATCH (pmgp_a){step}>(pmgp_b) WHERE true"
    is_strong = "collect(coalesce(toInteger(pmgp_r[$weight] >= $least), -1))"
    return (
        f"{found} AND {link_filter(projection)} RETURN collect(id(pmgp_a)), collect(id(pmgp_b)), "
        f"{f'collect({WEIGHT})' if has_weights else NO_LIST} AS weights, "
        f"{time_texts(projection)} AS times, "
        f"{is_strong if _drops_weak(projection) else NO_LIST} AS strong"
    )


def count_relationships(database: Database, kinds: Sequence[str]) -> int:
    """Count the relationships of these types, or of all, from the counts that Neo4j keeps."""
    each = [any_of([kind]) for kind in kinds] or [""]
    return sum(database.read(f"MATCH ()-[r{kind}]->() RETURN count(r)")[0][0] for kind in each)


def _drops_weak(projection: Projection) -> bool:
    return bool(projection.weight) and not projection.needs_weights


def _choose_access_path(
    database: Database, projection: Projection, nodes: int
) -> tuple[AccessPath, Iterable[slice]]:
    """Choose how to read the relationships, and return that with the batches' ranges."""
    kinds = projection.via or projection.types
    total = count_relationships(database, kinds)
    if total >= _FEWEST_FOR_THE_ENDS and (dense := _between_the_ends(database, kinds, total)):
        return "seek", [slice(chunk * CHUNK, (chunk + 1) * CHUNK) for chunk in dense]
    most = MOST_IDS_PER_RELATIONSHIP * (total + CHUNK) // CHUNK
    try:
        [(chunks,)] = database.read(
            f"MATCH ()-[r{any_of(kinds)}]->() WITH DISTINCT id(r) / {CHUNK} AS chunk "
            "LIMIT $most + 1 RETURN collect(chunk)",
            most=most,
        )
    except LimitError:
        chunks = None
    if chunks is None or len(chunks) > most:
        return "walk", slices(nodes, _NODES_IN_A_WALK)
    # For few relationships Neo4j plans the seek as a scan, and would keep that plan for many.
    if chunks and total < CHUNK:
        return "scan", [slice(min(chunks) * CHUNK, (max(chunks) + 1) * CHUNK)]
    return "seek", [slice(chunk * CHUNK, (chunk + 1) * CHUNK) for chunk in sorted(chunks)]


def _between_the_ends(database: Database, kinds: Sequence[str], total: int) -> list[int]:
    """Return the chunks from each type's first id to its last, unless many would be empty.

    The index of types is in order of id, so this saves a pass over all relationships.
    """
    kinds, chunks = kinds or Vocabulary.of(database).names[TYPE], set[int]()
    end = "MATCH ()-[r{}]->() WITH r ORDER BY r {} LIMIT 1 RETURN id(r)".format
    if not 0 < len(kinds) <= _MOST_TYPES_FOR_THE_ENDS:
        return []
    if "'operatorType': 'Top" in str(database.explain(end(any_of(kinds[:1]), "DESC"))[1].plan):
        return []  # that index was dropped, so each end would take a pass of its own
    for kind in kinds:
        ids = [n for order in ("ASC", "DESC") for (n,) in database.read(end(any_of([kind]), order))]
        span = range(min(ids) // CHUNK, max(ids) // CHUNK + 1) if ids else range(0)
        if len(span) > 2 * total // CHUNK + 1:
            return []
        chunks.update(span)
    return sorted(chunks) if len(chunks) <= 1.25 * total // CHUNK + 1 else []


def _batch(found: Rows, are_strong: Array | None, forward: Array, back: Array) -> Batch:
    """Turn relationships into rows, in the directions that `forward` and `back` select."""
    unweighted = 0
    if are_strong is not None:
        unweighted = int(np.sum(are_strong < 0))
        forward, back = forward & (are_strong > 0), back & (are_strong > 0)
    elif found.weights is not None:
        unweighted = int(np.isnan(found.weights).sum())
    rows = found.only(forward).followed_by(found.only(back).reversed())
    return Batch(rows, len(found.sources), unweighted)
