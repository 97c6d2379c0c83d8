"""A graph as its source gave it: named nodes, and links that are not yet cleaned."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.errors import require
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct, is_dense, places_in
from pmgp_core.graph.reading import Reading
from pmgp_core.graph.repeats import Rows
from pmgp_core.runtime.arrays import Array


@dataclass(frozen=True)
class EdgeList:
    """The rows of a graph, in which each end is a place in `names`."""

    names: Array  # one per node; their order breaks ties of degree
    sources: Array  # places in `names`
    targets: Array
    two_way: Array | bool = False  # per link or for all: the source says it has no direction
    weights: Array | None = None  # NaN where a link has none
    columns: dict[str, pa.ChunkedArray] = field(default_factory=dict)  # a table's others, if kept
    unread: tuple[str, ...] | None = None  # the names of those that were not; None if no table
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def from_names(
        cls, sources: Sequence[Hashable], targets: Sequence[Hashable], nodes: Iterable[Any] = ()
    ) -> Self:
        """Build from the names at both ends. The `nodes` count even without a link.

        The names are put in ascending order, if they have one.
        """
        names: list[Any] = list(dict.fromkeys((*nodes, *sources, *targets)))
        with suppress(TypeError):
            names = sorted(names)
        place = {name: number for number, name in enumerate(names)}.__getitem__
        ends = [np.fromiter(map(place, end), np.int64, len(end)) for end in (sources, targets)]
        return cls(objects(names), ends[0], ends[1])

    @classmethod
    def from_lists(cls, lists: Sequence[tuple[Hashable, Collection[Hashable]]]) -> Self:
        """Build from adjacency lists: each node with its neighbours."""
        return cls.from_names(
            [node for node, neighbours in lists for _ in neighbours],
            [neighbour for _, neighbours in lists for neighbour in neighbours],
            (node for node, _ in lists),
        )

    @classmethod
    def from_ends(cls, sources: pa.ChunkedArray, targets: pa.ChunkedArray) -> Self:
        """Build from two columns. The nodes are the values that occur, in ascending order."""
        if pa.types.is_integer(sources.type):
            ends = [column.to_numpy() for column in (sources, targets)]
            if is_dense(*ends):
                names = distinct(*ends)
                if len(names) and names[-1] >= len(names):
                    ends = [places_in(names, end) for end in ends]
                return cls(names, ends[0], ends[1])
        ends = pa.chunked_array([*sources.chunks, *targets.chunks], sources.type)
        encoded = ends.dictionary_encode().combine_chunks()
        order = pc.sort_indices(encoded.dictionary)
        places = np.argsort(order.to_numpy()).astype(np.uint32)[encoded.indices.to_numpy()]
        names = encoded.dictionary.take(order)
        return cls(
            names.to_numpy() if pa.types.is_integer(names.type) else objects(names.to_pylist()),
            places[: len(sources)],
            places[len(sources) :],
        )

    def under(self, rule: LinkRule) -> tuple[Rows, int | None]:
        """Return the rows that may count under the rule, and how many had no weight.

        For a mutual rule, a link with no direction is given both ways.
        """
        links, missing = replace(self, weights=None), None
        if rule.min_weight is not None:
            weights = np.full(len(self.sources), np.nan) if self.weights is None else self.weights
            missing = int(np.isnan(weights).sum())
            rule.check_some_weight(len(weights), missing)
            links = self if rule.needs_weights else links._only(weights >= rule.min_weight)
        rows = Rows(links.sources, links.targets, links.weights)
        if rule.mutual and not rule.via:
            back = links._only(np.broadcast_to(links.two_way, len(links.sources)))
            rows = Rows(
                np.append(links.sources, back.targets),
                np.append(links.targets, back.sources),
                None if links.weights is None else np.concatenate([links.weights, back.weights]),
            )
        return rows, missing

    def toward_things(self, via: str) -> tuple[Self, int]:
        """Turn the rows to lead from nodes to things. Also returns the number of nodes.

        The nodes are numbered first. A thing is no node, even one of the same name.
        """
        ends = (self.targets, self.sources) if via == "source" else (self.sources, self.targets)
        nodes, things = map(distinct, ends)
        require(
            self.two_way is not True or not np.isin(nodes, things).any(),
            "--via needs to know which end is the thing, and these links have no direction. Give "
            "a table with the nodes in one column and the things in another.",
        )
        names = np.concatenate([self.names[nodes], self.names[things]])
        sources, targets = places_in(nodes, ends[0]), len(nodes) + places_in(things, ends[1])
        return replace(self, names=names, sources=sources, targets=targets), len(nodes)

    def without(self, non_links: Array) -> Self:
        """Drop the flagged rows, but keep their nodes."""
        columns = {name: column.filter(~non_links) for name, column in self.columns.items()}
        reading = replace(self.reading, non_links=int(non_links.sum()))
        return replace(self._only(~non_links), columns=columns, reading=reading)

    def count_pairs(self) -> int:
        """Count the distinct pairs of different nodes, whatever their direction."""
        low, high = np.minimum(self.sources, self.targets), np.maximum(self.sources, self.targets)
        pairs = np.sort((low.astype(np.int64) << 32 | high.astype(np.int64))[low != high])
        return int(np.count_nonzero(np.diff(pairs, prepend=-1)))

    def counted_reading(self, pairs: int | None = None) -> Reading:
        """Return the reading with its rows counted. Giving `count_pairs()` saves a sort."""
        count, loops = len(self.sources), int(np.count_nonzero(self.sources == self.targets))
        repeats = count - loops - (self.count_pairs() if pairs is None else pairs)
        rows = count + self.reading.non_links
        return replace(self.reading, rows=rows, loops=loops, repeats=repeats)

    def _only(self, kept: Array) -> Self:
        return replace(
            self,
            sources=self.sources[kept],
            targets=self.targets[kept],
            two_way=self.two_way if isinstance(self.two_way, bool) else self.two_way[kept],
            weights=None if self.weights is None else self.weights[kept],
        )


def objects(values: Sequence[Hashable]) -> Array:
    """Return the values as a flat array of objects, even if they are tuples."""
    return np.fromiter(values, dtype=object, count=len(values))
