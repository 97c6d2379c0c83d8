"""The steps of the k-core reduction: greedy cliques, peeling, orienting and colouring.

Peeling (Matula and Beck, 1983) numbers the nodes from the deepest core outwards. A node's forward
list then holds only lower numbers, and is no longer than its core number.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.compiler import always_inlined, inline, step
from pmgp_core.kernel.csr import CSR, NODE, length_of, list_of, prefetch_lists, put_if
from pmgp_core.runtime.arrays import Array

_GREEDY_STARTS = 8


class Peeling(NamedTuple):
    """The degeneracy order of a graph, and its core numbers."""

    order: Array  # the nodes, deepest first
    depths: Array  # per node: how many were removed before it
    cores: Array  # per node: its core number


def new_peeling(nodes: int) -> Peeling:
    return Peeling(np.empty(nodes, NODE), np.empty(nodes, np.int32), np.empty(nodes, np.int32))


def new_scratch(nodes: int) -> Array:
    return np.empty((4, nodes + 1), NODE)


@step
def clear_marks(scratch: Array, nodes: int) -> None:
    """Clear the row of `scratch` in which the greedy search and the colouring mark nodes."""
    bitsets.clear(scratch[1], nodes + 1)


@step
def _grow_clique(
    graph: CSR,
    start: int,
    priority: Array,
    lower_bound: int,
    pool: Array,
    links: Array,
    clique: Array,
) -> int:
    """Grow a clique from `start`, by the common neighbour of highest priority each time.

    Returns its size. It gives up once it cannot exceed `lower_bound`.
    """
    pooled = 0
    for other in list_of(graph, start):
        pooled = put_if(length_of(graph, other) >= lower_bound, other, pool, pooled)
    clique[0], size = start, 1
    while pooled and size + pooled > lower_bound:
        chosen = pool[0]
        for other in pool[:pooled]:
            if priority[other] > priority[chosen]:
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
    graph: CSR, starts: Array, priority: Array, lower_bound: int, best: Array, scratch: Array
) -> int:
    """Grow a clique from each start, and keep the largest in `best`.

    Returns its size, or 0 if none exceeds `lower_bound`.
    """
    pool, links, clique = scratch[0], scratch[1], scratch[2]
    size = 0
    for start in starts:
        covered = False
        for member in best[:size]:
            covered |= member == start
        grown = (
            0 if covered else _grow_clique(graph, start, priority, lower_bound, pool, links, clique)
        )
        if grown > lower_bound:
            size = lower_bound = grown
            for place in range(size):
                best[place] = clique[place]
    return size


@always_inlined
def clique_of_hubs(graph: CSR, degrees: Array, best: Array, scratch: Array) -> int:
    """Grow a clique from the hub of each of a few ranges of nodes, which needs no sort."""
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


@always_inlined
def clique_of_deepest(
    graph: CSR, peeling: Peeling, lower_bound: int, best: Array, scratch: Array
) -> int:
    """Grow a clique from each of a few nodes of the deepest core."""
    starts = peeling.order[: min(_GREEDY_STARTS, len(peeling.depths))]
    return _greedy_clique(graph, starts, peeling.depths, lower_bound, best, scratch)


@step
def peel(graph: CSR, lowest: int, peeling: Peeling, order: Array) -> None:
    """Remove the nodes level by level. Core numbers below `lowest` are not told apart."""
    left, degrees, cores = peeling  # the first two are worked in before they are filled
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
        peeling.order[len(cores) - 1 - place], peeling.depths[order[place]] = order[place], place


@step
def orient(graph: CSR, nodes: Array, depths: Array, forward: CSR) -> None:
    """List the deeper neighbours of `nodes`, by their places in the order."""
    filled, deepest = 0, len(depths) - 1
    for place in range(len(nodes)):
        prefetch_lists(graph, nodes, place, len(nodes))
        own = depths[nodes[place]]
        for other in list_of(graph, nodes[place]):
            filled = put_if(depths[other] > own, deepest - depths[other], forward.nodes, filled)
        forward.offsets[place + 1] = filled


@step
def colour(forward: CSR, lower_bound: int, roots: Array, bounds: Array, scratch: Array) -> int:
    """Colour the graph greedily, and list the roots that could exceed `lower_bound`.

    Returns their number. A root's bound is one more than the colours among its forward neighbours.
    """
    colours, seen_by, count = scratch[0], scratch[1], 0
    for node in range(len(forward.offsets) - 1):
        seen = 0
        for other in list_of(forward, node):
            seen += seen_by[colours[other]] != node + 1
            seen_by[colours[other]] = node + 1
        free = 0
        while seen_by[free] == node + 1:
            free += 1
        colours[node], bounds[count] = free, seen + 1
        count = put_if(seen >= lower_bound, node, roots, count)
    return count


@inline
def _priority(forward: CSR, root: int, bound: int) -> int:
    """Rate a root by its subgraph's colours, less the members that repeat a colour."""
    return max(0, 2 * bound - 1 - length_of(forward, root))


@step
def sort_roots(forward: CSR, roots: Array, bounds: Array, scratch: Array) -> None:
    """Put the roots of highest priority first, by a stable counting sort.

    The sooner the search meets the best clique, the fewer subgraphs it builds.
    """
    places, unsorted, their_bounds, highest = scratch[1], scratch[2], scratch[3], 0
    for index in range(len(roots)):
        unsorted[index], their_bounds[index] = roots[index], bounds[index]
        highest = max(highest, bounds[index])
    bitsets.clear(places, highest + 1)
    for index in range(len(roots)):
        places[_priority(forward, roots[index], bounds[index])] += 1
    taken = 0
    for priority in range(highest, -1, -1):
        places[priority], taken = taken, taken + places[priority]
    for index in range(len(roots)):
        priority = _priority(forward, unsorted[index], their_bounds[index])
        roots[places[priority]], bounds[places[priority]] = unsorted[index], their_bounds[index]
        places[priority] += 1
