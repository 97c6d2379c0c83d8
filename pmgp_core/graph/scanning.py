"""A graph read as plain adjacency lists, block by block, with no kernel involved.

The verifiers and the findings read a graph this way, so each is written once for both engines and
for the live check of a database.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol, Self

import numpy as np

from pmgp_core.graph.actions import Actions, Done, ScannableActions
from pmgp_core.graph.weights import NodeWeights, in_list_order
from pmgp_core.runtime.arrays import Array

_ENTRIES_IN_A_BLOCK = 1 << 22


class Adjacency(NamedTuple):
    """Some nodes of a graph, each with the ids of all its neighbours in ascending order."""

    ids: Array
    offsets: Array
    neighbours: Array
    weights: Array | None = None  # one for each neighbour, if the links are weighed
    actions: Actions | None = None
    node_weights: NodeWeights | None = None

    @classmethod
    def of_links(
        cls, nodes: int, sources: Array, targets: Array, weights: Array | None = None
    ) -> Self:
        """Build the lists of the nodes 0 to `nodes` - 1. Links without weights may repeat."""
        kind, half = np.uint32 if nodes < 2**16 else np.int64, len(sources)
        keys: Array = np.concatenate([sources, targets], dtype=kind, casting="unsafe")
        keys *= nodes
        keys[:half] += targets.astype(kind, copy=False)
        keys[half:] += sources.astype(kind, copy=False)
        keys.sort()
        is_kept = keys % (nodes + 1) != 0  # no loop
        is_kept[1:] &= keys[1:] != keys[:-1]
        keys = keys[is_kept]
        offsets = keys.searchsorted((np.arange(nodes + 1) * nodes).astype(kind))
        keys %= nodes
        return cls(np.arange(nodes), offsets, keys, in_list_order(sources, targets, weights))

    def row(self, place: int) -> Array:
        return self.neighbours[self.offsets[place] : self.offsets[place + 1]]

    def only(self, nodes: Sequence[int]) -> Self:
        """Return the lists of those of the nodes that are here."""
        places = np.flatnonzero(np.isin(self.ids, nodes))
        lengths = self.offsets[places + 1] - self.offsets[places]
        rows = [slice(0), *map(slice, self.offsets[places], self.offsets[places + 1])]
        neighbours = np.concatenate([self.neighbours[row] for row in rows])
        weights = None if self.weights is None else np.concatenate([self.weights[r] for r in rows])
        return type(self)(self.ids[places], np.append(0, lengths.cumsum()), neighbours, weights)

    def blocks(self) -> Iterator[Self]:
        """Cut the lists into blocks of a bounded size, between one node and the next."""
        cuts = np.searchsorted(self.offsets, np.arange(0, self.offsets[-1], _ENTRIES_IN_A_BLOCK))
        for first, last in pairwise(sorted({0, *cuts.tolist(), len(self.ids)})):
            offsets = self.offsets[first : last + 1]
            own = slice(offsets[0], offsets[-1])
            weights = None if self.weights is None else self.weights[own]
            yield type(self)(
                self.ids[first:last], offsets - offsets[0], self.neighbours[own], weights
            )

    def scan(self, task: Callable[[Self], Done], nodes: Sequence[int] | None = None) -> list[Done]:
        """Run the task on each block of these lists, as `Scannable` describes."""
        return list(map(task, (self if nodes is None else self.only(nodes)).blocks()))


class Scannable(Protocol):
    """A graph whose adjacency lists can be read where they lie."""

    @property
    def actions(self) -> ScannableActions | None:
        """The rows that the graph was made of. They are kept only with --via or --time."""

    @property
    def node_weights(self) -> NodeWeights | None:
        """The weights of its nodes, if the question has any."""

    def scan(
        self, task: Callable[[Adjacency], Done], nodes: Sequence[int] | None = None
    ) -> list[Done]:
        """Run the task on blocks that together hold each node's list once, or only these nodes'."""
