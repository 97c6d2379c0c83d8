"""Branch and bound with a colouring bound, on a stack of its own so that depth costs no C stack.

A clique takes at most one node from each colour class. So if the clique in hand may grow by k
without beating the best, k classes of candidates need no branch: any better clique has a node
outside them. Unit propagation then spares more nodes (the idea of Li and Quan's MaxCLQ, 2010).
"""

from typing import NamedTuple

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import IDLE, stopped
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.machine import atomic_read, lowest_bit, without_lowest_bit
from pmgp_core.kernel.subgraph import new_counts, new_sets
from pmgp_core.runtime.arrays import Array

AT_THE_TOP = 1  # as after a clique of one node, the walk goes on with the next branch of depth 0


class Tree(NamedTuple):
    path: Array  # the clique in hand
    branches: Array  # per depth: the candidates still to branch on
    settled: Array  # per depth: the candidates that hold no better clique by themselves
    classes: Array  # the colour classes at the current depth
    unspent: Array  # the classes that have not yet served to spare a node
    forced: Array  # the one node left in each class that propagation has reached
    live: Array  # a set to work in


def new_tree(capacity: int) -> Tree:
    return Tree(
        path=new_counts(capacity),
        branches=new_sets(capacity + 2, capacity),
        settled=new_sets(capacity + 2, capacity),
        classes=new_sets(capacity + 1, capacity),
        unspent=new_counts(capacity),
        forced=new_counts(capacity),
        live=new_sets(1, capacity)[0],
    )


@inline
def colour(rows: Array, uncoloured: Array, words: int, classes: Array, most: int) -> int:
    """Move nodes into at most `most` classes of unlinked nodes. Returns the classes made."""
    made = 0
    while made < most and bitsets.first(uncoloured, words) != NONE:
        members = classes[made]
        bitsets.copy(members, uncoloured, words)
        for word in range(words):
            eligible, taken = members[word], 0
            while eligible:
                bit = lowest_bit(eligible)
                row = rows[(word << 6) + bit]
                taken |= 1 << bit
                eligible = without_lowest_bit(eligible) & ~row[word]
                for later in range(word + 1, words):
                    members[later] &= ~row[later]
            members[word] = taken
            uncoloured[word] &= ~taken
        made += 1
    return made


@inline
def _propagate(rows: Array, node: int, words: int, tree: Tree, unspent: int) -> int:
    """Take `node`, then each node that is the last of its class, until a class runs empty.

    The classes reached move to the front of `tree.unspent`. Returns the place of the empty one.
    """
    bitsets.copy(tree.live, rows[node], words)
    reached, before = 0, NONE
    while reached > before:
        before = reached
        for place in range(reached, unspent):
            index = tree.unspent[place]
            left = bitsets.count_common(tree.classes[index], tree.live, words)
            if left <= 1:
                tree.unspent[place], tree.unspent[reached] = tree.unspent[reached], index
                if left == 0:
                    return reached
                last = bitsets.first_common(tree.classes[index], tree.live, words)
                tree.forced[reached] = last
                bitsets.intersect(tree.live, tree.live, rows[last], words)
                reached += 1
    return NONE


@inline
def _spend_conflict(
    rows: Array, node: int, words: int, tree: Tree, unspent: int, empty: int
) -> int:
    """Retire the empty class and those that emptied it. Returns how many classes stay unspent."""
    to_exclude = tree.live
    bitsets.clear(to_exclude, words)
    for place in range(empty, -1, -1):
        forced = node if place == empty else tree.forced[place]
        excludes = 0
        for word in range(words):
            excludes |= to_exclude[word] & ~rows[forced, word]
        if excludes or place == empty:
            members = tree.classes[tree.unspent[place]]
            for word in range(words):
                to_exclude[word] &= rows[forced, word]
                to_exclude[word] |= members[word] & rows[node, word]
            bitsets.remove(to_exclude, forced)
            unspent -= 1
            tree.unspent[place] = tree.unspent[unspent]
    return unspent


@inline
def _choose_branches(rows: Array, words: int, tree: Tree, depth: int, room: int) -> None:
    """Settle candidates that together hold no clique of more than `room` nodes."""
    branches, settled = tree.branches[depth], tree.settled[depth]
    bitsets.copy(settled, branches, words)
    unspent = colour(rows, branches, words, tree.classes, room)
    for index in range(unspent):
        tree.unspent[index] = index
    node = bitsets.first(branches, words)
    while node != NONE:
        # With the classes of a conflict, the node adds nothing to their bound.
        empty = _propagate(rows, node, words, tree, unspent)
        if empty == NONE:
            break
        unspent = _spend_conflict(rows, node, words, tree, unspent, empty)
        bitsets.remove(branches, node)
        node = bitsets.first(branches, words)
    for word in range(words):
        settled[word] &= ~branches[word]


@inline
def _walk(rows: Array, words: int, tree: Tree, depth: int, beat: int, board: Array) -> int:
    fresh = depth == NONE
    depth = max(depth, 0)
    while depth >= 0 and not stopped(board):
        if fresh:
            _choose_branches(rows, words, tree, depth, beat - depth)
        node = bitsets.first(tree.branches[depth], words)
        if node == NONE:
            depth, fresh = depth - 1, False
            if depth == 0 and atomic_read(board, IDLE):
                return AT_THE_TOP
            continue
        tree.path[depth] = node
        fresh = bitsets.intersect(tree.branches[depth + 1], tree.settled[depth], rows[node], words)
        bitsets.remove(tree.branches[depth], node)
        bitsets.add(tree.settled[depth], node)
        if fresh:
            depth += 1
        elif depth >= beat:
            return depth + 1
    return 0


@step
def next_clique(rows: Array, size: int, tree: Tree, last: int, beat: int, board: Array) -> int:
    """Walk on to a clique of more than `beat` nodes, and return its size; 0 if there is none.

    The clique is in `tree.path`. `last` is what the previous call returned, or 0 to start.
    While the board has idle threads, this also returns between the branches of depth 0.
    """
    if last == 0:
        bitsets.fill(tree.branches[0], size)
    # With a constant number of words, the loops over them vanish.
    if size <= 64:
        return _walk(rows, 1, tree, last - 1, beat, board)
    if size <= 128:
        return _walk(rows, 2, tree, last - 1, beat, board)
    return _walk(rows, bitsets.words_for(size), tree, last - 1, beat, board)
