"""Branch and bound where the links have the weights.

A clique has at most one node of each colour. So a candidate brings at most its links to the clique,
and its heaviest link into each other colour, with each pair of colours counted once (Shimizu,
Yamaguchi and Masuda, 2020).
"""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.shared_state import stopped
from pmgp_core.problems.heaviest.kernel.workspace import (
    NO_BOUND,
    Workspace,
    floor_for,
    offer,
    take_independent,
)
from pmgp_core.runtime.arrays import Array


@step
def search_by_links(work: Workspace, size: int, index: int, steps: int, shared: Array) -> int:
    """Search the subgraph for at most so many steps, and return a bound on its cliques.

    The least linked candidate is first left out and then taken, so a greedy clique is met first.
    """
    words, level, first_bound = bitsets.words_for(size), 0, NO_BOUND
    while level >= 0:
        node = _take_universal(work, level, words)
        bound = work.values[level] + _bound(work, level, words)
        if node == NONE:
            offer(work, index, bound, work.sizes[level], shared)
        if bound <= floor_for(work, index, shared):
            level -= 1
            if level >= 0:
                _take(work, level, words, work.branches[level, 0])
            continue
        first_bound, steps = bound if first_bound == NO_BOUND else first_bound, steps - 1
        if steps < 0 or stopped(shared):
            return first_bound
        work.branches[level, 0] = node
        bitsets.remove(work.candidates[level], node)
        bitsets.copy(work.candidates[level + 1], work.candidates[level], words)
        bitsets.copy(work.gains[level + 1], work.gains[level], size)
        work.values[level + 1], work.sizes[level + 1] = work.values[level], work.sizes[level]
        level += 1
    return floor_for(work, index, shared)


@step
def _take(work: Workspace, level: int, words: int, node: int) -> None:
    """Add a candidate to this level's clique."""
    candidates, gains, links = work.candidates[level], work.gains[level], work.links[node]
    work.clique[work.sizes[level]] = work.subgraph.nodes[node]
    work.sizes[level] += 1
    work.values[level] += gains[node]
    bitsets.intersect(candidates, candidates, work.subgraph.rows[node], words)
    for other in range(min(words << 6, len(gains))):
        gains[other] += links[other]


@inline
def _take_universal(work: Workspace, level: int, words: int) -> int:
    """Take each candidate that is linked to all others. Returns the least linked one, or NONE."""
    candidates, weakest, most_lacked = work.candidates[level], NONE, 0
    count = left = bitsets.list_members(candidates, words, work.listed)
    for node in work.listed[:count]:
        lacked = left - 1 - bitsets.count_common(work.subgraph.rows[node], candidates, words)
        if not lacked:
            _take(work, level, words, node)
            left -= 1
        elif lacked >= most_lacked:
            weakest, most_lacked = int(node), lacked
    return weakest


@inline
def _bound(work: Workspace, level: int, words: int) -> int:
    """Return what the candidates can add at most.

    A link counts for its end of the earlier colour. The later colours are smaller, so that a
    heaviest link into one overstates less.
    """
    listed, brings, heaviest, bound = work.listed, work.amounts[0], work.amounts[1], 0
    bitsets.copy(work.sets[0], work.candidates[level], words)
    start, count, colours = 0, bitsets.count(work.sets[0], words), 0
    while start < count:
        end = take_independent(work, words, start)
        for place in range(start):
            heaviest[place] = 0
        for place in range(start, end):
            links = work.links[listed[place]]
            for earlier in range(start):
                heaviest[earlier] = max(heaviest[earlier], links[listed[earlier]])
            bitsets.remove(work.sets[0], listed[place])
            brings[place], work.counts[place] = work.gains[level, listed[place]], colours
        for place in range(start):
            brings[place] += heaviest[place]
        start, colours = end, colours + 1
    best = 0
    for place in range(start):
        best = max(best, brings[place])
        if place + 1 == start or work.counts[place + 1] != work.counts[place]:
            bound, best = bound + best, 0
    return bound
