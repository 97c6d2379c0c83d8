"""Lists the maximum cliques that tie with a known one."""

from functools import partial

import numpy as np

from pmgp_core.engines.protocol import Engine, Halo
from pmgp_core.engines.shard import Shard
from pmgp_core.kernel.shared_state import STOP, new_shared_state
from pmgp_core.kernel.threads import run_on_threads
from pmgp_core.problems.containing import around_required
from pmgp_core.problems.listing import BYTES_PER_MEMBER, most_members
from pmgp_core.problems.max_clique.kernel.ties import list_ties
from pmgp_core.problems.max_clique.kernel.workspace import new_workspace
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.terms import Group, Question
from pmgp_core.runtime.words.callers import say

_FIRST_CAPACITY = 1024


def other_maximum_cliques(
    engine: Engine, question: Question[ProblemOptions], best: Group, most: int
) -> tuple[list[Group], bool]:
    """Return up to `most` other cliques of the best one's size, and whether time ran out."""
    size = best.size - len(question.required)
    if not size:
        return [], False
    task = partial(_ties_in_shard, question.options, size, most + 1)
    shards = around_required(engine, question).map(task, Halo(size))
    cliques = sorted(clique for some, _ in shards for clique in some)
    groups = (Group.by_size([*question.required, *clique]) for clique in cliques)
    others = [group for group in groups if group != best][:most]
    return others, len(others) < most and any(is_cut for _, is_cut in shards)


def _ties_in_shard(
    options: ProblemOptions, size: int, most: int, shard: Shard
) -> tuple[list[list[int]], bool]:
    """Return up to `most` cliques of the maximum `size`, and whether the deadline cut the list."""
    roots, capacity = shard.roots[shard.sizes >= size], min(most, _FIRST_CAPACITY)
    work, found = new_workspace(shard.nodes, shard.capacity), np.empty((0, size), np.int64)
    while True:
        # The output grows with what is found, so that asking for a billion costs nothing.
        ties, shared = np.empty((capacity, size), np.int64), new_shared_state()
        job = partial(list_ties, shard.forward, roots, ties, work, shared)
        [filled] = run_on_threads([job], shared, shard.deadline)
        found = max(found, ties[:filled], key=len)
        in_time = int(min(len(found), most_members(shard.deadline.left) / size + 1))
        options.check_memory(BYTES_PER_MEMBER * size * in_time, "The ties", say("Lower --ties"))
        if filled < capacity or capacity == most or in_time < filled:
            is_cut = in_time < len(found) or (bool(shared[STOP]) and filled < most)
            return np.sort(shard.ids[found[:in_time]]).tolist(), is_cut
        capacity = min(most, 4 * capacity)
