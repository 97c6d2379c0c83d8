"""Shrinks a whole graph to the core that could hold a larger clique than a greedy one."""

from dataclasses import dataclass

import numpy as np

from pmgp_core.graph import Graph
from pmgp_core.kernel.compiler import Array
from pmgp_core.kernel.cores import colour, greedy_clique, orient, peel
from pmgp_core.kernel.lists import NODE, new_lists
from pmgp_core.search.shard import Shard

_GREEDY_STARTS = 8


@dataclass(frozen=True)
class Core:
    clique: list[int]  # the greedy one, as nodes of the graph
    nodes: Array  # the graph's node for each of the shard's
    shard: Shard  # only the roots that the colouring cannot rule out
    bounds: Array  # per root


def find_core(graph: Graph, at_least: int | None = None) -> Core:
    """Keep every clique of `at_least` nodes: by default, those that beat the greedy one."""
    count, degrees = graph.nodes, graph.degrees
    best, scratch = np.empty(count, NODE), np.zeros((3, count), NODE)
    size = greedy_clique(graph.lists, _hubs(degrees), degrees, best, 0, scratch)

    lowest = size if at_least is None else at_least - 1
    left = np.flatnonzero(degrees >= lowest).astype(NODE)
    order, cores = np.empty(len(left) + 1, NODE), np.zeros(count, np.int32)
    peel(graph.lists, left, lowest - 1, np.zeros(count, np.int32), order, cores)
    order = order[: len(left)][::-1].copy()

    depths = np.zeros(count, np.int64)
    depths[order] = np.arange(len(order), 0, -1)
    size = greedy_clique(graph.lists, order[:_GREEDY_STARTS], depths, best, size, scratch)

    lowest = size if at_least is None else lowest
    nodes = order[: np.count_nonzero(cores[order] >= lowest)]
    numbers = np.full(count, len(nodes), NODE)
    numbers[nodes] = np.arange(len(nodes))
    forward = new_lists(len(nodes), int(degrees[nodes].sum()) // 2)
    orient(graph.lists, nodes, numbers, forward)

    bounds = np.empty(len(nodes), np.int32)
    colour(forward, np.empty(len(nodes), NODE), bounds, np.zeros(len(nodes) + 1, NODE))
    roots = np.flatnonzero(bounds > lowest)
    return Core(best[:size].tolist(), nodes, Shard(forward, forward, roots), bounds[roots])


def _hubs(degrees: Array) -> Array:
    """The node of highest degree in each of a few stretches, which needs no sort."""
    stretch = max(1, -(-len(degrees) // _GREEDY_STARTS))
    starts = range(0, len(degrees), stretch)
    hubs = [start + degrees[start : start + stretch].argmax() for start in starts]
    return np.array(sorted(hubs, key=lambda hub: -degrees[hub]), NODE)
