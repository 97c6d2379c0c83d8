"""Counts the maximal cliques of the whole graph, each under its lowest-ranked member.

This is the search of Bron and Kerbosch (1973) with Tomita's pivot (2006), in the degeneracy order
of Eppstein, Löffler and Strash (2010). A root's neighbours of lower rank lie outside its subgraph,
but belong to the excluded set: a clique that such an outsider could join is not maximal. All state
is in arrays, so the search can stop when its output is full, and go on later.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE, new_counts, new_sets
from pmgp_core.kernel.compiler import entry, inline, step
from pmgp_core.kernel.csr import CSR, length_of, list_of, new_csr, prefetch_lists
from pmgp_core.kernel.intrinsics import lowest_bit, without_lowest_bit
from pmgp_core.kernel.shared_state import claim_root, stopped
from pmgp_core.kernel.subgraph import (
    Builder,
    Subgraph,
    assign_slots,
    build,
    clear_slots,
    fill_row,
    new_builder,
    new_subgraph,
)
from pmgp_core.runtime.arrays import Array

# A clique's score is its size, and below that the sum of its members' hashes. So which of equal
# size are kept does not depend on the order in which they were found.
HASH_RANGE = 1 << 40

ROOT, DEPTH, LENGTH, TOTAL, WRITTEN, MIN_SCORE = range(6)
_OUTPUT_SIZE = 1 << 16


class PivotStack(NamedTuple):
    """The state of the search under one root. All but the last three are by depth."""

    candidates: Array
    excluded: Array  # the members whose cliques have been counted
    branches: Array
    outsiders_left: Array  # the first so many of `outsiders` are linked to the whole path
    path_length: Array
    outsiders: Array  # the root's lower neighbours, each as the set of its links to members
    path: Array
    joined: Array  # the set that was last put on the path


class Tally(NamedTuple):
    """What one thread has counted, and the cliques that it has written out."""

    state: Array  # ROOT to MIN_SCORE
    by_size: Array
    by_node: Array
    by_member: Array  # of the current subgraph
    written: CSR  # the cliques whose score is at least MIN_SCORE
    scores: Array


class CliqueCounter(NamedTuple):
    """One thread's arrays."""

    builder: Builder
    subgraph: Subgraph
    stack: PivotStack
    tally: Tally


def new_counter(nodes: int, capacity: int, most_outsiders: int) -> CliqueCounter:
    stack = PivotStack(
        candidates=new_sets(capacity + 1, capacity),
        excluded=new_sets(capacity + 1, capacity),
        branches=new_sets(capacity + 1, capacity),
        outsiders_left=new_counts(capacity),
        path_length=new_counts(capacity),
        outsiders=new_sets(most_outsiders + 1, capacity),
        path=new_counts(capacity),
        joined=new_sets(1, capacity)[0],
    )
    tally = Tally(
        state=np.zeros(32, np.int64),  # padded, so that no two threads write to one cache line
        by_size=np.zeros(capacity + 1, np.int64),
        by_node=np.zeros(nodes, np.int64),
        by_member=np.zeros(capacity + 16, np.int64),
        written=new_csr(_OUTPUT_SIZE + capacity, _OUTPUT_SIZE + capacity),
        scores=np.empty(_OUTPUT_SIZE + capacity, np.int64),
    )
    tally.state[DEPTH] = NONE
    return CliqueCounter(new_builder(nodes, capacity), new_subgraph(capacity), stack, tally)


