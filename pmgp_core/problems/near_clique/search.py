"""Finds the largest near-clique: from a maximum clique, by a greedy pass, and then by a proof."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from pmgp_core.engines.protocol import Engine, Halo
from pmgp_core.engines.shard import Shard
from pmgp_core.graph.adjacency import lengths
from pmgp_core.graph.numbering import ABSENT
from pmgp_core.kernel.shared_state import INCUMBENT, MAX_ROOTS, NEXT_ROOT, STOP, new_shared_state
from pmgp_core.kernel.threads import run_on_threads
from pmgp_core.problems.max_clique import MaxClique
from pmgp_core.problems.max_clique.proof import Best
from pmgp_core.problems.near_clique import NearCliqueOptions, kernel
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.problems.verification import unlinked_pairs
from pmgp_core.runtime.words.callers import say

_FIRST_CAPACITY = 1024
_BRIEF_ENTRIES = 1 << 14  # the greedy pass over so few links takes milliseconds at worst


def find_near_clique(engine: Engine, question: Question[NearCliqueOptions]) -> Answer:
    """Search for a near-clique that is larger than a maximum clique, and else return that."""
    options, required, may_miss = question.options, question.required, question.options.misses
    clique = _first_clique(engine, question)
    group = clique if len(clique) > 2 * may_miss else []
    lower_bound = max(len(group), 2 * may_miss, int(question.min_value) - 1)
    halo = Halo(lower_bound + 1, "two steps", may_miss, required[0] if required else None)
    shards = engine.map(partial(_search_shard, options, lower_bound, required), halo)
    group = max([group, *sorted(best.members for best in shards)], key=len)
    is_cut = any(best.timed_out and best.bound > len(group) for best in shards)
    bound = max(best.bound for best in shards) if is_cut else len(group)
    return Answer([Group.by_size(group)] if group else [], bound, is_cut)


def _first_clique(engine: Engine, question: Question[NearCliqueOptions]) -> list[int]:
    """Return a clique with the required nodes, by whose size most of the graph is pruned."""
    required = question.required
    if question.min_value or (required and any(unlinked_pairs(engine, [required]))):
        return []
    answer = MaxClique().search(engine, Question(question.options, required=required))
    return answer.groups[0].members if answer.groups else []


def _search_shard(
    options: NearCliqueOptions, lower_bound: int, required: Sequence[int], shard: Shard
) -> Best:
    """Find the shard's largest group with the required ids, if it exceeds the lower bound."""
    shared, may_miss = new_shared_state(), options.misses
    fixed, degrees = shard.nodes_of(np.array(required, np.int64)), lengths(shard.forward)
    roots = np.sort(shard.roots[: 0 if ABSENT in fixed else None])
    largest = int(degrees.max(initial=0)) + 1 + may_miss
    bounds = degrees[roots] + 1 + may_miss
    if required:
        bounds = np.minimum(largest, bounds + lengths(shard.backward)[roots])
    graph = kernel.Neighbourhoods(shard.forward, shard.backward, roots, bounds, fixed)
    group: list[int] = []

    spare = list[tuple[kernel.Gatherer, kernel.Workspace]]()  # which the greedy pass leaves

    def new_workspace(capacity: int) -> kernel.Workspace:
        return kernel.new_workspace(shard.nodes, capacity, may_miss, min(largest, capacity))

    def job(proves: bool, thread: int) -> list[int]:
        """Return this thread's best score, followed by that group."""
        if spare and not thread:
            [(gatherer, work)] = spare
        else:
            work = new_workspace(min(shard.nodes, _FIRST_CAPACITY))
            gatherer = kernel.new_gatherer(shard.nodes)
        while True:
            if not (needed := kernel.find_near_cliques(graph, proves, gatherer, work, shared)):
                spare[:] = spare or [(gatherer, work)]
                return list(gatherer.incumbent[: 1 + gatherer.incumbent[0] // MAX_ROOTS].tolist())
            options.check_memory(
                shard.threads * needed * (needed // 4 + 4 * largest),
                f"Searching {needed:,} nodes within two steps of one",
                say("Lower --may-miss, leave out the graph's hubs"),
            )
            work = new_workspace(min(shard.nodes, needed + needed // 8))

    def progress() -> str:
        done = f"{min(shared[NEXT_ROOT], len(roots)):,} of {len(roots):,} subgraphs"
        return f"no group so far above {shared[INCUMBENT] // MAX_ROOTS}, {done}"

    # One thread for the greedy pass, whose outcome would otherwise depend on their timing.
    for proves, threads in ((False, 1), (True, shard.threads)):
        if not proves or bounds.max(initial=0) > lower_bound:
            shared[INCUMBENT] = (lower_bound + 1) * MAX_ROOTS - 1
            jobs = [partial(job, proves, thread) for thread in range(threads)]
            if proves or shard.forward.offsets[-1] > _BRIEF_ENTRIES or not shard.deadline.left:
                _, *found = max(run_on_threads(jobs, shared, shard.deadline, progress=progress))
            else:
                _, *found = jobs[0]()
            group, lower_bound = found or group, max(lower_bound, len(found))
    bound = int(bounds.max(initial=lower_bound))
    return Best(shard.ids_of(group), bound, timed_out=bool(shared[STOP]) and bound > lower_bound)
