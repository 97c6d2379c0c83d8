"""Counts the maximal cliques shard by shard, and keeps the largest."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.engines.protocol import Engine, Halo, NodeCounts
from pmgp_core.engines.shard import Shard, largest_first
from pmgp_core.graph.adjacency import lengths
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.kernel.shared_state import NEXT_ROOT, STOP, new_shared_state
from pmgp_core.kernel.threads import run_on_threads
from pmgp_core.problems.containing import around_required
from pmgp_core.problems.listing import BYTES_PER_MEMBER, ListingOptions, most_members, ranked
from pmgp_core.problems.maximal_cliques import kernel
from pmgp_core.problems.terms import Answer, Question
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

Sink = Callable[[pa.Array], None]  # takes lists of ids, from any thread

_NONE_KEPT = pa.schema({"score": pa.int64(), "members": pa.large_list(pa.int64())}).empty_table()


class _Counted(NamedTuple):
    """The cliques of one shard."""

    by_size: Array
    by_node: NodeCounts
    kept: pa.Table  # `score` and `members`
    is_cut: bool
    bound: int  # no clique of the shard is larger


def count_maximal(engine: Engine, question: Question[ListingOptions]) -> Answer:
    """Count the cliques of the required nodes' common neighbours, and add those nodes to each."""
    options, required = question.options, np.array(question.required, np.int64)
    engine = around_required(engine, question)
    sink = question.sink and partial(_with_required, required, question.sink)
    least = max(1, options.least_size - len(required))
    shards = engine.map(partial(_count_in_shard, least, options, sink), Halo(least, "neighbours"))
    kept = _merged([shard.kept for shard in shards], options.keep)["members"].to_pylist()
    sizes = Counter[int]()
    for shard in shards:
        sizes += Counter(dict(enumerate(shard.by_size.tolist(), len(required))))
    if not engine.nodes and len(required) >= options.least_size:
        kept, sizes[len(required)] = [[]], 1
        if sink:
            sink(pa.array([[]], pa.large_list(pa.int64())))
    kept = [[*question.required, *clique] for clique in kept] if len(required) else kept
    cliques = ranked(kept, question.previous)
    if any(shard.is_cut for shard in shards):
        bound = len(required) + max(shard.bound for shard in shards)
        return Answer(cliques, bound, timed_out=True, found_so_far=sizes.total())
    return Answer(
        cliques,
        bound=max(sizes, default=0),
        sizes=dict(sorted(sizes.items())),
        memberships=_memberships(shards, required, sizes.total()),
    )


def _count_in_shard(
    least: int, options: ListingOptions, sink: Sink | None, shard: Shard
) -> _Counted:
    shared, hashes, backward = new_shared_state(), _hashes(shard.ids), shard.backward
    roots = largest_first(shard.roots, shard.sizes)
    sizes = shard.nodes, shard.capacity, int(lengths(backward).max(initial=0))
    counters = [kernel.new_counter(*sizes) for _ in range(shard.threads)]
    count_more = partial(kernel.count_cliques, shard.forward, backward, roots, least, hashes)

    def count(counter: kernel.CliqueCounter) -> pa.Table:
        kept, is_full = _NONE_KEPT, True
        while is_full:
            is_full = count_more(counter, shared)
            found = _take_written(counter.tally, shard.ids)
            if sink:
                sink(found["members"].chunk(0))
            kept = pa.concat_tables([kept, found]) if len(kept) else found  # one chunk: no copy
            sizes, most = _sizes(kept), most_members(shard.deadline.left)
            if len(kept) >= 2 * options.keep or sizes.sum() > 2 * most or not is_full:
                kept = _largest([kept], options.keep, most)
                if (len(kept) == options.keep or len(kept) < len(sizes)) and not sink:
                    counter.tally.state[kernel.MIN_SCORE] = kept["score"][-1].as_py()
            needed = BYTES_PER_MEMBER * int(_sizes(kept)[: options.keep].sum())
            remedy = say(
                "Lower --keep[ (`pmgp solve --groups FILE` writes them all without keeping them)| "
                "(`max_clique` with --groups FILE writes them all without keeping them)]"
            )
            options.check_memory(needed, "The kept cliques", remedy)
        return kept

    def progress() -> str:
        found = sum(int(counter.tally.by_size.sum()) for counter in counters)
        done = min(shared[NEXT_ROOT], len(roots))
        return f"{found:,} cliques, {done:,} of {len(roots):,} subgraphs"

    jobs = [partial(count, counter) for counter in counters]
    tables = run_on_threads(jobs, shared, shard.deadline, progress=progress)
    kept = _merged(tables, options.keep, most_members(shard.deadline.left))
    by_size = np.sum([counter.tally.by_size for counter in counters], axis=0)
    by_node = np.sum([counter.tally.by_node for counter in counters], axis=0)
    nodes, is_cut = np.flatnonzero(by_node), bool(shared[STOP]) and len(roots) > 0
    is_cut |= len(kept) < min(options.keep, int(by_size.sum()))
    memberships = NodeCounts(shard.ids[nodes], by_node[nodes])
    return _Counted(by_size, memberships, kept, is_cut, shard.capacity)