@step
def _begin(root: int, forward: CSR, backward: CSR, least: int, counter: CliqueCounter) -> bool:
    """Set up a root's search. Returns False if an outsider is linked to every member."""
    members, lower, stack = list_of(forward, root), list_of(backward, root), counter.stack
    size, words, outsiders, links = len(members), bitsets.words_for(len(members)), 0, NONE
    assign_slots(members, counter.builder)
    for place in range(len(lower)):
        prefetch_lists(forward, lower, place, len(lower))
        if length_of(forward, lower[place]) >= least:
            listed = list_of(forward, lower[place])
            links = fill_row(stack.outsiders[outsiders], words, listed, counter.builder)
            outsiders += links >= least - 1
            if links == size:
                break
    clear_slots(members, counter.builder)
    if links == size:
        return False
    build(counter.subgraph, members, forward, counter.builder)
    for word in range(words + (size == 0)):
        stack.candidates[0, word] = stack.excluded[0, word] = stack.joined[word] = 0
    bitsets.fill(stack.candidates[0], size)
    stack.outsiders_left[0] = outsiders
    return True


@step
def _write(length: int, hashes: Array, counter: CliqueCounter) -> bool:
    """Write out the current clique if its score is high enough. Returns whether that is full."""
    state, written, nodes = counter.tally.state, counter.tally.written, counter.subgraph.nodes
    start = written.offsets[state[WRITTEN]]
    written.nodes[start + length], tie_break = state[ROOT], hashes[state[ROOT]]
    for place in range(length):
        written.nodes[start + place] = node = nodes[counter.stack.path[place]]
        tie_break += hashes[node]
    score = (length + 1) * HASH_RANGE + (tie_break & (HASH_RANGE - 1))
    if score >= state[MIN_SCORE]:
        counter.tally.scores[state[WRITTEN]] = score
        state[WRITTEN] += 1
        written.offsets[state[WRITTEN]] = start + length + 1
    return bool(written.offsets[state[WRITTEN]] >= _OUTPUT_SIZE)


@inline
def _best_linked(rows: Array, words: int, nodes: Array, candidates: Array) -> tuple[int, int]:
    """Return the one of `nodes` that is linked to the most candidates, and to how many."""
    best = NONE
    for word in range(words):
        left = nodes[word]
        while left:
            node = (word << 6) + lowest_bit(left)
            best = max(best, bitsets.count_common(rows[node], candidates, words) << 32 | node)
            left = without_lowest_bit(left)
    return best & 0xFFFFFFFF, best >> 32


@inline
def _filter_outsiders(stack: PivotStack, depth: int, words: int, size: int) -> tuple[int, int]:
    """Move the outsiders that could still join the clique to the front.

    Returns the one that is linked to the most candidates, and to how many.
    """
    outsiders, candidates, kept, best = stack.outsiders, stack.candidates[depth], 0, NONE
    for place in range(stack.outsiders_left[depth]):
        lacks = 0
        for word in range(words):
            lacks |= stack.joined[word] & ~outsiders[place, word]
        if not lacks:
            links = bitsets.count_common(outsiders[place], candidates, words)
            if links == size:
                return place, links
            if links:
                for word in range(words):
                    outsiders[place, word], outsiders[kept, word] = (
                        outsiders[kept, word],
                        outsiders[place, word],
                    )
                best = max(best, links << 32 | kept)
                kept += 1
    stack.outsiders_left[depth] = kept
    return best & 0xFFFFFFFF, best >> 32


