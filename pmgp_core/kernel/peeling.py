"""What shrinks a whole graph before any subgraph is built.

A clique of more than k nodes lies in the k-core, so a good first clique discards most of a social
graph. What is left is numbered from the deepest core outwards. A node's forward list then holds
only lower numbers, and is no longer than its core number.
"""

from pmgp_core.kernel.compiler import entry, step
from pmgp_core.kernel.lists import Lists, length_of, list_of, prefetch_lists, put_if
from pmgp_core.runtime.arrays import Array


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


@entry
def greedy_clique(
    graph: Lists, starts: Array, merit: Array, beat: int, best: Array, scratch: Array
) -> int:
    """Grow a clique from each start. Returns the size of `best`, or 0 if none exceeds `beat`.

    `scratch` has three rows of one number per node, zero at first.
    """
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


@entry
def peel(
    graph: Lists, left: Array, lowest: int, degrees: Array, order: Array, cores: Array
) -> None:
    """Remove the nodes level by level, noting their order and their core numbers.

    Core numbers below `lowest` are not told apart. `left`, which lists every node, and `degrees`
    are used up.
    """
    level, remaining, removed, queued = lowest, len(left), 0, 0
    while remaining:
        for node in left[:remaining]:
            queued = put_if(degrees[node] <= level, node, order, queued)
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
        kept, next_level = 0, len(degrees)
        for node in left[:remaining]:
            degree = degrees[node]
            kept = put_if(degree > level, node, left, kept)
            next_level = min(next_level, degree if degree > level else next_level)
        level, remaining = next_level, kept


@entry
def orient(graph: Lists, nodes: Array, numbers: Array, forward: Lists) -> None:
    """Renumber: `nodes[i]` becomes i, and lists its neighbours of lower number."""
    filled = 0
    for number in range(len(nodes)):
        prefetch_lists(graph, nodes, number, len(nodes))
        for other in list_of(graph, nodes[number]):
            filled = put_if(numbers[other] < number, numbers[other], forward.nodes, filled)
        forward.offsets[number + 1] = filled


@entry
def colour(forward: Lists, colours: Array, bounds: Array, seen_by: Array) -> None:
    """Colour greedily. No clique rooted at a node has more members than the colours it sees."""
    for node in range(len(colours)):
        seen = 0
        for other in list_of(forward, node):
            seen += seen_by[colours[other]] != node + 1
            seen_by[colours[other]] = node + 1
        free = 0
        while seen_by[free] == node + 1:
            free += 1
        colours[node], bounds[node] = free, seen + 1
