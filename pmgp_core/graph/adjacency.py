"""A simple undirected graph, cleaned once when it is built."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from pmgp_core.errors import InputError
from pmgp_core.graph.weights import in_list_order
from pmgp_core.kernel import csr
from pmgp_core.kernel.csr import CSR, NODE
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_MOST_NODES = 2**31 - 1


@dataclass(frozen=True)
class Graph:
    """Nodes 0 to `nodes` - 1, each with a sorted list that has no self-loop and no repeat."""

    lists: CSR
    weights: Array | None = None  # one for each entry of the lists

    @classmethod
    def from_links(
        cls, nodes: int, sources: Array, targets: Array, weights: Array | None = None
    ) -> Self:
        """Build the graph from the two ends of each link. With weights, each must come once."""
        if nodes > _MOST_NODES:
            raise InputError(
                say("{:,} nodes are too many for one machine: use --engine spark.", nodes)
            )
        sources, targets = (np.require(ends, NODE, ["C", "W"]) for ends in (sources, targets))
        raw, clean = csr.new_csr(nodes, 2 * len(sources)), csr.new_csr(nodes, 2 * len(sources))
        degrees = np.zeros(nodes, np.int64)
        csr.count_nodes(sources, degrees)
        csr.count_nodes(targets, degrees)
        np.cumsum(degrees, out=raw.offsets[1:])
        csr.scatter(sources, targets, raw.offsets.copy(), raw)
        csr.sort_and_clean(raw, raw.offsets.copy(), clean)
        lists = CSR(clean.offsets, clean.nodes[: clean.offsets[-1]])
        return cls(lists, in_list_order(sources, targets, weights))

    @property
    def nodes(self) -> int:
        return len(self.lists.offsets) - 1

    @property
    def edges(self) -> int:
        return int(self.lists.offsets[-1]) // 2

    @cached_property
    def degrees(self) -> Array:
        degrees, offsets = np.empty(self.nodes, np.int32), self.lists.offsets
        np.subtract(offsets[1:], offsets[:-1], out=degrees)
        return degrees

    def neighbours(self, node: int) -> Array:
        return listed(self.lists, node)

    @cached_property
    def forward(self) -> CSR:
        """Each node's neighbours of higher rank by (degree, number): its MGP subgraph."""
        forward = csr.new_csr(self.nodes, self.edges)
        csr.keep_higher_ranked(self.lists, self.degrees, forward)
        return forward

    def induced(self, is_kept: Array) -> Self:
        """Return the graph of the flagged nodes, renumbered in order."""
        count = int(np.count_nonzero(is_kept))
        chosen = csr.new_chosen(count, self.nodes)
        lists = csr.new_csr(*csr.choose_nodes(self.lists, is_kept.astype(np.int32), 1, chosen))
        csr.keep_chosen(self.lists, chosen.nodes[:count], chosen, lists)
        lists = CSR(lists.offsets, lists.nodes[: lists.offsets[-1]])
        return type(self)(lists, self.weights_of(chosen.nodes[:count], lists))

    def weights_of(self, nodes: Array, part: CSR) -> Array | None:
        """Return any weights of some of the graph's links, whose ends are places in `nodes`."""
        if self.weights is None:
            return None
        weights = np.empty(part.offsets[-1])
        csr.carry_weights(self.lists, self.weights, nodes, part, np.empty(self.nodes), weights)
        return weights

    def between(self, first: int, last: int) -> Self:
        """Return the graph of a range of nodes that no link leaves."""
        offsets = self.lists.offsets[first : last + 1]
        own = slice(offsets[0], offsets[-1])
        weights = None if self.weights is None else self.weights[own]
        return type(self)(CSR(offsets - offsets[0], self.lists.nodes[own] - first), weights)


def lengths(lists: CSR) -> Array:
    result: Array = lists.offsets[1:] - lists.offsets[:-1]
    return result


def listed(lists: CSR, node: int) -> Array:
    return lists.nodes[lists.offsets[node] : lists.offsets[node + 1]]


def transposed(lists: CSR) -> CSR:
    """Return for each node those whose lists hold it, in ascending order."""
    count, entries = len(lists.offsets) - 1, lists.offsets[-1]
    transposed = csr.new_csr(count, entries)
    csr.count_nodes(lists.nodes[:entries], transposed.offsets[1:])
    np.cumsum(transposed.offsets, out=transposed.offsets)
    csr.transpose(lists, transposed.offsets.copy(), transposed)
    return transposed


def kept_entries(lists: CSR, kept: Array) -> CSR:
    """Return the lists with only the entries whose flag is set."""
    places = np.flatnonzero(kept)
    return CSR(np.searchsorted(places, lists.offsets), lists.nodes.take(places))