@inline
def _search(
    words: int, fresh: bool, least: int, hashes: Array, counter: CliqueCounter, shared: Array
) -> None:
    """Search until the root is done, the output is full, or the search is stopped."""
    rows, stack, tally = counter.subgraph.rows, counter.stack, counter.tally
    candidates, excluded, branches = stack.candidates, stack.excluded, stack.branches
    depth, length, total = tally.state[DEPTH], tally.state[LENGTH], tally.state[TOTAL]
    written_from = tally.state[MIN_SCORE] // HASH_RANGE
    while depth >= 0 and not stopped(shared):
        if fresh:
            fresh, size, best = False, bitsets.count(candidates[depth], words), NONE
            if length + 1 + size < least:
                depth -= 1
                continue
            # A candidate that is linked to all the others is in every maximal clique.
            before = length
            for word in range(words):
                left = candidates[depth, word]
                while left:
                    node = (word << 6) + lowest_bit(left)
                    links = bitsets.count_common(rows[node], candidates[depth], words)
                    stack.path[length] = node
                    length += links == size - 1
                    best = max(best, NONE if links == size - 1 else links << 32 | node)
                    left = without_lowest_bit(left)
            for node in stack.path[before:length]:
                tally.by_member[node] -= total
                bitsets.add(stack.joined, node)
                bitsets.remove(candidates[depth], node)
                bitsets.intersect(excluded[depth], excluded[depth], rows[node], words)
            size, most = size - (length - before), (best >> 32) - (length - before)
            pivot = rows[best & 0xFFFFFFFF if size else 0]
            node, links = _best_linked(rows, words, excluded[depth], candidates[depth])
            if links >= most and links > 0:
                pivot, most = rows[node], links
            if links < size:
                node, links = _filter_outsiders(stack, depth, words, size)
                if links >= most and links > 0:
                    pivot = stack.outsiders[node]
            if links == size or size == 0:
                depth -= 1
                if links < size:
                    total += 1
                    tally.by_size[length + 1] += 1
                    if length + 1 >= written_from and _write(length, hashes, counter):
                        break
                continue
            stack.path_length[depth] = length
            for word in range(words):
                branches[depth, word] = candidates[depth, word] & ~pivot[word]
        node = bitsets.first(branches[depth], words)
        if node == NONE:
            depth -= 1
            continue
        # A member is in as many cliques as the total grew by while it was on the path.
        while length > stack.path_length[depth]:
            length -= 1
            tally.by_member[stack.path[length]] += total
        tally.by_member[node] -= total
        stack.path[length], length = node, length + 1
        bitsets.clear(stack.joined, words)
        bitsets.add(stack.joined, node)
        bitsets.intersect(candidates[depth + 1], candidates[depth], rows[node], words)
        bitsets.intersect(excluded[depth + 1], excluded[depth], rows[node], words)
        bitsets.remove(branches[depth], node)
        bitsets.remove(candidates[depth], node)
        bitsets.add(excluded[depth], node)
        stack.outsiders_left[depth + 1] = stack.outsiders_left[depth]
        depth, fresh = depth + 1, True
    tally.state[DEPTH], tally.state[LENGTH], tally.state[TOTAL] = depth, length, total


@step
def _finish(members: Array, counter: CliqueCounter) -> None:
    """Add a finished root's counts to those of the graph's nodes."""
    tally = counter.tally
    for member in counter.stack.path[: tally.state[LENGTH]]:
        tally.by_member[member] += tally.state[TOTAL]
    for place in range(len(members)):
        tally.by_node[members[place]] += tally.by_member[place]
        tally.by_member[place] = 0
    tally.by_node[tally.state[ROOT]] += tally.state[TOTAL]


@entry
def count_cliques(
    forward: CSR,
    backward: CSR,
    roots: Array,
    least: int,
    hashes: Array,
    counter: CliqueCounter,
    shared: Array,
) -> bool:
    """Count the maximal cliques of at least `least` members.

    Returns True if the caller must empty the output and call again.
    """
    state, written = counter.tally.state, counter.tally.written
    while not stopped(shared):
        if written.offsets[state[WRITTEN]] >= _OUTPUT_SIZE:
            return True
        fresh = state[DEPTH] == NONE
        if fresh:
            index = claim_root(shared)
            if index >= len(roots):
                break
            if not _begin(roots[index], forward, backward, least, counter):
                continue
            state[ROOT], state[DEPTH], state[LENGTH], state[TOTAL] = roots[index], 0, 0, 0
        members = list_of(forward, state[ROOT])
        if len(members) <= 64:
            _search(1, fresh, least, hashes, counter, shared)
        elif len(members) <= 128:
            _search(2, fresh, least, hashes, counter, shared)
        else:
            _search(bitsets.words_for(len(members)), fresh, least, hashes, counter, shared)
        if state[DEPTH] == NONE:
            _finish(members, counter)
    return False
