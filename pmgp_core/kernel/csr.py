"""Adjacency lists in compressed sparse rows (CSR), and the linear passes that make them."""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.compiler import always_inlined, entry, inline, step
from pmgp_core.kernel.intrinsics import prefetch
from pmgp_core.runtime.arrays import Array

NODE = np.uint32  # unsigned, so that indexing by a node needs no check for a negative

# In a large graph nearly every visit to a node misses the cache. Loops ask for their data this many
# steps early, and twice as early for what says where that data is.
_LISTS_AHEAD, _ENTRIES_AHEAD = 6, 24
_ENTRIES_IN_A_CACHE_LINE = 16


class CSR(NamedTuple):
    """Node v's list is `nodes[offsets[v]:offsets[v + 1]]`."""

    offsets: Array
    nodes: Array


class Chosen(NamedTuple):
    """A subset of a graph's nodes. A filter asks the bit set, which fits the cache."""

    nodes: Array  # ascending, and one spare entry
    wanted: Array  # the same as a set
    places: Array  # per node of the graph


def new_chosen(count: int, nodes: int) -> Chosen:
    wanted = np.empty(nodes // 64 + 1, np.int64)
    return Chosen(np.empty(count + 1, NODE), wanted, np.empty(nodes, NODE))


def new_csr(count: int, entries: int) -> CSR:
    """Allocate `count` lists, with the spare entry that `put_if` overwrites."""
    return CSR(np.zeros(count + 1, np.int64), np.empty(entries + 1, NODE))


@always_inlined
def list_of(lists: CSR, node: int) -> Array:
    return lists.nodes[lists.offsets[node] : lists.offsets[node + 1]]


@inline
def length_of(lists: CSR, node: int) -> int:
    return int(lists.offsets[node + 1] - lists.offsets[node])


@inline
def put_if(wanted: bool, value: int, array: Array, filled: int) -> int:
    """Append the value if it is wanted, with no branch. Returns the new length of the array."""
    array[np.uint64(filled)] = value
    return filled + wanted


@inline
def prefetch_list(lists: CSR, node: int) -> None:
    """Prefetch the start of a node's list. The processor follows a longer one by itself."""
    for line in range(3):
        prefetch(lists.nodes, lists.offsets[node] + line * _ENTRIES_IN_A_CACHE_LINE)


@inline
def prefetch_lists(lists: CSR, nodes: Array, place: int, end: int) -> None:
    """Prefetch ahead of a loop over the lists of `nodes[:end]`, which has come to `place`."""
    prefetch(lists.offsets, nodes[min(place + 2 * _LISTS_AHEAD, end - 1)])
    prefetch_list(lists, nodes[min(place + _LISTS_AHEAD, end - 1)])


@inline
def _append(lists: CSR, ends: Array, owners: Array, place: int, node: int) -> None:
    """Add the node to the list of `owners[place]`, in a loop over the owners."""
    last = len(owners) - 1
    prefetch(ends, owners[min(place + 2 * _ENTRIES_AHEAD, last)])
    prefetch(lists.nodes, ends[owners[min(place + _ENTRIES_AHEAD, last)]])
    owner = owners[place]
    end = ends[owner]
    lists.nodes[end], ends[owner] = node, end + 1


@entry
def count_nodes(nodes: Array, counts: Array) -> None:
    """Count how often each node occurs. `np.bincount` would first copy them to 64 bits."""
    for node in nodes:
        counts[node] += 1


@entry
def scatter(sources: Array, targets: Array, ends: Array, lists: CSR) -> None:
    """List each link under both of its nodes. `ends` starts as a copy of the offsets."""
    for link in range(len(sources)):
        _append(lists, ends, sources, link, targets[link])
        _append(lists, ends, targets, link, sources[link])


@entry
def transpose(lists: CSR, ends: Array, transposed: CSR) -> None:
    """List each node under those that it lists, ascending. `ends` starts as the new offsets."""
    count = len(lists.offsets) - 1
    owners = lists.nodes[: lists.offsets[count]]
    for node in range(count):
        for place in range(lists.offsets[node], lists.offsets[node + 1]):
            _append(transposed, ends, owners, place, node)


@entry
def sort_and_clean(raw: CSR, ends: Array, clean: CSR) -> None:
    """Sort symmetric lists by transposing them, without self-loops and repeats.

    `ends` starts as a copy of the raw offsets.
    """
    transpose(raw, ends, clean)
    filled = 0
    for node in range(len(raw.offsets) - 1):
        previous = node
        for other in clean.nodes[raw.offsets[node] : raw.offsets[node + 1]]:
            filled = put_if((other != node) & (other != previous), other, clean.nodes, filled)
            previous = other
        clean.offsets[node + 1] = filled


@step
def count_at_least(values: Array, least: int) -> int:
    """Count the values that are at least `least`."""
    count = 0
    for place in range(len(values)):
        count += values[place] >= least
    return count


@entry
def choose_nodes(graph: CSR, values: Array, least: int, chosen: Chosen) -> tuple[int, int]:
    """Choose the nodes whose value is at least `least`. Returns their number and total degree."""
    count = entries = 0
    bitsets.clear(chosen.wanted, len(chosen.wanted))
    for node in range(len(values)):
        count = put_if(values[node] >= least, node, chosen.nodes, count)
    for place in range(count):
        node = chosen.nodes[place]
        bitsets.add(chosen.wanted, node)
        chosen.places[node] = place
        entries += length_of(graph, node)
    return count, entries


@entry
def keep_chosen(graph: CSR, nodes: Array, chosen: Chosen, kept: CSR) -> None:
    """Copy the lists of `nodes` with only the chosen neighbours, renumbered in their order."""
    filled = 0
    for place in range(len(nodes)):
        prefetch_lists(graph, nodes, place, len(nodes))
        for other in list_of(graph, nodes[place]):
            filled = put_if(bitsets.has(chosen.wanted, other), other, kept.nodes, filled)
        kept.offsets[place + 1] = filled
    for place in range(filled):
        kept.nodes[place] = chosen.places[kept.nodes[place]]


@entry
def carry_weights(
    graph: CSR, weights: Array, nodes: Array, part: CSR, cells: Array, carried: Array
) -> None:
    """Give each entry of `part` the weight that its link has in the graph.

    The part's nodes are places in `nodes`, and `cells` has room for a weight for each of the graph.
    """
    for place in range(len(nodes)):
        if length_of(part, place):
            for link in range(graph.offsets[nodes[place]], graph.offsets[nodes[place] + 1]):
                cells[graph.nodes[link]] = weights[link]
            for link in range(part.offsets[place], part.offsets[place + 1]):
                carried[link] = cells[nodes[part.nodes[link]]]


@entry
def keep_higher_ranked(graph: CSR, degrees: Array, forward: CSR) -> None:
    """Give each node its neighbours of higher (degree, number), so that a link is listed once."""
    filled, last = 0, len(graph.nodes) - 1
    for node in range(len(degrees)):
        rank = degrees[node] << 32 | node
        for place in range(graph.offsets[node], graph.offsets[node + 1]):
            prefetch(degrees, graph.nodes[min(place + 2 * _ENTRIES_AHEAD, last)])
            other = graph.nodes[place]
            filled = put_if((degrees[other] << 32 | other) > rank, other, forward.nodes, filled)
        forward.offsets[node + 1] = filled