def _merged(tables: Sequence[pa.Table], keep: int, most: float = math.inf) -> pa.Table:
    """Keep the largest cliques of tables that each hold only their own largest."""
    return tables[0] if len(tables) == 1 else _largest(tables, keep, most)


def _largest(tables: Sequence[pa.Table], keep: int, most: float) -> pa.Table:
    """Keep the cliques of the highest scores, but stop once they have `most` members."""
    table = pa.concat_tables(tables or [_NONE_KEPT])
    scores = -table["score"].to_numpy()
    best = scores.argpartition(keep)[:keep] if len(scores) > keep else np.arange(len(scores))
    best = best[scores[best].argsort()]
    sizes = -scores[best] // kernel.HASH_RANGE
    best = best[: sizes.cumsum().searchsorted(most) + 1]
    # Arrow's own pool sets megabytes aside for each new thread, which takes longer than the search.
    return pc.take(table, best, memory_pool=pa.system_memory_pool())


def _sizes(cliques: pa.Table) -> Array:
    return np.asarray(cliques["score"].to_numpy() // kernel.HASH_RANGE)


def _take_written(tally: kernel.Tally, ids: Array) -> pa.Table:
    """Empty the kernel's output into a table of scores and members."""
    count, tally.state[kernel.WRITTEN] = tally.state[kernel.WRITTEN], 0
    offsets = tally.written.offsets[: count + 1].copy()
    members = ids.take(tally.written.nodes[: offsets[-1]]).astype(np.int64, copy=False)
    columns = [tally.scores[:count].copy(), pa.LargeListArray.from_arrays(offsets, members)]
    return pa.table(columns, schema=_NONE_KEPT.schema)


def _hashes(ids: Array) -> Array:
    """Return a tie-break hash of each id, mixed well enough that two sums hardly ever agree."""
    mixed = ids.astype(np.uint64) + np.uint64(1)
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
        mixed *= np.uint64(factor)
        mixed ^= mixed >> np.uint64(31)
    return (mixed % np.uint64(kernel.HASH_RANGE)).astype(np.int64)


def _memberships(shards: list[_Counted], required: Array, count: int) -> NodeCounts:
    """Add up how many cliques each node is in. A required node is in all of them."""
    ids = distinct(required, *(shard.by_node.ids for shard in shards))
    counts = np.where(np.isin(ids, required), count, 0)
    for shard in shards:
        counts[places_in(ids, shard.by_node.ids)] += shard.by_node.counts
    return NodeCounts(ids, counts)


def _with_required(required: Array, sink: Sink, cliques: pa.Array) -> None:
    """Pass cliques on to the sink, with the required nodes added to each."""
    if len(required):
        offsets, count = cliques.offsets.to_numpy(), len(cliques)
        places = offsets[:-1].repeat(len(required))
        members = np.insert(cliques.flatten().to_numpy(), places, np.tile(required, count))
        cliques = pa.LargeListArray.from_arrays(
            offsets + len(required) * np.arange(count + 1), members
        )
    sink(cliques)
