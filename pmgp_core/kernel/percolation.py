"""Clique percolation under one root, without listing its cliques.

A face is a clique of one node fewer than those that percolate, and a clique joins all its faces
into one class. Under a root, Bron and Kerbosch's tree is grown only to the depth of a face. Its
leaves stand for all the root's faces: one that has no branch of the tree is linked to the pivot
throughout, and so in the class of that with the pivot in place of any member. In the same way, the
cliques one step below the leaves make all the joins that there are.

Each of those cliques has one face that lacks the root, and belongs to a root of higher rank.
A first pass sends these faces out, and a second finds their classes under their own roots.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import next_turn, stopped
from pmgp_core.kernel.compiler import entry, inline, step
from pmgp_core.kernel.lists import Lists, list_of
from pmgp_core.kernel.machine import lowest_bit, popcount, without_lowest_bit
from pmgp_core.kernel.subgraph import (
    Builder,
    Subgraph,
    build,
    new_builder,
    new_sets,
    new_subgraph,
    seat,
    unseat,
)
from pmgp_core.runtime.arrays import Array

# A row of faces: the root that sent it, its class there, and its members, the lowest-ranked first.
SENDER, CLASS, MEMBERS = range(3)
DONE, TREE_IS_FULL, FACES_ARE_FULL = range(3)
TURN, SENT = range(2)

_PARENT, _MEMBER, _PIVOT, _CHILDREN, _LEADER, _IS_JOINED = range(6)


class Tree(NamedTuple):
    """By fork, level by level."""

    candidates: Array
    branches: Array
    forks: Array  # _PARENT to _IS_JOINED


class Percolator(NamedTuple):
    builder: Builder
    subgraph: Subgraph
    sets: Array
    state: Array  # TURN, which waits for more room, and SENT


def new_tree(forks: int, capacity: int) -> Tree:
    candidates, branches = new_sets(forks, capacity), new_sets(forks, capacity)
    return Tree(candidates, branches, np.empty((forks, 6), np.int32))


def new_percolator(nodes: int, capacity: int) -> Percolator:
    tools = new_builder(nodes, capacity), new_subgraph(capacity), new_sets(3, capacity)
    return Percolator(*tools, np.array([NONE, 0], np.int64))


@inline
def _choose_branches(rows: Array, words: int, tree: Tree, fork: int, needed: int) -> None:
    """Without the candidates that cannot be among `needed` linked ones."""
    candidates, best = tree.candidates[fork], NONE
    for word in range(words):
        left = candidates[word]
        while left:
            node = (word << 6) + lowest_bit(left)
            links = bitsets.count_common(rows[node], candidates, words)
            if links < needed - 1:
                bitsets.remove(candidates, node)
            else:
                best = max(best, links << 32 | node)
            left = without_lowest_bit(left)
    tree.forks[fork, _PIVOT] = pivot = 0 if best == NONE else best & 0xFFFFFFFF
    for word in range(words):
        tree.branches[fork, word] = candidates[word] & ~rows[pivot, word]


@inline
def _grow(rows: Array, words: int, depth: int, tree: Tree, board: Array) -> tuple[int, int]:
    """Returns the range of the leaves; or NONE, if room or time ran out."""
    start, end = 0, 1
    for level in range(depth):
        count = end
        for fork in range(start, end):
            _choose_branches(rows, words, tree, fork, depth - level)
            tree.forks[fork, _CHILDREN] = count
            if count + bitsets.count(tree.branches[fork], words) > len(tree.forks) or stopped(
                board
            ):
                return NONE, NONE
            for word in range(words):
                left = tree.branches[fork, word]
                while left:
                    node = (word << 6) + lowest_bit(left)
                    bitsets.intersect(
                        tree.candidates[count], tree.candidates[fork], rows[node], words
                    )
                    bitsets.remove(tree.candidates[fork], node)
                    tree.forks[count, _PARENT], tree.forks[count, _MEMBER] = fork, node
                    count += 1
                    left = without_lowest_bit(left)
        start, end = end, count
    for leaf in range(start, end):
        tree.forks[leaf, _LEADER], tree.forks[leaf, _IS_JOINED] = leaf, False
    return start, end


@inline
def _class_of(forks: Array, leaf: int) -> int:
    while forks[leaf, _LEADER] != leaf:
        forks[leaf, _LEADER] = above = forks[forks[leaf, _LEADER], _LEADER]
        leaf = above
    return leaf


@inline
def _leaf_for(tree: Tree, words: int, fork: int, rest: Array, steps: int) -> int:
    """For the face that is the path to `fork` and the set `rest`, which is used up."""
    for _ in range(steps):
        branches = tree.branches[fork]
        taken = node = bitsets.first_common(branches, rest, words)
        if node == NONE:
            taken, node = bitsets.first(rest, words), tree.forks[fork, _PIVOT]
        bitsets.remove(rest, taken)
        earlier = popcount(branches[node >> 6] & ~(-1 << (node & 63)))
        fork = tree.forks[fork, _CHILDREN] + bitsets.count(branches, node >> 6) + earlier
    return fork


@inline
def _join_faces(rows: Array, words: int, tree: Tree, leaf: int, last: int, sets: Array) -> bool:
    """Of the leaf's clique with `last`. Returns whether the face without the root must be sent.

    It is then in `sets[0]`. Once an earlier branch is linked to the whole clique, the faces that
    are left have been joined there.
    """
    face, common, rest = sets[0], sets[1], sets[2]
    bitsets.clear(face, words)
    bitsets.copy(common, rows[last], words)
    fork, node, steps = leaf, last, 1
    while True:
        bitsets.add(face, node)
        if 0 <= bitsets.first_common(tree.branches[fork], common, words) < node:
            return False
        if fork == 0:
            return True
        fork, node = tree.forks[fork, _PARENT], tree.forks[fork, _MEMBER]
        bitsets.copy(rest, face, words)
        other = _class_of(tree.forks, _leaf_for(tree, words, fork, rest, steps))
        own = _class_of(tree.forks, leaf)
        tree.forks[max(own, other), _LEADER] = min(own, other)
        bitsets.intersect(common, common, rows[node], words)
        steps += 1


@step
def _send(row: Array, root: int, leaf: int, face: Array, members: Array) -> None:
    row[SENDER], row[CLASS] = root, leaf
    bitsets.list_members(face, bitsets.words_for(len(members)), row[MEMBERS:])
    for place in range(MEMBERS, len(row)):
        node = members[row[place]]
        row[place] = row[MEMBERS] if place > MEMBERS and node > row[MEMBERS] else node
        row[MEMBERS] = max(row[MEMBERS], node)


@inline
def _classify(
    root: int, members: Array, words: int, work: Percolator, tree: Tree, faces: Array, board: Array
) -> int:
    """Leaves the classes in the tree. Sends faces into `faces`, unless that has no rows at all."""
    rows, sent = work.subgraph.rows, work.state[SENT]
    bitsets.fill(tree.candidates[0], len(members))
    start, end = _grow(rows, words, faces.shape[1] - MEMBERS - 1, tree, board)
    if start == NONE:
        return TREE_IS_FULL
    for leaf in range(start, end):
        if stopped(board):
            return DONE
        _choose_branches(rows, words, tree, leaf, 1)
        for word in range(words):
            left = tree.branches[leaf, word]
            while left:
                last = (word << 6) + lowest_bit(left)
                if _join_faces(rows, words, tree, leaf, last, work.sets) and len(faces):
                    if sent == len(faces):
                        return FACES_ARE_FULL
                    _send(faces[sent], root, leaf, work.sets[0], members)
                    sent += 1
                left = without_lowest_bit(left)
    for leaf in range(start, end):
        if bitsets.first(tree.branches[leaf], words) != NONE:
            tree.forks[_class_of(tree.forks, leaf), _IS_JOINED] = True
    for row in range(work.state[SENT], sent):
        faces[row, CLASS] = _class_of(tree.forks, faces[row, CLASS])
    work.state[SENT] = sent
    return DONE


@step
def _receive(members: Array, work: Percolator, tree: Tree, faces: Array, classes: Array) -> None:
    words, rest = bitsets.words_for(len(members)), work.sets[0]
    seat(members, work.builder)
    for row in range(len(faces)):
        bitsets.clear(rest, words)
        for node in faces[row, MEMBERS + 1 :]:
            bitsets.add(rest, work.builder.slots[node] - 1)
        leaf = _leaf_for(tree, words, 0, rest, faces.shape[1] - MEMBERS - 1)
        found = _class_of(tree.forks, leaf)
        classes[row] = found if tree.forks[found, _IS_JOINED] else ~found
    unseat(members, work.builder)


@entry
def percolate(
    forward: Lists,
    roots: Array,
    starts: Array,
    faces: Array,
    classes: Array,
    work: Percolator,
    tree: Tree,
    board: Array,
) -> int:
    """Without `starts` this fills `faces`. Returns DONE, or what to enlarge before the next call.

    With `starts`, which says by turn where each root's `faces` begin, it fills their `classes`.
    That of a face in no clique under its root is given as its complement, below zero.
    """
    while not stopped(board):
        turn = next_turn(board) if work.state[TURN] == NONE else work.state[TURN]
        if turn >= len(roots):
            break
        members, room = list_of(forward, roots[turn]), faces[: 0 if len(starts) else len(faces)]
        build(work.subgraph, members, forward, work.builder)
        if 0 < len(members) <= 64:
            outcome = _classify(roots[turn], members, 1, work, tree, room, board)
        else:
            words = bitsets.words_for(len(members))
            outcome = _classify(roots[turn], members, words, work, tree, room, board)
        if stopped(board):
            break
        if outcome != DONE:
            work.state[TURN] = turn
            return outcome
        work.state[TURN] = NONE
        if len(starts):
            first, last = starts[turn], starts[turn + 1]
            _receive(members, work, tree, faces[first:last], classes[first:last])
    return DONE
