"""Bounds the cliques of every root in one pass over the links, and searches the roots in turn."""

from typing import NamedTuple

from pmgp_core.kernel import bitsets, subgraph
from pmgp_core.kernel.compiler import always_inlined, entry, step
from pmgp_core.kernel.csr import CSR, length_of, list_of
from pmgp_core.kernel.ordering import order_by_degeneracy
from pmgp_core.kernel.shared_state import claim_root, stopped
from pmgp_core.problems.heaviest.kernel.by_links import search_by_links
from pmgp_core.problems.heaviest.kernel.by_nodes import search_by_nodes
from pmgp_core.problems.heaviest.kernel.workspace import VALUE, Workspace, floor_for, offer
from pmgp_core.runtime.arrays import Array

COLOUR, BRINGS, BOUND, SEEN_BY, HEAVIEST_LINK, HEAVIEST_MEMBER = range(6)  # rows of a table


class Weighed(NamedTuple):
    """A shard's lists, with weights that are whole numbers."""

    forward: CSR
    links: Array  # one for each entry, or none at all
    nodes: Array


@entry
def bound_roots(graph: Weighed, table: Array) -> None:
    """Colour the nodes in order, and bound the cliques whose last member each is.

    A node brings its own weight and at most its heaviest link into each earlier colour. Without its
    last member, such a clique is one of an earlier node, which gives a second bound.
    """
    forward, has_links = graph.forward, len(graph.links) > 0
    for node in range(len(graph.nodes)):
        brings, members, deeper = graph.nodes[node], 0, 0
        for link in range(forward.offsets[node], forward.offsets[node + 1]):
            other, weight = table[forward.nodes[link]], graph.links[link] if has_links else 0
            colour = table[other[COLOUR]]
            is_seen, colour[SEEN_BY] = colour[SEEN_BY] == node + 1, node + 1
            lighter, less = colour[HEAVIEST_LINK] * is_seen, colour[HEAVIEST_MEMBER] * is_seen
            colour[HEAVIEST_LINK] = max(lighter, weight)
            colour[HEAVIEST_MEMBER] = max(less, weight + other[BRINGS])
            brings += colour[HEAVIEST_LINK] - lighter
            members += colour[HEAVIEST_MEMBER] - less
            deeper = max(deeper, other[BOUND])
        free = 0
        while table[free, SEEN_BY] == node + 1:
            free += 1
        table[node, COLOUR], table[node, BRINGS] = free, brings
        table[node, BOUND] = min(graph.nodes[node] + members, brings + deeper)


@entry
def search_roots(
    graph: Weighed, roots: Array, bounds: Array, steps: int, work: Workspace, shared: Array
) -> None:
    """Give each root that may hold a better clique so many steps, and lower its bound.

    If no clique is known yet, it takes a greedy one even when it is told to stop.
    """
    while not stopped(shared) or work.incumbent[VALUE] < 0:
        index = claim_root(shared)
        if index >= len(roots):
            return
        if bounds[index] <= floor_for(work, index, shared):
            continue
        root, size = roots[index], length_of(graph.forward, roots[index])
        bitsets.copy(work.members, list_of(graph.forward, root), size)
        # Most roots fail at their first bound, and are not worth putting in order.
        for is_ordered in (False, True):
            if is_ordered:
                _put_in_order(work, size)
            _build(graph, root, size, work)
            if is_ordered and work.incumbent[VALUE] < 0:
                _offer_greedy(work, size, index, shared)
            if len(graph.links):
                bound = search_by_links(work, size, index, (size + steps) * is_ordered, shared)
            else:
                bound = search_by_nodes(work, size, index, steps * is_ordered, shared)
            bounds[index] = min(bounds[index], bound)
            if bounds[index] <= floor_for(work, index, shared):
                break


@always_inlined
def _put_in_order(work: Workspace, size: int) -> None:
    bitsets.fill(work.sets[0], size)
    words = bitsets.words_for(size)
    order_by_degeneracy(work.subgraph.rows, work.sets[0], words, work.counts, work.listed)
    for place in range(size):
        work.members[place] = work.subgraph.nodes[work.listed[place]]


@always_inlined
def _offer_greedy(work: Workspace, size: int, index: int, shared: Array) -> None:
    """Take each member in turn that is linked to those before it."""
    value, count = work.values[0], 0
    for member in range(size):
        fits, gain = True, work.gains[0, member]
        for other in work.listed[:count]:
            fits &= bitsets.has(work.subgraph.rows[member], other)
            gain += work.links[member, other] if len(work.links) else 0
        if fits:
            work.listed[count], work.clique[count + 1] = member, work.subgraph.nodes[member]
            value, count = value + gain, count + 1
    offer(work, index, value, count + 1, shared)


@step
def _build(graph: Weighed, root: int, size: int, work: Workspace) -> None:
    """Build the subgraph of `members`, and the search's first level with the root as its clique."""
    forward, members, slots = graph.forward, work.members[:size], work.builder.slots
    subgraph.build(work.subgraph, members, forward, work.builder)
    bitsets.fill(work.candidates[0], size)
    work.clique[0], work.sizes[0], work.values[0] = root, 1, graph.nodes[root]
    for place in range(size):
        work.gains[0, place] = graph.nodes[members[place]]
    if not len(graph.links):
        return
    subgraph.assign_slots(members, work.builder)
    for link in range(forward.offsets[root], forward.offsets[root + 1]):
        work.gains[0, slots[forward.nodes[link]] - 1] += graph.links[link]
    for place in range(size):
        bitsets.clear(work.links[place], size)
    for place in range(size):
        for link in range(forward.offsets[members[place]], forward.offsets[members[place] + 1]):
            other, weight = slots[forward.nodes[link]] - 1, graph.links[link]
            if other >= 0:
                work.links[place, other], work.links[other, place] = weight, weight
    subgraph.clear_slots(members, work.builder)
