"""Branch and bound where the members have the weights.

A clique has at most one node of an independent set. So independent sets that together cover each
candidate's weight bound it, and a weight may be split among several (Babel, 1994).
"""

from pmgp_core.kernel import bitsets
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
def search_by_nodes(work: Workspace, size: int, index: int, steps: int, shared: Array) -> int:
    """Search the subgraph for at most so many steps, and return a bound on its cliques."""
    words, level = bitsets.words_for(size), 0
    _cover(work, 0, words, index, shared)
    while level >= 0:
        last = work.waiting[level] - 1
        floor = floor_for(work, index, shared)
        if last < 0 or work.values[level] + work.limits[level, last] <= floor:
            level -= 1
            continue
        steps -= 1
        if steps < 0 or stopped(shared):
            return int(work.values[0] + work.limits[0, work.waiting[0] - (level == 0)])
        node, work.waiting[level] = work.branches[level, last], last
        own, below = work.candidates[level], work.candidates[level + 1]
        bitsets.remove(own, node)
        bitsets.intersect(below, own, work.subgraph.rows[node], words)
        work.clique[work.sizes[level]] = work.subgraph.nodes[node]
        work.values[level + 1] = work.values[level] + work.gains[0, node]
        work.sizes[level + 1] = work.sizes[level] + 1
        level += 1
        _cover(work, level, words, index, shared)
    return floor_for(work, index, shared)


@inline
def _cover(work: Workspace, level: int, words: int, index: int, shared: Array) -> None:
    """Cover the candidates' weights, and list as branches those that exhaust the allowance."""
    uncovered, rests, listed = work.sets[0], work.amounts[0], work.listed
    bitsets.copy(uncovered, work.candidates[level], words)
    count = bitsets.list_members(uncovered, words, listed)
    for node in listed[:count]:
        rests[node] = work.gains[0, node]
    allowance = floor_for(work, index, shared) - work.values[level]
    covered, waiting, is_clique = 0, 0, True
    while count:
        end, least = take_independent(work, words, 0), NO_BOUND
        for node in listed[:end]:
            least = min(least, rests[node])
        covered, is_clique = covered + least, is_clique & (end == 1)
        for node in listed[:end]:
            rests[node] -= least
            if not rests[node]:
                bitsets.remove(uncovered, node)
                work.branches[level, waiting], work.limits[level, waiting] = node, covered
                count, waiting = count - 1, waiting + (covered > allowance)
    work.waiting[level] = 0 if is_clique else waiting
    if is_clique and covered > allowance:
        size = work.sizes[level]
        count = bitsets.list_members(work.candidates[level], words, listed)
        for place in range(count):
            work.clique[size + place] = work.subgraph.nodes[listed[place]]
        offer(work, index, work.values[level] + covered, size + count, shared)
