"""A root's subgraph as a bit matrix. The root, being linked to every member, is left out.

A member's row and column are its local index. Moving 64 x 64 bits at a time keeps both building and
renumbering free of work per link.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import new_counts, new_sets
from pmgp_core.kernel.compiler import always_inlined, inline, step
from pmgp_core.kernel.csr import CSR, NODE, list_of, prefetch_list
from pmgp_core.kernel.intrinsics import lowest_bit, popcount, take_flags, without_lowest_bit
from pmgp_core.runtime.arrays import Array

_FEW_LINKS = 48  # fewer are mirrored faster one by one than by a transposition


class Subgraph(NamedTuple):
    """An adjacency matrix whose rows are bit sets."""

    rows: Array  # rows[i] is the set of member i's neighbours
    nodes: Array  # nodes[i] is member i's number in the graph that this one was taken from
    block: Array  # 64 words to transpose in


class Builder(NamedTuple):
    """One thread's scratch arrays for building matrices."""

    slots: Array  # per node of the graph: its local index plus one, or zero for an outsider
    flags: Array  # one byte per slot


def new_subgraph(capacity: int) -> Subgraph:
    return Subgraph(new_sets(capacity, capacity), new_counts(capacity), np.empty(64, np.int64))


def new_builder(nodes: int, capacity: int) -> Builder:
    return Builder(np.zeros(nodes, NODE), np.zeros(capacity + 65, np.uint8))


@inline
def assign_slots(members: Array, builder: Builder) -> None:
    """Give each member its local index."""
    for place in range(len(members)):
        builder.slots[members[place]] = place + 1


@inline
def clear_slots(members: Array, builder: Builder) -> None:
    for member in members:
        builder.slots[member] = 0


@inline
def fill_row(row: Array, words: int, listed: Array, builder: Builder) -> int:
    """Make `row` the set of the members among `listed`, and return its size."""
    # Outsiders all raise flag zero, so this loop, the hottest of all, has no branch.
    for other in listed:
        builder.flags[builder.slots[other]] = 1
    size = 0
    for word in range(words):
        row[word] = found = take_flags(builder.flags, (word << 6) + 1)
        size += popcount(found)
    return size


@inline
def build(subgraph: Subgraph, members: Array, forward: CSR, builder: Builder) -> None:
    """Fill in the links among `members`, which `forward` lists once each."""
    mirror(subgraph, len(members), fill_rows(subgraph, members, forward, builder)[0])


@step
def fill_rows(
    subgraph: Subgraph, members: Array, forward: CSR, builder: Builder
) -> tuple[int, int]:
    """Fill in each link in one direction. Returns their number, and a bound on any clique."""
    size, links, longest = len(members), 0, 0
    words = bitsets.words_for(size)
    assign_slots(members, builder)
    for place in range(size):
        subgraph.nodes[place] = members[place]
        prefetch_list(forward, members[place])
    for place in range(size):
        listed = fill_row(subgraph.rows[place], words, list_of(forward, members[place]), builder)
        links, longest = links + listed, max(longest, listed)
    clear_slots(members, builder)
    return links, longest + 1  # a clique's lowest member lists all the others


@always_inlined
def mirror(subgraph: Subgraph, size: int, links: int) -> None:
    """Make the matrix symmetric, after `fill_rows`."""
    if links < _FEW_LINKS * bitsets.words_for(size) ** 2:
        _mirror_links(subgraph.rows, size)
    else:
        _mirror_blocks(subgraph, size)


@step
def _mirror_links(rows: Array, size: int) -> None:
    for member in range(size):
        for word in range(bitsets.words_for(size)):
            left = rows[member, word]
            while left:
                bitsets.add(rows[(word << 6) + lowest_bit(left)], member)
                left = without_lowest_bit(left)


@step
def _mirror_blocks(subgraph: Subgraph, size: int) -> None:
    rows, block = subgraph.rows, subgraph.block
    for band in range(bitsets.words_for(size)):
        height = min(64, size - (band << 6))
        for word in range(bitsets.words_for(size)):
            for line in range(64):
                block[line] = rows[(band << 6) + line, word] if line < height else 0
            bitsets.transpose(block)
            for line in range(min(64, size - (word << 6))):
                rows[(word << 6) + line, band] |= block[line]


@step
def extract(
    part: Subgraph, size: int, whole: Subgraph, chosen: Array, words: int, places: Array
) -> None:
    """Fill in the links among `part.nodes[:size]`: the set `chosen` of `whole`, in any order."""
    block = part.block
    for place in range(size):
        places[part.nodes[place]] = place
    for band in range(bitsets.words_for(size)):
        height = min(64, size - (band << 6))
        for word in range(words):
            left = chosen[word]
            if left:
                for line in range(height):
                    block[line] = whole.rows[part.nodes[(band << 6) + line], word]
                for line in range(height, 64):
                    block[line] = 0
                bitsets.transpose(block)
            while left:
                line = lowest_bit(left)
                part.rows[places[(word << 6) + line], band] = block[line]
                left = without_lowest_bit(left)
