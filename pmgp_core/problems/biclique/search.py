"""Finds the best biclique, in passes that give each open root ever more steps.

So every root soon has a bound and its likeliest bicliques, however hard the proof of another is.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from pmgp_core.engines.protocol import Engine
from pmgp_core.graph.actions import Actions
from pmgp_core.kernel.shared_state import INCUMBENT, MAX_ROOTS, NEXT_ROOT, new_shared_state
from pmgp_core.kernel.threads import Deadline, run_on_threads
from pmgp_core.problems.biclique import BicliqueOptions, kernel
from pmgp_core.problems.biclique.kernel import Sides
from pmgp_core.problems.biclique.sides import build_sides, common_to
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_STEPS = 1 << 13, 1 << 19, 1 << 25, 1 << 62  # for each root, in each pass
_FIRST_CELLS = 1 << 16
_BRIEF_ENTRIES = 1 << 15  # the first pass over so small a graph takes milliseconds at worst


def find_biclique(engine: Engine, question: Question[BicliqueOptions]) -> Answer:
    """Search each part of the graph. The same group wins whatever order they came in."""
    least = max(question.options.least_members, question.min_members)
    asked = Question(
        replace(question.options, min_size=least),
        required=question.required,
        min_value=question.min_value,
    )
    parts = engine.map_actions(partial(_search_part, asked))
    found = [group for part in parts for group in part.groups]
    best = sorted(found, key=lambda group: (-group.value, group.members))[:1]
    bound = max((part.bound for part in parts), default=0)
    return Answer(best, bound, timed_out=bound > sum(group.value for group in best))


def _search_part(
    question: Question[BicliqueOptions], actions: Actions, threads: int, deadline: Deadline
) -> Answer:
    options, floor = question.options, max(0, int(question.min_value) - 1)
    if not len(actions.nodes):
        return Answer([], 0)
    graph = build_sides(actions, options, question.required, deadline)
    sweep = partial(_sweep, graph, options, deadline)
    best, is_shared = np.array([(floor + 1) * MAX_ROOTS - 1, 0]), False
    for steps in _STEPS:
        if int(graph.bounds.max(initial=0)) * MAX_ROOTS > int(best[0]):
            is_brief = steps == _STEPS[0] and len(graph.lists.nodes) <= _BRIEF_ENTRIES
            best = sweep(steps, 0 if is_brief else threads, best)
            is_shared |= threads > 1 and not is_brief
    value = int(best[0]) // MAX_ROOTS
    bound = int(graph.bounds.max(initial=value))
    if not best[1]:
        return Answer([], bound if bound > floor else 0)
    if is_shared:  # which of its root's ties was met first depends on the timing of the threads
        graph.bounds[:], graph.bounds[best[2]] = 0, value
        again = sweep(_STEPS[-1], 1, np.array([value * MAX_ROOTS - 1, 0]))
        best = again if again[1] else best
    members, things = _closed(graph, graph.roots[best[2 : 2 + best[1]]])
    group = Group(actions.node_ids[members].tolist(), len(members) * things)
    return Answer([group], max(bound, group.value))


def _sweep(
    graph: Sides,
    options: BicliqueOptions,
    deadline: Deadline,
    steps: int,
    threads: int,
    best: Array,
) -> Array:
    """Make one pass, on this thread if it is given no others. Returns the incumbent after it."""
    shared = new_shared_state()
    shared[INCUMBENT] = best[0]

    def job() -> Array:
        work = kernel.new_workspace(graph, _FIRST_CELLS)
        while needed := kernel.find_bicliques(graph, steps, work, shared):
            options.check_memory(
                16 * needed * max(1, threads),
                "Searching the nodes and things around one",
                say("Raise --min-size or --min-things, leave out popular things with --via-limit"),
            )
            work = work._replace(arena=np.empty(2 * needed, np.int64))
        return work.incumbent

    def progress() -> str:
        done = f"{min(shared[NEXT_ROOT], len(graph.roots)):,} of {len(graph.roots):,} roots"
        value, turn = shared[INCUMBENT] // MAX_ROOTS, _STEPS.index(steps) + 1
        return f"best so far {value:,}, pass {turn}, {done}"

    found = (
        run_on_threads([job] * threads, shared, deadline, progress=progress) if threads else [job()]
    )
    return max([best, *found], key=lambda incumbent: int(incumbent[0]))


def _closed(graph: Sides, rows: Array) -> tuple[Array, int]:
    """Return the members of the largest biclique with these rows, and its number of things."""
    if rows[0] < graph.nodes:
        columns = np.flatnonzero(common_to(graph.lists, rows))
        rows = columns[np.unique(graph.labels[columns], return_index=True)[1]]
    members = np.flatnonzero(common_to(graph.lists, rows))
    return members, len(np.unique(graph.labels[common_to(graph.lists, members)]))
