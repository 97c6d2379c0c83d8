"""The k-core reduction, which discards most of a graph before any subgraph is built.

A clique of more than k nodes lies in the k-core, so a good greedy clique rules out most of a social
graph. A greedy colouring then rules out most roots of what is left. The method follows Chang's
MC-BRB (KDD 2019). It is one kernel, since a small graph takes less time than Python's steps would.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import cores, csr
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.compiler import always_inlined, entry, step
from pmgp_core.kernel.cores import Peeling, clear_marks, new_peeling, new_scratch
from pmgp_core.kernel.csr import CSR, NODE, Chosen
from pmgp_core.runtime.arrays import Array

_WORTH_A_COPY = 0.5  # the share of the work that is left
_ENTRIES_PER_NODE = 8  # removing a node costs as much as reading these
_WELL_LINKED = 1.5  # times the mean degree; a social graph's deepest core is usually deeper
# A round of their own is wasted unless its clique is as large as their degree. Risk that for a
# likely size, or for so many nodes that peeling them misses the cache.
_LIKELY_SIZE, _WORTH_TWO_ROUNDS = 32, 20_000
_ALMOST = 1 - 1e-9  # allows for the rounding in a sum of weights


class Reduction(NamedTuple):
    """The arrays of a reduction. Each fits the whole graph, but only used pages take memory."""

    graph: CSR
    well_linked: int  # the least degree of the nodes that may be peeled first, or zero
    degrees: Array
    chosen: Chosen
    copy: CSR  # of the chosen nodes
    peeling: Peeling  # its order ends as nodes of the graph
    forward: CSR
    roots: Array
    bounds: Array
    clique: Array
    scratch: Array
    shares: Array  # each node's weight over the highest, or none if the nodes have no weights


def new_reduction(graph: CSR, shares: Array) -> Reduction:
    nodes, entries = len(graph.offsets) - 1, int(graph.offsets[-1])
    degree = int(_WELL_LINKED * entries / max(1, nodes))
    return Reduction(
        graph,
        well_linked=degree if degree <= _LIKELY_SIZE or nodes >= _WORTH_TWO_ROUNDS else 0,
        degrees=np.empty(nodes, np.int32),
        chosen=csr.new_chosen(nodes, nodes),
        copy=csr.new_csr(nodes, entries),
        peeling=new_peeling(nodes),
        forward=csr.new_csr(nodes, entries // 2),
        roots=np.empty(nodes, np.int64),
        bounds=np.empty(nodes, np.int32),
        clique=np.empty(nodes, NODE),
        scratch=new_scratch(nodes),
        shares=shares,
    )


@always_inlined
def _copy_nodes(work: Reduction, least_degree: int) -> tuple[int, bool]:
    """Copy the nodes of that degree or more, if the copy is much faster to peel than the graph.

    Returns the number of nodes to peel, and whether they were copied.
    """
    nodes = len(work.degrees)
    count, entries = csr.choose_nodes(work.graph, work.degrees, least_degree, work.chosen)
    whole = work.graph.offsets[nodes] + _ENTRIES_PER_NODE * (nodes - count)
    if entries >= _WORTH_A_COPY * whole:
        return nodes, False
    csr.keep_chosen(work.graph, work.chosen.nodes[:count], work.chosen, work.copy)
    return count, True


@always_inlined
def _first_floor(work: Reduction, least_degree: int) -> int:
    """Return the least degree for the first round of peeling.

    A poor first clique rules out few nodes. Then the well-linked ones go first, by themselves:
    their clique is better, and may leave no other node to look at.
    """
    floor = work.well_linked
    are_few = 2 * csr.count_at_least(work.degrees, floor) < csr.count_at_least(
        work.degrees, least_degree
    )
    return floor if are_few else 0


@step
def _renumber(nodes: Array, chosen: Chosen, is_copied: bool) -> None:
    """Turn nodes of the copy, if there is one, into nodes of the graph."""
    if is_copied:
        for place in range(len(nodes)):
            nodes[place] = chosen.nodes[nodes[place]]


@step
def _least_degree(work: Reduction, min_size: int, size: int) -> int:
    """Return how many neighbours a member needs, now that the greedy clique has this size."""
    if min_size != NONE:
        return min_size - 1
    if not len(work.shares):
        return size
    worth = 0.0
    for member in work.clique[:size]:
        worth += work.shares[member]
    return int(worth * _ALMOST)


@entry
def reduce_to_core(work: Reduction, min_size: int) -> tuple[int, int, int]:
    """Keep every clique of `min_size` nodes or, if that is NONE, those larger than a greedy one.

    If the nodes have weights, it keeps instead those that are large enough to be as heavy.
    Returns how many nodes and roots are left, and the size of the greedy clique.
    """
    scratch, (order, depths, core_numbers) = work.scratch, work.peeling
    for node in range(len(order)):
        work.degrees[node] = csr.length_of(work.graph, node)
    clear_marks(scratch, len(order))
    size = cores.clique_of_hubs(work.graph, work.degrees, work.clique, scratch)
    least_degree = _least_degree(work, min_size, size)
    floor = _first_floor(work, least_degree)
    while True:
        count, is_copied = _copy_nodes(work, max(floor, least_degree))
        dense = work.copy if is_copied else work.graph
        peeling = Peeling(order[:count], depths[:count], core_numbers[:count])
        cores.peel(dense, least_degree - 1, peeling, scratch[0])
        clear_marks(scratch, count)
        larger = cores.clique_of_deepest(dense, peeling, size, work.clique, scratch)
        _renumber(work.clique[:larger], work.chosen, is_copied)
        size = max(size, larger)
        least_degree = max(least_degree, _least_degree(work, min_size, size))
        if floor <= least_degree or not is_copied:
            break
        floor = 0
    clear_marks(scratch, count)
    kept = csr.count_at_least(peeling.cores, least_degree)
    forward = CSR(work.forward.offsets[: kept + 1], work.forward.nodes)
    cores.orient(dense, order[:kept], peeling.depths, forward)
    roots = cores.colour(forward, least_degree, work.roots, work.bounds, scratch)
    _renumber(order[:kept], work.chosen, is_copied)
    if min_size == NONE and not len(work.shares):
        cores.sort_roots(forward, work.roots[:roots], work.bounds, scratch)
    return kept, roots, size
