"""The largest near-clique of a shard: a greedy pass over its roots, and then a proof."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from pmgp_core.graph.adjacency import lengths
from pmgp_core.graph.numbering import ABSENT
from pmgp_core.kernel.board import BEST, NEXT, STOP, TURNS, new_board
from pmgp_core.kernel.near_clique import Around, find_near_cliques, new_gatherer, new_room
from pmgp_core.options import SearchOptions
from pmgp_core.search.budget import check_budget
from pmgp_core.search.proof import Best
from pmgp_core.search.shard import Assignment
from pmgp_core.search.threads import run_on_threads

_FIRST_ROOM = 1024


def near_clique_in_shard(
    may_miss: int,
    beat: int,
    required: Sequence[int],
    options: SearchOptions,
    assignment: Assignment,
) -> Best:
    """The group is empty if none has more than `beat` members. It holds the `required` ids."""
    shard, board = assignment.shard, new_board()
    fixed, degrees = assignment.nodes_of(np.array(required, np.int64)), lengths(shard.forward)
    roots = np.sort(shard.roots[: 0 if ABSENT in fixed else None])
    largest = int(degrees.max(initial=0)) + 1 + may_miss
    bounds = degrees[roots] + 1 + may_miss
    if required:
        bounds = np.minimum(largest, bounds + lengths(shard.backward)[roots])
    around = Around(shard.forward, shard.backward, roots, bounds, fixed)
    group: list[int] = []

    def job(proves: bool) -> list[int]:
        gatherer, capacity = new_gatherer(shard.nodes), min(shard.nodes, _FIRST_ROOM)
        while True:
            room = new_room(shard.nodes, capacity, may_miss, min(largest, capacity))
            if not (needed := find_near_cliques(around, proves, gatherer, room, board)):
                return list(gatherer.winner[: 1 + gatherer.winner[0] // TURNS].tolist())
            check_budget(
                options,
                assignment.threads * needed * (needed // 4 + 4 * largest),
                f"Searching {needed:,} nodes within two steps of one",
                "Lower --may-miss, leave out the graph's hubs",
            )
            capacity = min(shard.nodes, needed + needed // 8)

    def progress() -> str:
        done = f"{min(board[NEXT], len(roots)):,} of {len(roots):,} subgraphs"
        return f"no group so far above {board[BEST] // TURNS}, {done}"

    # One thread for the greedy pass, whose outcome would otherwise depend on their timing.
    for proves, threads in ((False, 1), (True, assignment.threads)):
        if not proves or bounds.max(initial=0) > beat:
            board[BEST] = (beat + 1) * TURNS - 1
            jobs = [partial(job, proves)] * threads
            _, *found = max(run_on_threads(jobs, board, assignment.deadline, progress=progress))
            group, beat = found or group, max(beat, len(found))
    bound = int(bounds.max(initial=beat))
    return Best(assignment.ids_of(group), bound, timed_out=bool(board[STOP]) and bound > beat)
