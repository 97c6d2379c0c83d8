"""Finds the largest near-clique (k-plex) under each root, within two steps of it.

In a group of T members who may each miss M others, two linked members have at least T - 2 - 2M
common neighbours, and two unlinked ones T - 2M. Most roots fail this second-order reduction (Zhou
and others, 2021) before any search.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE, new_counts, new_sets
from pmgp_core.kernel.compiler import entry, inline, step
from pmgp_core.kernel.csr import CSR, NODE, list_of, put_if
from pmgp_core.kernel.intrinsics import atomic_max, lowest_bit, without_lowest_bit
from pmgp_core.kernel.ordering import order_by_degeneracy
from pmgp_core.kernel.shared_state import INCUMBENT, claim_root, lower_bound_for, score, stopped
from pmgp_core.kernel.subgraph import Builder, Subgraph, build, extract, new_builder, new_subgraph
from pmgp_core.problems.near_clique import branching
from pmgp_core.runtime.arrays import Array

_NEVER = -(1 << 30)


class Neighbourhoods(NamedTuple):
    """The roots, and the graph that their groups are taken from."""

    forward: CSR
    backward: CSR
    roots: Array
    bounds: Array  # by root index: no group under the root is larger
    required: Array  # if there are any, the one root is among them, and may take any node


class Gatherer(NamedTuple):
    """One thread's arrays for gathering a root's neighbourhood, sized by the whole graph."""

    members: Array
    links: Array  # into the root's neighbours
    touched: Array
    incumbent: Array  # this thread's best score, then that group
    pending: Array  # one cell: the index of a root to take up again


class Workspace(NamedTuple):
    """One thread's arrays for searching a neighbourhood, which grow with the largest."""

    builder: Builder
    subgraph: Subgraph
    part: Subgraph  # what is left of it, its densest nodes first
    alive: Array
    counts: Array
    plex: branching.PlexStack


def new_gatherer(nodes: int) -> Gatherer:
    lists = np.empty(nodes + 1, NODE), np.zeros(nodes, np.int32), np.empty(nodes + 1, NODE)
    return Gatherer(*lists, np.zeros(nodes + 1, np.int64), np.array([NONE], np.int64))


def new_workspace(nodes: int, capacity: int, may_miss: int, largest: int) -> Workspace:
    return Workspace(
        builder=new_builder(nodes, capacity),
        subgraph=new_subgraph(capacity),
        part=new_subgraph(capacity),
        alive=new_sets(1, capacity)[0],
        counts=new_counts(capacity),
        plex=branching.new_plex_stack(may_miss, capacity, largest),
    )


@step
def _peel(rows: Array, words: int, alive: Array, least: int) -> int:
    """Drop the nodes with fewer than `least` links. Returns how many are left."""
    size, before = bitsets.count(alive, words), NONE
    while size != before:
        before = size
        for word in range(words):
            left = alive[word]
            while left:
                node = (word << 6) + lowest_bit(left)
                if bitsets.count_common(rows[node], alive, words) < least:
                    bitsets.remove(alive, node)
                    size -= 1
                left = without_lowest_bit(left)
    return size


@step
def _cut_weak_links(rows: Array, words: int, alive: Array, least: int, shared: Array) -> bool:
    """Cut the links with fewer than `least` common neighbours. Returns whether any were."""
    is_cut = False
    for node in range(words << 6):
        if bitsets.has(alive, node) and not stopped(shared):
            bitsets.intersect(rows[node], rows[node], alive, words)
            for word in range(node >> 6, words):
                left = rows[node, word]
                while left:
                    other = (word << 6) + lowest_bit(left)
                    if bitsets.count_common(rows[node], rows[other], words) < least:
                        bitsets.remove(rows[node], other)
                        bitsets.remove(rows[other], node)
                        is_cut = True
                    left = without_lowest_bit(left)
    return is_cut


@inline
def _count_links(listed: Array, below: int, gatherer: Gatherer, touched: int) -> int:
    """Count one more link for each listed node under `below`. Returns how many have any."""
    for node in listed:
        if node >= below:
            break
        touched = put_if(gatherer.links[node] == 0, node, gatherer.touched, touched)
        gatherer.links[node] += 1
    return touched


