"""Reduces a graph to the k-core that can hold the cliques that are wanted."""

from typing import NamedTuple

import numpy as np

from pmgp_core.graph.adjacency import Graph
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.core_reduction import new_reduction, reduce_to_core
from pmgp_core.kernel.csr import CSR
from pmgp_core.runtime.arrays import Array


class Core(NamedTuple):
    """What is left of a graph, numbered from its deepest core outwards."""

    nodes: Array  # the graph's node for each of the core's
    forward: CSR  # each node's neighbours of lower number
    roots: Array  # only those that the colouring cannot rule out
    bounds: Array  # by root: no clique of its subgraph is larger
    clique: Array  # a greedy one, as nodes of the graph


def find_core(graph: Graph, min_size: int | None = None, weights: Array | None = None) -> Core:
    """Keep every clique of `min_size` nodes or, by default, those larger than a greedy one.

    Given the nodes' weights, the default keeps those that may be as heavy as the greedy one.
    """
    shares = np.empty(0) if weights is None else weights / (weights.max(initial=0) or 1)
    work = new_reduction(graph.lists, shares)
    nodes, roots, size = reduce_to_core(work, NONE if min_size is None else max(1, min_size))
    return Core(
        work.peeling.order[:nodes],
        CSR(work.forward.offsets[: nodes + 1], work.forward.nodes),
        work.roots[:roots],
        work.bounds[:roots],
        work.clique[:size],
    )
