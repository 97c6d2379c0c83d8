"""Branch and bound with a bit-parallel colouring bound (San Segundo and others' BBMC, 2011).

A clique takes at most one node from each colour class. So if the current clique may grow by k
without exceeding the lower bound, k classes of candidates need no branch: any better clique has a
node outside them. Unit propagation adds more nodes to this non-branching set (the idea of Li and
Quan's MaxCLQ, 2010). The search has a stack of its own, so that depth costs no C stack.
"""

from typing import NamedTuple

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE, new_counts, new_sets
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.intrinsics import atomic_read, lowest_bit, without_lowest_bit
from pmgp_core.kernel.shared_state import IDLE, stopped
from pmgp_core.runtime.arrays import Array

BACK_AT_ROOT = 1  # as after a clique of one node, the search goes on at depth 0


class SearchStack(NamedTuple):
    """The state of a branch and bound, by depth."""

    path: Array  # the current clique
    branches: Array  # per depth: the candidates still to branch on
    non_branching: Array  # per depth: the candidates that hold no better clique by themselves
    classes: Array  # the colour classes at the current depth
    unused: Array  # the classes that are in no conflict yet
    forced: Array  # the one node left in each class that propagation has reached
    live: Array  # a set to work in


def new_stack(capacity: int) -> SearchStack:
    return SearchStack(
        path=new_counts(capacity),
        branches=new_sets(capacity + 2, capacity),
        non_branching=new_sets(capacity + 2, capacity),
        classes=new_sets(capacity + 1, capacity),
        unused=new_counts(capacity),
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
            eligible, coloured = members[word], 0
            while eligible:
                bit = lowest_bit(eligible)
                row = rows[(word << 6) + bit]
                coloured |= 1 << bit
                eligible = without_lowest_bit(eligible) & ~row[word]
                for later in range(word + 1, words):
                    members[later] &= ~row[later]
            members[word] = coloured
            uncoloured[word] &= ~coloured
        made += 1
    return made


@inline
def _propagate(rows: Array, node: int, words: int, stack: SearchStack, unused: int) -> int:
    """Take `node`, then each node that is the last of its class, until a class runs empty.

    The classes reached move to the front of `stack.unused`. Returns the place of the empty one.
    """
    bitsets.copy(stack.live, rows[node], words)
    reached, before = 0, NONE
    while reached > before:
        before = reached
        for place in range(reached, unused):
            index = stack.unused[place]
            left = bitsets.count_common(stack.classes[index], stack.live, words)
            if left <= 1:
                stack.unused[place], stack.unused[reached] = stack.unused[reached], index
                if left == 0:
                    return reached
                last = bitsets.first_common(stack.classes[index], stack.live, words)
                stack.forced[reached] = last
                bitsets.intersect(stack.live, stack.live, rows[last], words)
                reached += 1
    return NONE


@inline
def _use_conflict(
    rows: Array, node: int, words: int, stack: SearchStack, unused: int, empty: int
) -> int:
    """Retire the empty class and those that emptied it. Returns how many stay unused."""
    to_exclude = stack.live
    bitsets.clear(to_exclude, words)
    for place in range(empty, -1, -1):
        forced = node if place == empty else stack.forced[place]
        excludes = 0
        for word in range(words):
            excludes |= to_exclude[word] & ~rows[forced, word]
        if excludes or place == empty:
            members = stack.classes[stack.unused[place]]
            for word in range(words):
                to_exclude[word] &= rows[forced, word]
                to_exclude[word] |= members[word] & rows[node, word]
            bitsets.remove(to_exclude, forced)
            unused -= 1
            stack.unused[place] = stack.unused[unused]
    return unused


@inline
def _choose_branches(rows: Array, words: int, stack: SearchStack, depth: int, room: int) -> None:
    """Split the candidates into branches and a non-branching set.

    The latter holds no clique of more than `room` nodes.
    """
    branches, non_branching = stack.branches[depth], stack.non_branching[depth]
    bitsets.copy(non_branching, branches, words)
    unused = colour(rows, branches, words, stack.classes, room)
    for index in range(unused):
        stack.unused[index] = index
    node = bitsets.first(branches, words)
    while node != NONE:
        # With the classes of a conflict, the node adds nothing to their bound.
        empty = _propagate(rows, node, words, stack, unused)
        if empty == NONE:
            break
        unused = _use_conflict(rows, node, words, stack, unused, empty)
        bitsets.remove(branches, node)
        node = bitsets.first(branches, words)
    for word in range(words):
        non_branching[word] &= ~branches[word]


@inline
def search_on(
    rows: Array, words: int, stack: SearchStack, depth: int, lower_bound: int, shared: Array
) -> int:
    """Go on from `depth`, or start if that is NONE. Returns as `next_clique` does."""
    fresh = depth == NONE
    depth = max(depth, 0)
    while depth >= 0 and not stopped(shared):
        if fresh:
            _choose_branches(rows, words, stack, depth, lower_bound - depth)
        node = bitsets.first(stack.branches[depth], words)
        if node == NONE:
            depth, fresh = depth - 1, False
            if depth == 0 and atomic_read(shared, IDLE):
                return BACK_AT_ROOT
            continue
        stack.path[depth] = node
        fresh = bitsets.intersect(
            stack.branches[depth + 1], stack.non_branching[depth], rows[node], words
        )
        bitsets.remove(stack.branches[depth], node)
        bitsets.add(stack.non_branching[depth], node)
        if fresh:
            depth += 1
        elif depth >= lower_bound:
            return depth + 1
    return 0


@step
def next_clique(
    rows: Array, size: int, stack: SearchStack, last: int, lower_bound: int, shared: Array
) -> int:
    """Search on to a clique of more than `lower_bound` nodes, and return its size, or else 0.

    The clique is in `stack.path`. `last` is what the previous call returned, or 0 to start. Once
    some thread is idle, this also returns BACK_AT_ROOT between the branches of depth 0.
    """
    if last == 0:
        bitsets.fill(stack.branches[0], size)
    # With a constant number of words, the loops over them vanish.
    if size <= 64:
        return search_on(rows, 1, stack, last - 1, lower_bound, shared)
    if size <= 128:
        return search_on(rows, 2, stack, last - 1, lower_bound, shared)
    return search_on(rows, bitsets.words_for(size), stack, last - 1, lower_bound, shared)
