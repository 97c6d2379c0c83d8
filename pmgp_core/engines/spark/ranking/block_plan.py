"""Makes the partitioned adjacency from links, in three steps with no join and no jar.

Each node has an owner, by a hash of its id. A link goes to the owners of both its ends. Each owner
cleans its nodes' lists, and tells their degrees to the owners of their neighbours. Then each knows
which of its nodes' neighbours rank higher.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Addressed, Tables, TaskResult
from pmgp_core.engines.spark.degree_statistics import with_statistics
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.partitions import as_column, cut, lists_of, rows_by_shard
from pmgp_core.errors import PmgpError
from pmgp_core.graph.adjacency import lengths
from pmgp_core.graph.numbering import differs_from_previous, distinct, places_in
from pmgp_core.graph.packing import ends_of, joined, pair_table, rows_of
from pmgp_core.graph.repeats import Rows
from pmgp_core.kernel.csr import CSR
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_MOST_NEIGHBOURS = 100_000_000  # one node's list is never cut, and a block must stay below 2 GB


def rank(links: Links, owners: int, *, weighs: bool) -> DataFrame:
    """Return the partitions. If it `weighs`, each link must come once, and keeps its weight."""
    shuffled = links.shuffle(owners, partial(_to_both_owners, owners, weighs))
    return blocks.step(
        blocks.exchange(blocks.step(shuffled, partial(_clean, owners)), owners), _flag
    )


def _to_both_owners(owners: int, weighs: bool, rows: Rows) -> Iterator[Addressed]:
    sources, targets, weights, _ = rows
    halves = pair_table(np.append(sources, targets), np.append(targets, sources))
    if weighs:  # a block of loops has none
        weights = np.zeros(len(sources)) if weights is None else weights.astype(np.float64)
        halves = halves.append_column("weight", [np.tile(weights, 2)])
    return blocks.by_shard(halves, blocks.shard_of(halves["src"].to_numpy(), owners))


def _clean(owners: int, tables: Tables) -> Iterator[Addressed]:
    """Build one owner's lists, and address their degrees to the owners of their neighbours."""
    if (halves := joined(tables)) is None:
        return
    ids, neighbours = _sorted_lists(*ends_of(halves))
    columns = {"id": ids, "neighbours": as_column(neighbours)}
    if (rows := rows_of(halves)).weights is not None:
        rows = rows.only(rows.sources != rows.targets)
        weights = np.asarray(rows.weights)[np.lexsort((rows.targets, rows.sources))]
        columns["weights"] = as_column(CSR(neighbours.offsets, weights))
    del halves, rows
    if (highest := int(lengths(neighbours).max())) > _MOST_NEIGHBOURS:
        raise PmgpError(
            say(
                "A node has {:,} neighbours, and Spark can hold {:,} in one list. Leave that node "
                "out of the graph, or use --engine local.",
                highest,
                _MOST_NEIGHBOURS,
            )
        )
    owner = int(blocks.shard_of(ids[:1], owners)[0])
    for block in cut(pa.table(columns)):
        yield owner, block
        ids, neighbours = block["id"].to_numpy(), lists_of(block["neighbours"])
        degrees = pa.table({"id": ids, "degree": lengths(neighbours).astype(np.uint32)})
        yield from (
            (other, degrees.take(own)) for other, own in rows_by_shard(ids, neighbours, owners)
        )


def _sorted_lists(own: Array, others: Array) -> tuple[Array, CSR]:
    """Return the distinct `own` ids and the list of each, without repeats and loops."""
    if own.dtype != np.uint32:
        known = distinct(own, others)
        ids, lists = _sorted_lists(places_in(known, own), places_in(known, others))
        return known[ids], CSR(lists.offsets, known[lists.nodes])
    # Sorting whole pairs is vectorised, and beats scattering them into their lists.
    keys = own.astype(np.uint64)
    keys <<= np.uint64(32)
    keys |= others
    keys.sort()
    own, others = (keys >> np.uint64(32)).astype(np.uint32), keys.astype(np.uint32)
    ids, kept = own[differs_from_previous(own)], differs_from_previous(keys) & (own != others)
    own = own[kept]
    return ids, CSR(np.append(np.searchsorted(own, ids), len(own)), others[kept])


def _flag(tables: Tables) -> Iterator[Addressed | TaskResult]:
    """Flag the neighbours of higher rank, by the degrees that were received."""
    received = list(tables)
    told = joined(table for table in received if "degree" in table.column_names)
    own = joined(table for table in received if "neighbours" in table.column_names)
    if told is None or own is None:
        return
    ids, neighbours = own["id"].to_numpy(), lists_of(own["neighbours"])
    theirs = told["degree"].to_numpy().take(places_in(told["id"].to_numpy(), neighbours.nodes))
    counts = lengths(neighbours)
    # Ties of degree go to the higher id.
    ours = counts.astype(np.uint32).repeat(counts)
    higher = theirs + (neighbours.nodes > ids.repeat(counts)) > ours
    flagged = own.append_column("higher", [as_column(CSR(neighbours.offsets, higher))])
    yield from with_statistics(flagged.combine_chunks(), False)
