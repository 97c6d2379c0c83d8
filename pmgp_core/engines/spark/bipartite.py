"""The bipartite projection on Spark. Each executor pairs the nodes of its own things.

A pair's things may lie with several executors. So if their number matters, the counts are added up
by the owner of the pair's lower node. For --min-jaccard each node's count of things travels as a
loop, and the pair goes on to the owner of its higher node to learn that one's.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.actions import SparkActions
from pmgp_core.engines.spark.blocks import Addressed, Tables
from pmgp_core.engines.spark.links import Links
from pmgp_core.graph.actions import Actions
from pmgp_core.graph.bipartite import (
    PairCount,
    count_pairs,
    gather,
    jaccard,
    refuse_too_many,
    shared_pairs,
    windows_of,
)
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.graph.packing import ends_of, joined, pair_table, rows_of
from pmgp_core.graph.repeats import Rows
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words import NamesOf


def only_nodes(actions: SparkActions, rows: int) -> Links:
    """Return the nodes with no links, for a search of the two-sided graph."""

    def loops(tables: Tables) -> Iterator[pa.Table]:
        return (pair_table(*[distinct(ends_of(table)[0])] * 2) for table in tables)

    return Links(actions.frame, rows, loops)


def project(
    actions: SparkActions,
    rows: int,
    most_pairs: int,
    owners_for: Callable[[Links], int],
    names_of: NamesOf,
    *,
    weighs: bool = False,
) -> Links:
    """Return the pairs that share enough things, or refuse if there would be too many.

    If it `weighs`, each pair comes once, with the number of those things as its weight.
    """

    def count(block: Actions) -> PairCount:
        return count_pairs(block, windows_of(block), most_pairs)

    counts, rule = actions.scan(count), actions.rule
    refuse_too_many(counts, rule, most_pairs, names_of)
    pairs = Links(actions.frame, rows + sum(part.pairs for part in counts), partial(_pairs, rule))
    if rule.min_count == 1 and not (rule.min_jaccard or weighs):
        return pairs
    owners = owners_for(pairs)

    def by_lower(some: Rows) -> Iterator[Addressed]:
        return blocks.by_shard(pair_table(*some), blocks.shard_of(some.sources, owners))

    frame = pairs.shuffle(owners, by_lower)
    if not rule.min_jaccard:
        return Links(frame, pairs.count, partial(_added_up, rule))
    frame = blocks.exchange(blocks.step(frame, partial(_to_higher, rule, owners)), owners)
    return Links(frame, pairs.count, partial(_similar, rule.min_jaccard))


def _pairs(rule: LinkRule, tables: Tables) -> Iterator[pa.Table]:
    """Yield each pair with how many things it shares here, and each node with how many it has."""
    if (table := joined(tables)) is not None:
        rows = rows_of(table)
        actions, nodes = gather(rows, rule), distinct(rows.sources)
        ids, counts = actions.node_ids, np.zeros(len(nodes), np.uint32)
        counts[nodes.searchsorted(ids)] = actions.thing_counts
        yield pair_table(nodes, nodes, counts)
        for lower, higher, shared in shared_pairs(actions, windows_of(actions), 1):
            yield pair_table(ids[lower], ids[higher], shared)


def _added_up(rule: LinkRule, tables: Tables) -> Iterator[pa.Table]:
    """Yield the loops and the pairs that share enough things, each once and with its total."""
    if (table := joined(tables)) is not None:
        totals = table.group_by(["src", "dst"], use_threads=False).aggregate([("weight", "sum")])
        (lower, higher), shared = ends_of(totals), totals["weight_sum"].to_numpy().astype(np.int64)
        yield pair_table(lower, higher, shared).filter(
            (lower == higher) | (shared >= rule.min_count)
        )


def _to_higher(rule: LinkRule, owners: int, tables: Tables) -> Iterator[Addressed]:
    for table in _added_up(rule, tables):
        told = table.append_column("lowers", [_thing_counts(table, "src")])
        for block in blocks.in_blocks(told, 4):
            yield from blocks.by_shard(block, blocks.shard_of(block["dst"].to_numpy(), owners))


def _similar(least: float, tables: Tables) -> Iterator[pa.Table]:
    if (table := joined(tables)) is not None:
        (lower, higher), shared = ends_of(table), table["weight"].to_numpy()
        is_kept, pairs = lower == higher, lower != higher
        counts = table["lowers"].to_numpy()[pairs], _thing_counts(table, "dst")[pairs]
        is_kept[pairs] = jaccard(shared[pairs], *counts) >= least
        yield pair_table(lower[is_kept], higher[is_kept], shared[is_kept])


def _thing_counts(table: pa.Table, end: str) -> Array:
    """Return how many things each row's node at that end has, as the node's loop tells."""
    lower, higher = ends_of(table)
    nodes, counts = lower[lower == higher], table["weight"].to_numpy()[lower == higher]
    return np.asarray(counts[places_in(nodes, table[end].to_numpy())])