@step
def _gather(
    root: int, target: int, graph: Neighbourhoods, gatherer: Gatherer, work: Workspace
) -> int:
    """List the root and those who could be in a group with it, and return their number.

    If the root's neighbours alone exceed the workspace, this returns their number instead.
    """
    may_miss, members, links = work.plex.may_miss, gatherer.members, gatherer.links
    below = len(links) if len(graph.required) else root
    size = 0
    for node in list_of(graph.forward, root):
        size = put_if(True, node, members, size)
    for node in list_of(graph.backward, root)[: below - root]:
        size = put_if(True, node, members, size)
    if size >= len(work.subgraph.rows):
        return size + 1
    words = bitsets.words_for(size)
    build(work.subgraph, members[:size], graph.forward, work.builder)
    bitsets.fill(work.alive, size)
    if (
        _peel(work.subgraph.rows, words, work.alive, target - 2 - 2 * may_miss) + may_miss
        < target - 1
    ):
        return 0
    gatherer.touched[0], links[root], touched, count = root, _NEVER, 1, 0
    for place in range(size):
        links[members[place]] = _NEVER
        touched = put_if(True, members[place], gatherer.touched, touched)
        count = put_if(bitsets.has(work.alive, place), members[place], members, count)
    for node in members[: count if may_miss else 0]:
        touched = _count_links(list_of(graph.forward, node), len(links), gatherer, touched)
        touched = _count_links(list_of(graph.backward, node), below, gatherer, touched)
    for node in gatherer.touched[:touched]:
        count = put_if(links[node] >= target - 2 * may_miss, node, members, count)
        links[node] = 0
    members[count] = root
    return count + 1


@step
def _reduce(size: int, target: int, thoroughly: bool, work: Workspace, shared: Array) -> int:
    """Make `room.part` of what can be with the root, the last member. Returns its size."""
    rows, words, alive = work.subgraph.rows, bitsets.words_for(size), work.alive
    root, may_miss, before = size - 1, work.plex.may_miss, NONE
    near = work.plex.sets[0]
    bitsets.fill(alive, size)
    while True:
        left = _peel(rows, words, alive, target - 1 - may_miss)
        if not bitsets.has(alive, root) or stopped(shared):
            return 0
        if left == before and not (
            thoroughly and _cut_weak_links(rows, words, alive, target - 2 - 2 * may_miss, shared)
        ):
            break
        before = left
        bitsets.intersect(near, rows[root], alive, words)
        for node in range(root):
            least = target - 2 * may_miss - 2 * bitsets.has(near, node)
            if bitsets.count_common(rows[node], near, words) < least:
                bitsets.remove(alive, node)
                bitsets.remove(near, node)
    order_by_degeneracy(rows, alive, words, work.counts, work.part.nodes)
    extract(work.part, left, work.subgraph, alive, words, work.counts)
    return left


@step
def _begin(root: int, size: int, required: Array, work: Workspace) -> bool:
    """Start the search from the root and the required nodes. Returns whether that can be."""
    fixed, found = work.alive, 0
    bitsets.clear(fixed, bitsets.words_for(size))
    for place in range(size):
        node = work.subgraph.nodes[work.part.nodes[place]]
        is_fixed = node == root
        for other in required:
            is_fixed |= node == other
        if is_fixed:
            bitsets.add(fixed, place)
            found += 1
    return found == max(1, len(required)) and branching.begin(
        work.part.rows, size, work.plex, fixed
    )


@entry
def find_near_cliques(
    graph: Neighbourhoods, proves: bool, gatherer: Gatherer, work: Workspace, shared: Array
) -> int:
    """Search the roots: exactly if it `proves`, and else greedily.

    Returns 0, or the capacity of the workspace that the next call needs. A proof asks for one
    member more at a time, so the group that it ends on does not depend on what other threads found.
    """
    while not stopped(shared):
        index = claim_root(shared) if gatherer.pending[0] == NONE else gatherer.pending[0]
        if index >= len(graph.roots):
            break
        root, target = graph.roots[index], lower_bound_for(shared, index) + 1
        gatherer.pending[0] = NONE
        if graph.bounds[index] < target:
            continue
        size, found = _gather(root, target, graph, gatherer, work), 0
        if size > len(work.subgraph.rows):
            gatherer.pending[0] = index
            return size
        if size >= target:
            build(work.subgraph, gatherer.members[:size], graph.forward, work.builder)
            size = _reduce(size, target, proves, work, shared)
        is_open = size >= target and _begin(root, size, graph.required, work)
        if is_open and proves:
            is_open = branching.extend_to(work.part.rows, size, work.plex, target, shared)
            found = target * is_open
        elif is_open:
            found = branching.extend_greedily(work.part.rows, size, work.plex)
        if found >= target:
            gatherer.incumbent[0] = score(found, index)
            for place in range(found):
                member = work.part.nodes[work.plex.path[place]]
                gatherer.incumbent[place + 1] = work.subgraph.nodes[member]
            atomic_max(shared, INCUMBENT, gatherer.incumbent[0])
            gatherer.pending[0] = index
        elif not is_open and not stopped(shared):
            graph.bounds[index] = target - 1
    return 0
