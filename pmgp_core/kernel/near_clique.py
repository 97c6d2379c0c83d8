"""The largest near-clique under each root, which lies within two steps of it.

In a group of T members who may each miss M others, two linked members have at least T - 2 - 2M
common neighbours, and two unlinked ones T - 2M. Most roots fail that before any search.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import BEST, next_turn, score, size_to_beat, stopped
from pmgp_core.kernel.compiler import entry, inline, step
from pmgp_core.kernel.lists import NODE, Lists, list_of, put_if
from pmgp_core.kernel.machine import atomic_max, lowest_bit, without_lowest_bit
from pmgp_core.kernel.plex import Plex, begin, hold_in_turn, new_plex, reach
from pmgp_core.kernel.reductions import order_by_degeneracy
from pmgp_core.kernel.subgraph import (
    Builder,
    Subgraph,
    build,
    extract,
    new_builder,
    new_counts,
    new_sets,
    new_subgraph,
)
from pmgp_core.runtime.arrays import Array

_NEVER = -(1 << 30)


class Around(NamedTuple):
    """The roots, and the graph that their groups are taken from."""

    forward: Lists
    backward: Lists
    roots: Array
    bounds: Array  # by turn: no group under the root is larger
    required: Array  # if there are any, the one root is among them, and may take any node


class Gatherer(NamedTuple):
    """By node of the graph."""

    members: Array
    links: Array  # into the root's neighbours
    touched: Array
    winner: Array  # this thread's best score, then that group
    waiting: Array  # one cell: the turn that needs more room


class Room(NamedTuple):
    builder: Builder
    subgraph: Subgraph
    part: Subgraph  # what is left of it, its densest nodes first
    alive: Array
    counts: Array
    plex: Plex


def new_gatherer(nodes: int) -> Gatherer:
    lists = np.empty(nodes + 1, NODE), np.zeros(nodes, np.int32), np.empty(nodes + 1, NODE)
    return Gatherer(*lists, np.zeros(nodes + 1, np.int64), np.array([NONE], np.int64))


def new_room(nodes: int, capacity: int, may_miss: int, largest: int) -> Room:
    return Room(
        builder=new_builder(nodes, capacity),
        subgraph=new_subgraph(capacity),
        part=new_subgraph(capacity),
        alive=new_sets(1, capacity)[0],
        counts=new_counts(capacity),
        plex=new_plex(may_miss, capacity, largest),
    )


@step
def _peel(rows: Array, words: int, alive: Array, least: int) -> int:
    """Drop the nodes with fewer links than that. Returns how many are left."""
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
def _cut_weak_links(rows: Array, words: int, alive: Array, least: int, board: Array) -> bool:
    """Those with fewer common neighbours than that. Returns whether there were any."""
    is_cut = False
    for node in range(words << 6):
        if bitsets.has(alive, node) and not stopped(board):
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
    for node in listed:
        if node >= below:
            break
        touched = put_if(gatherer.links[node] == 0, node, gatherer.touched, touched)
        gatherer.links[node] += 1
    return touched


@step
def _gather(root: int, target: int, around: Around, gatherer: Gatherer, room: Room) -> int:
    """List the root and those who could be in a group with it. Returns their number.

    If the root's neighbours alone exceed the room, it is their number.
    """
    may_miss, members, links = room.plex.may_miss, gatherer.members, gatherer.links
    below = len(links) if len(around.required) else root
    size = 0
    for node in list_of(around.forward, root):
        size = put_if(True, node, members, size)
    for node in list_of(around.backward, root)[: below - root]:
        size = put_if(True, node, members, size)
    if size >= len(room.subgraph.rows):
        return size + 1
    words = bitsets.words_for(size)
    build(room.subgraph, members[:size], around.forward, room.builder)
    bitsets.fill(room.alive, size)
    if (
        _peel(room.subgraph.rows, words, room.alive, target - 2 - 2 * may_miss) + may_miss
        < target - 1
    ):
        return 0
    gatherer.touched[0], links[root], touched, count = root, _NEVER, 1, 0
    for place in range(size):
        links[members[place]] = _NEVER
        touched = put_if(True, members[place], gatherer.touched, touched)
        count = put_if(bitsets.has(room.alive, place), members[place], members, count)
    for node in members[: count if may_miss else 0]:
        touched = _count_links(list_of(around.forward, node), len(links), gatherer, touched)
        touched = _count_links(list_of(around.backward, node), below, gatherer, touched)
    for node in gatherer.touched[:touched]:
        count = put_if(links[node] >= target - 2 * may_miss, node, members, count)
        links[node] = 0
    members[count] = root
    return count + 1


@step
def _narrow(size: int, target: int, thoroughly: bool, room: Room, board: Array) -> int:
    """Make `room.part` of what can be with the root, the last member. Returns its size."""
    rows, words, alive = room.subgraph.rows, bitsets.words_for(size), room.alive
    root, may_miss, before = size - 1, room.plex.may_miss, NONE
    near = room.plex.sets[0]
    bitsets.fill(alive, size)
    while True:
        left = _peel(rows, words, alive, target - 1 - may_miss)
        if not bitsets.has(alive, root) or stopped(board):
            return 0
        if left == before and not (
            thoroughly and _cut_weak_links(rows, words, alive, target - 2 - 2 * may_miss, board)
        ):
            break
        before = left
        bitsets.intersect(near, rows[root], alive, words)
        for node in range(root):
            least = target - 2 * may_miss - 2 * bitsets.has(near, node)
            if bitsets.count_common(rows[node], near, words) < least:
                bitsets.remove(alive, node)
                bitsets.remove(near, node)
    order_by_degeneracy(rows, alive, words, room.counts, room.part.nodes)
    extract(room.part, left, room.subgraph, alive, words, room.counts)
    return left


@step
def _begin(root: int, size: int, required: Array, room: Room) -> bool:
    fixed, found = room.alive, 0
    bitsets.clear(fixed, bitsets.words_for(size))
    for place in range(size):
        node = room.subgraph.nodes[room.part.nodes[place]]
        is_fixed = node == root
        for other in required:
            is_fixed |= node == other
        if is_fixed:
            bitsets.add(fixed, place)
            found += 1
    return found == max(1, len(required)) and begin(room.part.rows, size, room.plex, fixed)


@entry
def find_near_cliques(
    around: Around, proves: bool, gatherer: Gatherer, room: Room, board: Array
) -> int:
    """Greedily, unless it `proves`. Returns 0, or the room that the next call needs.

    A proof asks for one member more at a time. So the group that it ends on does not depend on what
    other threads found meanwhile.
    """
    while not stopped(board):
        turn = next_turn(board) if gatherer.waiting[0] == NONE else gatherer.waiting[0]
        if turn >= len(around.roots):
            break
        root, target = around.roots[turn], size_to_beat(board, turn) + 1
        gatherer.waiting[0] = NONE
        if around.bounds[turn] < target:
            continue
        size, found = _gather(root, target, around, gatherer, room), 0
        if size > len(room.subgraph.rows):
            gatherer.waiting[0] = turn
            return size
        if size >= target:
            build(room.subgraph, gatherer.members[:size], around.forward, room.builder)
            size = _narrow(size, target, proves, room, board)
        is_open = size >= target and _begin(root, size, around.required, room)
        if is_open and proves:
            is_open = reach(room.part.rows, size, room.plex, target, board)
            found = target * is_open
        elif is_open:
            found = hold_in_turn(room.part.rows, size, room.plex)
        if found >= target:
            gatherer.winner[0] = score(found, turn)
            for place in range(found):
                member = room.part.nodes[room.plex.path[place]]
                gatherer.winner[place + 1] = room.subgraph.nodes[member]
            atomic_max(board, BEST, gatherer.winner[0])
            gatherer.waiting[0] = turn
        elif not is_open and not stopped(board):
            around.bounds[turn] = target - 1
    return 0
