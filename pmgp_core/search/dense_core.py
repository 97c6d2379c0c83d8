"""Shrinks a whole graph to the core that could hold a larger clique than a greedy one."""

from dataclasses import dataclass

import numpy as np

from pmgp_core.graph.adjacency import Graph
from pmgp_core.kernel.lists import NODE, new_lists
from pmgp_core.kernel.peeling import colour, greedy_clique, orient, peel
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.shard import Shard

_GREEDY_STARTS = 8
_WORTH_A_COPY = 0.6  # the share of the nodes
_WELL_LINKED = 1.5  # times the mean degree; a social graph's deepest core is usually deeper


@dataclass(frozen=True)
class Core:
    clique: list[int]  # the greedy one, as nodes of the graph
    nodes: Array  # the graph's node for each of the shard's
    shard: Shard  # only the roots that the colouring cannot rule out
    bounds: Array  # per root


def find_core(graph: Graph, at_least: int | None = None) -> Core:
    """Keep every clique of `at_least` nodes: by default, those that beat the greedy one."""
    degrees = graph.degrees
    clique = _greedy(graph, _hubs(degrees), degrees, beat=0)

    def links_needed() -> int:
        return len(clique) if at_least is None else at_least - 1

    for floor in _floors(graph, links_needed()):
        dense, kept = _drop_below(graph, max(floor, links_needed()))
        order, cores = deepest_first(dense, links_needed() - 1)
        depths = np.empty(dense.nodes, np.int32)
        depths[order] = np.arange(dense.nodes, 0, -1)
        grown = _greedy(dense, order[:_GREEDY_STARTS], depths, beat=len(clique))
        clique = max(clique, kept[grown], key=len)
        if floor <= links_needed():
            break

    order = order[: np.count_nonzero(cores >= links_needed())]
    forward = new_lists(len(order), dense.edges)
    orient(dense.lists, order, (dense.nodes - depths).astype(NODE), forward)
    bounds = np.empty(len(order), np.int32)
    colour(forward, np.empty(len(order), NODE), bounds, np.zeros(len(order) + 1, NODE))
    roots = np.flatnonzero(bounds > links_needed())
    return Core(clique.tolist(), kept[order], Shard(forward, forward, roots), bounds[roots])


def deepest_first(graph: Graph, lowest: int) -> tuple[Array, Array]:
    """The nodes in core order, and each node's core number or `lowest`, whichever is higher."""
    order, cores = np.empty(graph.nodes + 1, NODE), np.empty(graph.nodes, np.int32)
    peel(
        graph.lists, np.arange(graph.nodes, dtype=NODE), lowest, graph.degrees.copy(), order, cores
    )
    return order[: graph.nodes][::-1].copy(), cores


def _floors(graph: Graph, links_needed: int) -> list[int]:
    """The least degree in each round of peeling.

    A poor first clique rules out few nodes. Then the well-linked ones go first, by themselves:
    their clique is better, and may leave no other node to look at.
    """
    floor = int(_WELL_LINKED * 2 * graph.edges / max(1, graph.nodes))
    few, all_left = (np.count_nonzero(graph.degrees >= least) for least in (floor, links_needed))
    return [floor, 0] if 2 * few < all_left else [0]


def _drop_below(graph: Graph, degree: int) -> tuple[Graph, Array]:
    """A compact copy is faster to peel, but not worth making to be rid of a few nodes."""
    kept = np.flatnonzero(graph.degrees >= degree)
    if len(kept) > _WORTH_A_COPY * graph.nodes:
        return graph, np.arange(graph.nodes)
    return graph.induced(kept), kept


def _greedy(graph: Graph, starts: Array, merit: Array, beat: int) -> Array:
    """The largest clique grown from the starts; empty unless it has more than `beat` nodes."""
    best, scratch = np.empty(graph.nodes, NODE), np.zeros((3, graph.nodes), NODE)
    return best[: greedy_clique(graph.lists, starts, merit, beat, best, scratch)].copy()


def _hubs(degrees: Array) -> Array:
    """The node of highest degree in each of a few stretches, which needs no sort."""
    stretch = max(1, -(-len(degrees) // _GREEDY_STARTS))
    starts = range(0, len(degrees), stretch)
    hubs = [start + degrees[start : start + stretch].argmax() for start in starts]
    return np.array(sorted(hubs, key=lambda hub: -degrees[hub]), NODE)
