"""Counts a shard's maximal cliques, and keeps the largest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.adjacency import lengths
from pmgp_core.kernel.board import NEXT, STOP, new_board
from pmgp_core.kernel.count_cliques import FLOOR, LOTS, WRITTEN, Tally, count_cliques, new_counter
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.budget import check_budget
from pmgp_core.search.shard import Assignment, largest_first
from pmgp_core.search.threads import run_on_threads

Sink = Callable[[pa.Array], None]  # takes lists of ids, from any thread

_BYTES_PER_KEPT_MEMBER = 100  # as Python's objects, in the result
_NONE_KEPT = pa.schema({"score": pa.int64(), "members": pa.large_list(pa.int64())}).empty_table()


@dataclass(frozen=True)
class Counted:
    by_size: Array
    ids: Array  # of the nodes that are in any
    by_node: Array
    kept: pa.Table  # `score` and `members`
    is_cut: bool
    bound: int  # no clique of the shard is larger


def count_in_shard(
    least: int, options: SearchOptions, sink: Sink | None, assignment: Assignment
) -> Counted:
    shard, board, lots = assignment.shard, new_board(), _lots(assignment.ids)
    roots, backward = largest_first(shard.roots, shard.sizes), shard.backward
    most_rivals = int(lengths(backward).max(initial=0))
    counters = [
        new_counter(shard.nodes, shard.capacity, most_rivals) for _ in range(assignment.threads)
    ]

    def count(thread: int) -> pa.Table:
        counter, kept, is_full = counters[thread], _NONE_KEPT, True
        while is_full:
            is_full = count_cliques(shard.forward, backward, roots, least, lots, counter, board)
            found = _take_written(counter.tally, assignment.ids)
            if sink:
                sink(found["members"].chunk(0))
            kept = pa.concat_tables([kept, found])
            if len(kept) >= 2 * options.keep or not is_full:
                kept = largest([kept], options)
                if len(kept) == options.keep and not sink:
                    counter.tally.state[FLOOR] = kept["score"][-1].as_py()
            _check_kept(kept, options)
        return kept

    def progress() -> str:
        found = sum(int(counter.tally.by_size.sum()) for counter in counters)
        return f"{found:,} cliques, {min(board[NEXT], len(roots)):,} of {len(roots):,} subgraphs"

    jobs = [partial(count, thread) for thread in range(assignment.threads)]
    kept = largest(run_on_threads(jobs, board, assignment.deadline, progress=progress), options)
    by_size = np.sum([counter.tally.by_size for counter in counters], axis=0)
    by_node = np.sum([counter.tally.by_node for counter in counters], axis=0)
    nodes = np.flatnonzero(by_node)
    is_cut = bool(board[STOP]) and len(roots) > 0
    return Counted(by_size, assignment.ids[nodes], by_node[nodes], kept, is_cut, shard.capacity)


def largest(tables: Sequence[pa.Table], options: SearchOptions) -> pa.Table:
    table = pa.concat_tables([_NONE_KEPT, *tables])
    return table.take(np.argsort(-table["score"].to_numpy(), kind="stable")[: options.keep])


def _check_kept(kept: pa.Table, options: SearchOptions) -> None:
    members = pc.sum(pc.list_value_length(kept["members"][: options.keep]), min_count=0).as_py()
    remedy = "Lower --keep (`pmgp solve --groups FILE` writes them all without keeping them)"
    check_budget(options, _BYTES_PER_KEPT_MEMBER * members, "The kept cliques", remedy)


def _take_written(tally: Tally, ids: Array) -> pa.Table:
    count, tally.state[WRITTEN] = tally.state[WRITTEN], 0
    offsets = tally.written.offsets[: count + 1].copy()
    members = ids.take(tally.written.nodes[: offsets[-1]]).astype(np.int64, copy=False)
    columns = [tally.scores[:count].copy(), pa.LargeListArray.from_arrays(offsets, members)]
    return pa.table(columns, schema=_NONE_KEPT.schema)


def _lots(ids: Array) -> Array:
    """A hash of each id, mixed well enough that two sums hardly ever agree."""
    mixed = ids.astype(np.uint64) + np.uint64(1)
    for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9):
        mixed *= np.uint64(factor)
        mixed ^= mixed >> np.uint64(31)
    return (mixed % np.uint64(LOTS)).astype(np.int64)
