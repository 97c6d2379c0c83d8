"""What shrinks a whole graph before any subgraph is built.

A clique of more than k nodes lies in the k-core, so a good first clique discards most of a social
graph. What is left is numbered from the deepest core outwards. A node's forward list then holds
only lower numbers, and is no longer than its core number.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.lists import NODE, Lists, length_of, list_of, prefetch_lists, put_if
from pmgp_core.runtime.arrays import Array

_GREEDY_STARTS = 8


class Peeled(NamedTuple):
    order: Array  # the nodes, deepest first
    depths: Array  # per node: how many were removed before it
    cores: Array  # per node: its core number


def new_peeled(nodes: int) -> Peeled:
    return Peeled(np.empty(nodes, NODE), np.empty(nodes, np.int32), np.empty(nodes, np.int32))


def new_scratch(nodes: int) -> Array:
    return np.empty((4, nodes + 1), NODE)


@step
def clear_marks(scratch: Array, nodes: int) -> None:
    """Before each greedy search, and before the colouring."""
    bitsets.clear(scratch[1], nodes + 1)


@step
def _grow_clique(
    graph: Lists, start: int, merit: Array, beat: int, pool: Array, links: Array, clique: Array
) -> int:
    """Keep adding the common neighbour of highest merit. Gives up once `beat` is out of reach."""
    pooled = 0
    for other in list_of(graph, start):
        pooled = put_if(length_of(graph, other) >= beat, other, pool, pooled)
    clique[0], size = start, 1
    while pooled and size + pooled > beat:
        chosen = pool[0]
        for other in pool[:pooled]:
            if merit[other] > merit[chosen]:
                chosen = other
        clique[size] = chosen
        size += 1
        for other in list_of(graph, chosen):
            links[other] = chosen + 1
        kept = 0
        for other in pool[:pooled]:
            kept = put_if(links[other] == chosen + 1, other, pool, kept)
        pooled = kept
    return size


@step
def _greedy_clique(
    graph: Lists, starts: Array, merit: Array, beat: int, best: Array, scratch: Array
) -> int:
    """Grow a clique from each start. Returns the size of `best`, or 0 if none exceeds `beat`."""
    pool, links, clique = scratch[0], scratch[1], scratch[2]
    size = 0
    for start in starts:
        covered = False
        for member in best[:size]:
            covered |= member == start
        grown = 0 if covered else _grow_clique(graph, start, merit, beat, pool, links, clique)
        if grown > beat:
            size = beat = grown
            for place in range(size):
                best[place] = clique[place]
    return size


@step
def clique_of_hubs(graph: Lists, degrees: Array, best: Array, scratch: Array) -> int:
    """From the node of highest degree in each of a few stretches, which needs no sort of all."""
    hubs, count, stretch = scratch[3], 0, len(degrees) // _GREEDY_STARTS + 1
    for start in range(0, len(degrees), stretch):
        highest = 0
        for node in range(start, min(start + stretch, len(degrees))):
            highest = max(highest, degrees[node] << 32 | node)
        hub, place = highest & 0xFFFFFFFF, count
        while place and degrees[hubs[place - 1]] < degrees[hub]:
            hubs[place] = hubs[place - 1]
            place -= 1
        hubs[place], count = hub, count + 1
    return _greedy_clique(graph, hubs[:count], degrees, 0, best, scratch)


@step
def clique_of_deepest(graph: Lists, peeled: Peeled, beat: int, best: Array, scratch: Array) -> int:
    starts = peeled.order[: min(_GREEDY_STARTS, len(peeled.depths))]
    return _greedy_clique(graph, starts, peeled.depths, beat, best, scratch)


@step
def peel(graph: Lists, lowest: int, peeled: Peeled, order: Array) -> None:
    """Remove the nodes level by level. Core numbers below `lowest` are not told apart."""
    left, degrees, cores = peeled  # the first two are worked in before they are filled
    for node in range(len(cores)):
        left[node], degrees[node] = node, length_of(graph, node)
    level, passed, remaining, removed, queued = lowest, -1, len(cores), 0, 0
    while remaining:
        kept = 0
        for node in left[:remaining]:
            degree = degrees[node]  # those removed since the last look are down to `passed`
            queued = put_if((passed < degree) & (degree <= level), node, order, queued)
            kept = put_if(degree > level, node, left, kept)
        while removed < queued:
            prefetch_lists(graph, order, removed, queued)
            node = order[removed]
            removed += 1
            cores[node] = level
            for other in list_of(graph, node):
                degrees[other] = degree = degrees[other] - 1
                if degree == level:
                    order[queued] = other
                    queued += 1
        level, passed, remaining = level + 1, level, kept
    for place in range(len(cores)):
        peeled.order[len(cores) - 1 - place], peeled.depths[order[place]] = order[place], place


@step
def orient(graph: Lists, nodes: Array, depths: Array, forward: Lists) -> None:
    """List the deeper neighbours of `nodes`, by their places in the order."""
    filled, deepest = forward.offsets[0], len(depths) - 1
    for place in range(len(nodes)):
        prefetch_lists(graph, nodes, place, len(nodes))
        own = depths[nodes[place]]
        for other in list_of(graph, nodes[place]):
            filled = put_if(depths[other] > own, deepest - depths[other], forward.nodes, filled)
        forward.offsets[place + 1] = filled


@step
def colour(
    forward: Lists, first: int, last: int, beat: int, roots: Array, bounds: Array, scratch: Array
) -> int:
    """Colour greedily. No clique rooted at a node has more members than the colours it sees.

    The nodes before `first` have their colours. Lists the roots whose bound is above `beat`, and
    returns their number.
    """
    colours, seen_by, count = scratch[0], scratch[1], 0
    for node in range(first, last):
        seen = 0
        for other in list_of(forward, node):
            seen += seen_by[colours[other]] != node + 1
            seen_by[colours[other]] = node + 1
        free = 0
        while seen_by[free] == node + 1:
            free += 1
        colours[node], bounds[count] = free, seen + 1
        count = put_if(seen >= beat, node, roots, count)
    return count


@inline
def _promise(forward: Lists, root: int, bound: int) -> int:
    """Its colours, less the members that repeat one."""
    return max(0, 2 * bound - 1 - length_of(forward, root))


@step
def put_likeliest_first(forward: Lists, roots: Array, bounds: Array, scratch: Array) -> None:
    """A stable counting sort. The sooner the best clique is met, the fewer roots are built."""
    places, unsorted, their_bounds, highest = scratch[1], scratch[2], scratch[3], 0
    for turn in range(len(roots)):
        unsorted[turn], their_bounds[turn] = roots[turn], bounds[turn]
        highest = max(highest, bounds[turn])
    bitsets.clear(places, highest + 1)
    for turn in range(len(roots)):
        places[_promise(forward, roots[turn], bounds[turn])] += 1
    taken = 0
    for promise in range(highest, -1, -1):
        places[promise], taken = taken, taken + places[promise]
    for turn in range(len(roots)):
        promise = _promise(forward, unsorted[turn], their_bounds[turn])
        roots[places[promise]], bounds[places[promise]] = unsorted[turn], their_bounds[turn]
        places[promise] += 1
