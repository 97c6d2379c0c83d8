"""Adjacency lists in compressed sparse rows (CSR), and the linear passes that make them."""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel.compiler import Array, entry, inline, view

NODE = np.uint32  # unsigned, so that indexing by a node needs no check for a negative


class Lists(NamedTuple):
    """Node v's list is `nodes[offsets[v]:offsets[v + 1]]`."""

    offsets: Array
    nodes: Array


def new_lists(count: int, entries: int) -> Lists:
    """Room for `count` lists, and for the spare entry that branch-free filters overwrite."""
    return Lists(np.zeros(count + 1, np.int64), np.empty(entries + 1, NODE))


@view
def list_of(lists: Lists, node: int) -> Array:
    return lists.nodes[lists.offsets[node] : lists.offsets[node + 1]]


@inline
def length_of(lists: Lists, node: int) -> int:
    return int(lists.offsets[node + 1] - lists.offsets[node])


@entry
def scatter(sources: Array, targets: Array, ends: Array, lists: Lists) -> None:
    """List each link under both of its nodes. `ends` starts as a copy of the offsets."""
    for link in range(len(sources)):
        source, target = sources[link], targets[link]
        lists.nodes[ends[source]] = target
        ends[source] += 1
        lists.nodes[ends[target]] = source
        ends[target] += 1


@entry
def sort_and_clean(raw: Lists, ends: Array, clean: Lists) -> None:
    """Sort symmetric lists by transposing them, without self-loops and repeats.

    `ends` starts as a copy of the raw offsets.
    """
    count = len(raw.offsets) - 1
    for node in range(count):
        for other in list_of(raw, node):
            end = ends[other]
            if other != node and (end == raw.offsets[other] or clean.nodes[end - 1] != node):
                clean.nodes[end] = node
                ends[other] = end + 1
    filled = 0
    for node in range(count):
        for place in range(raw.offsets[node], ends[node]):
            clean.nodes[filled] = clean.nodes[place]
            filled += 1
        clean.offsets[node + 1] = filled


@entry
def keep_higher_ranked(graph: Lists, ranks: Array, forward: Lists) -> None:
    """Give each node its neighbours of higher rank, so that every link is listed once."""
    filled = 0
    for node in range(len(ranks)):
        rank = ranks[node]
        for other in list_of(graph, node):
            forward.nodes[filled] = other
            filled += ranks[other] > rank
        forward.offsets[node + 1] = filled
