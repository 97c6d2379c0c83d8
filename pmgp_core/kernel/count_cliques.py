"""The maximal cliques of the whole graph, counted under their lowest-ranked members.

This is Bron and Kerbosch's search with Tomita's pivot. A root's neighbours of lower rank are its
rivals: a clique that one of them could join is not maximal. All state is in arrays, so the search
can stop when its output is full, and go on later.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import next_turn, stopped
from pmgp_core.kernel.compiler import entry, inline, step
from pmgp_core.kernel.lists import Lists, length_of, list_of, new_lists, prefetch_lists
from pmgp_core.kernel.machine import lowest_bit, without_lowest_bit
from pmgp_core.kernel.subgraph import (
    Builder,
    Subgraph,
    build,
    fill_row,
    new_builder,
    new_counts,
    new_sets,
    new_subgraph,
    seat,
    unseat,
)
from pmgp_core.runtime.arrays import Array

# A clique's score is its size, and below that the sum of its members' lots. So which of equal
# size are kept does not depend on the order in which they were found.
LOTS = 1 << 40

ROOT, DEPTH, HELD, TOTAL, WRITTEN, FLOOR = range(6)
_ROOM = 1 << 16


class Stack(NamedTuple):
    """By depth, but for the last three."""

    candidates: Array
    excluded: Array  # members whose cliques have been counted
    branches: Array
    rivals_left: Array  # the first so many of `rivals` are linked to all that is held
    held: Array  # how much of the path
    rivals: Array  # each one's neighbours among the members
    path: Array
    joined: Array  # the set that was last put on the path


class Tally(NamedTuple):
    state: Array  # ROOT to FLOOR
    by_size: Array
    by_node: Array
    by_member: Array  # of the current subgraph
    written: Lists  # the cliques whose score is at least the floor
    scores: Array


class Counter(NamedTuple):
    builder: Builder
    subgraph: Subgraph
    stack: Stack
    tally: Tally


def new_counter(nodes: int, capacity: int, most_rivals: int) -> Counter:
    stack = Stack(
        candidates=new_sets(capacity + 1, capacity),
        excluded=new_sets(capacity + 1, capacity),
        branches=new_sets(capacity + 1, capacity),
        rivals_left=new_counts(capacity),
        held=new_counts(capacity),
        rivals=new_sets(most_rivals + 1, capacity),
        path=new_counts(capacity),
        joined=new_sets(1, capacity)[0],
    )
    tally = Tally(
        state=np.zeros(32, np.int64),  # padded, so that no two threads write to one cache line
        by_size=np.zeros(capacity + 1, np.int64),
        by_node=np.zeros(nodes, np.int64),
        by_member=np.zeros(capacity + 16, np.int64),
        written=new_lists(_ROOM + capacity, _ROOM + capacity),
        scores=np.empty(_ROOM + capacity, np.int64),
    )
    tally.state[DEPTH] = NONE
    return Counter(new_builder(nodes, capacity), new_subgraph(capacity), stack, tally)


@step
def _begin(root: int, forward: Lists, backward: Lists, least: int, counter: Counter) -> bool:
    """Set up the search, unless some rival is linked to every member."""
    members, lower, stack = list_of(forward, root), list_of(backward, root), counter.stack
    size, words, rivals, links = len(members), bitsets.words_for(len(members)), 0, NONE
    seat(members, counter.builder)
    for place in range(len(lower)):
        prefetch_lists(forward, lower, place, len(lower))
        if length_of(forward, lower[place]) >= least:
            listed = list_of(forward, lower[place])
            links = fill_row(stack.rivals[rivals], words, listed, counter.builder)
            rivals += links >= least - 1
            if links == size:
                break
    unseat(members, counter.builder)
    if links == size:
        return False
    build(counter.subgraph, members, forward, counter.builder)
    for word in range(words + (size == 0)):
        stack.candidates[0, word] = stack.excluded[0, word] = stack.joined[word] = 0
    bitsets.fill(stack.candidates[0], size)
    stack.rivals_left[0] = rivals
    return True


@step
def _write(held: int, lots: Array, counter: Counter) -> bool:
    """Returns whether the output is now full."""
    state, written, nodes = counter.tally.state, counter.tally.written, counter.subgraph.nodes
    start = written.offsets[state[WRITTEN]]
    written.nodes[start + held], drawn = state[ROOT], lots[state[ROOT]]
    for place in range(held):
        written.nodes[start + place] = node = nodes[counter.stack.path[place]]
        drawn += lots[node]
    score = (held + 1) * LOTS + (drawn & (LOTS - 1))
    if score >= state[FLOOR]:
        counter.tally.scores[state[WRITTEN]] = score
        state[WRITTEN] += 1
        written.offsets[state[WRITTEN]] = start + held + 1
    return bool(written.offsets[state[WRITTEN]] >= _ROOM)


@inline
def _best_linked(rows: Array, words: int, nodes: Array, candidates: Array) -> tuple[int, int]:
    """Of `nodes`, the one linked to the most candidates, and their number."""
    best = NONE
    for word in range(words):
        left = nodes[word]
        while left:
            node = (word << 6) + lowest_bit(left)
            best = max(best, bitsets.count_common(rows[node], candidates, words) << 32 | node)
            left = without_lowest_bit(left)
    return best & 0xFFFFFFFF, best >> 32


@inline
def _sift_rivals(stack: Stack, depth: int, words: int, size: int) -> tuple[int, int]:
    """Move those that are still rivals to the front. Returns the best linked, as above."""
    rivals, candidates, kept, best = stack.rivals, stack.candidates[depth], 0, NONE
    for place in range(stack.rivals_left[depth]):
        lacks = 0
        for word in range(words):
            lacks |= stack.joined[word] & ~rivals[place, word]
        if not lacks:
            links = bitsets.count_common(rivals[place], candidates, words)
            if links == size:
                return place, links
            if links:
                for word in range(words):
                    rivals[place, word], rivals[kept, word] = (
                        rivals[kept, word],
                        rivals[place, word],
                    )
                best = max(best, links << 32 | kept)
                kept += 1
    stack.rivals_left[depth] = kept
    return best & 0xFFFFFFFF, best >> 32


@inline
def _search(
    words: int, fresh: bool, least: int, lots: Array, counter: Counter, board: Array
) -> None:
    """Until the root is done, the output is full, or the board says stop."""
    rows, stack, tally = counter.subgraph.rows, counter.stack, counter.tally
    candidates, excluded, branches = stack.candidates, stack.excluded, stack.branches
    depth, held, total = tally.state[DEPTH], tally.state[HELD], tally.state[TOTAL]
    written_from = tally.state[FLOOR] // LOTS
    while depth >= 0 and not stopped(board):
        if fresh:
            fresh, size, best = False, bitsets.count(candidates[depth], words), NONE
            if held + 1 + size < least:
                depth -= 1
                continue
            # A candidate that is linked to all the others is in every maximal clique.
            before = held
            for word in range(words):
                left = candidates[depth, word]
                while left:
                    node = (word << 6) + lowest_bit(left)
                    links = bitsets.count_common(rows[node], candidates[depth], words)
                    stack.path[held] = node
                    held += links == size - 1
                    best = max(best, NONE if links == size - 1 else links << 32 | node)
                    left = without_lowest_bit(left)
            for node in stack.path[before:held]:
                tally.by_member[node] -= total
                bitsets.add(stack.joined, node)
                bitsets.remove(candidates[depth], node)
                bitsets.intersect(excluded[depth], excluded[depth], rows[node], words)
            size, most = size - (held - before), (best >> 32) - (held - before)
            pivot = rows[best & 0xFFFFFFFF if size else 0]
            node, links = _best_linked(rows, words, excluded[depth], candidates[depth])
            if links >= most and links > 0:
                pivot, most = rows[node], links
            if links < size:
                node, links = _sift_rivals(stack, depth, words, size)
                if links >= most and links > 0:
                    pivot = stack.rivals[node]
            if links == size or size == 0:
                depth -= 1
                if links < size:
                    total += 1
                    tally.by_size[held + 1] += 1
                    if held + 1 >= written_from and _write(held, lots, counter):
                        break
                continue
            stack.held[depth] = held
            for word in range(words):
                branches[depth, word] = candidates[depth, word] & ~pivot[word]
        node = bitsets.first(branches[depth], words)
        if node == NONE:
            depth -= 1
            continue
        # A member is in as many cliques as the total grew by while it was held.
        while held > stack.held[depth]:
            held -= 1
            tally.by_member[stack.path[held]] += total
        tally.by_member[node] -= total
        stack.path[held], held = node, held + 1
        bitsets.clear(stack.joined, words)
        bitsets.add(stack.joined, node)
        bitsets.intersect(candidates[depth + 1], candidates[depth], rows[node], words)
        bitsets.intersect(excluded[depth + 1], excluded[depth], rows[node], words)
        bitsets.remove(branches[depth], node)
        bitsets.remove(candidates[depth], node)
        bitsets.add(excluded[depth], node)
        stack.rivals_left[depth + 1] = stack.rivals_left[depth]
        depth, fresh = depth + 1, True
    tally.state[DEPTH], tally.state[HELD], tally.state[TOTAL] = depth, held, total


@step
def _finish(members: Array, counter: Counter) -> None:
    tally = counter.tally
    for member in counter.stack.path[: tally.state[HELD]]:
        tally.by_member[member] += tally.state[TOTAL]
    for place in range(len(members)):
        tally.by_node[members[place]] += tally.by_member[place]
        tally.by_member[place] = 0
    tally.by_node[tally.state[ROOT]] += tally.state[TOTAL]


@entry
def count_cliques(
    forward: Lists,
    backward: Lists,
    roots: Array,
    least: int,
    lots: Array,
    counter: Counter,
    board: Array,
) -> bool:
    """Those of at least `least` members. Returns whether to empty the output and call again."""
    state, written = counter.tally.state, counter.tally.written
    while not stopped(board):
        if written.offsets[state[WRITTEN]] >= _ROOM:
            return True
        fresh = state[DEPTH] == NONE
        if fresh:
            turn = next_turn(board)
            if turn >= len(roots):
                break
            if not _begin(roots[turn], forward, backward, least, counter):
                continue
            state[ROOT], state[DEPTH], state[HELD], state[TOTAL] = roots[turn], 0, 0, 0
        members = list_of(forward, state[ROOT])
        if len(members) <= 64:
            _search(1, fresh, least, lots, counter, board)
        elif len(members) <= 128:
            _search(2, fresh, least, lots, counter, board)
        else:
            _search(bitsets.words_for(len(members)), fresh, least, lots, counter, board)
        if state[DEPTH] == NONE:
            _finish(members, counter)
    return False
