"""A graph as its source gave it: named nodes, and links that are not yet cleaned."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from numbers import Number
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.errors import InputError
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct, is_dense, places_in
from pmgp_core.graph.reading import TOO_WEAK, Reading
from pmgp_core.graph.repeats import Rows
from pmgp_core.runtime.arrays import Array

_PLAIN_VALUES = str, Number, date, np.generic


class NodeProperties(NamedTuple):
    """The columns of a table of nodes, or the attributes of a graph's nodes."""

    nodes: Array  # each row's place among the names, or -1 if its name is no longer a node
    columns: dict[str, pa.ChunkedArray]
    weights: Array | None = None  # with --node-weight, each row's, or NaN

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[Any, Any]]) -> Self:
        """Take each name's attributes as text. Those that are lists or the like are left out."""

        def column(title: Any) -> pa.ChunkedArray:
            values = (row.get(title) for row in rows)
            texts = (str(v) if isinstance(v, _PLAIN_VALUES) else None for v in values)
            return pa.chunked_array([[t and t.encode(errors="replace") for t in texts]], pa.utf8())

        titles = dict.fromkeys(title for row in rows for title in row)
        return cls(np.arange(len(rows)), {str(title): column(title) for title in titles})

    def weights_by_node(self, nodes: int) -> Array:
        """Return the weight of each of the first names, or NaN. Merged names have their highest."""
        weights = np.full(nodes, np.nan)
        if self.weights is not None:
            own = (self.nodes >= 0) & (self.nodes < nodes)
            np.fmax.at(weights, self.nodes[own], self.weights[own])
        return weights

    def moved(self, places: Array) -> Self:
        """Return the rows once each name has gone to its entry in `places`, which may be -1."""
        return self._replace(nodes=np.append(places, -1)[self.nodes])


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
    marks: Array | None = None  # by name: whether the source marks it as of its second side
    first_side: int | None = None  # once the links lead to things: how many names are no things
    properties: NodeProperties | None = None
    times: Array | None = None  # as in `Rows`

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
        are_numbers = names and all(type(name) is int and abs(name) < 2**63 for name in names)
        return cls(np.array(names, np.int64) if are_numbers else objects(names), ends[0], ends[1])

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
        """Build from two columns. The names are the values that occur, ascending and then None."""
        if pa.types.is_integer(sources.type) and not (sources.null_count or targets.null_count):
            ends = [column.to_numpy() for column in (sources, targets)]
            if is_dense(*ends):
                names = distinct(*ends)
                if len(names) and names[-1] >= len(names):
                    ends = [places_in(names, end) for end in ends]
                return cls(names, ends[0], ends[1])
        ends = pa.chunked_array([*sources.chunks, *targets.chunks], sources.type)
        encoded = ends.dictionary_encode("encode").combine_chunks()
        order = pc.sort_indices(encoded.dictionary)
        places = np.argsort(order.to_numpy()).astype(np.uint32)[encoded.indices.to_numpy()]
        names = encoded.dictionary.take(order)
        are_numbers = pa.types.is_integer(names.type) and not names.null_count
        return cls(
            names.to_numpy() if are_numbers else objects(names.to_pylist()),
            places[: len(sources)],
            places[len(sources) :],
        )

    def strong_enough(self, rule: LinkRule, keeps_weights: bool) -> tuple[Self, int | None]:
        """Drop the rows that are too weak to count. Also returns how many had no weight."""
        if rule.weight is None:
            return replace(self, weights=None), None
        weights = np.full(len(self.sources), np.nan) if self.weights is None else self.weights
        missing = int(np.isnan(weights).sum())
        rule.check_some_weight(len(weights), missing)
        if rule.needs_weights or rule.min_weight is None:
            return self, missing
        is_weak = ~(weights >= rule.min_weight)
        kept = replace(self, weights=weights if keeps_weights else None)
        return kept.without(is_weak, TOO_WEAK), missing

    def rows_under(self, rule: LinkRule) -> Rows:
        """Return the rows. For a mutual rule, a link with no direction is given both ways."""
        rows = Rows(self.sources, self.targets, self.weights, self.times)
        if not rule.mutual or rule.via:
            return rows
        return rows.followed_by(
            rows.only(np.broadcast_to(self.two_way, len(self.sources))).reversed()
        )

    def toward_things(self, via: str) -> Self:
        """Turn the rows to lead from nodes to things, which `via` says are the sources or targets.

        The nodes are numbered first. A thing is no node, even one of the same name.
        """
        ends = (self.targets, self.sources) if via == "source" else (self.sources, self.targets)
        nodes, things = map(distinct, ends)
        has_direction, is_mixed = not np.all(self.two_way), np.isin(nodes, things).any()
        if self.marks is not None and (is_mixed or not has_direction):
            is_thing = self.marks != (via == "source")
            is_turned = is_thing[ends[0]]
            ends = np.where(is_turned, *ends[::-1]), np.where(is_turned, *ends)
            nodes, things = np.flatnonzero(~is_thing), np.flatnonzero(is_thing)
        elif is_mixed and not has_direction:
            raise InputError(
                "These links have no direction, so nothing says which end is the thing. Give a "
                "table with the nodes in one column and the things in another, or mark each node's "
                "side with an attribute `bipartite` of 0 or 1."
            )
        properties = self.properties and self.properties.moved(
            places_in(nodes, np.arange(len(self.names))).view(np.int32)
        )
        return replace(
            self,
            properties=properties,
            names=np.concatenate([self.names[nodes], self.names[things]]),
            sources=places_in(nodes, ends[0]),
            targets=len(nodes) + places_in(things, ends[1]),
            marks=None,
            first_side=len(nodes),
        )

    def marked(self, values: Sequence[object]) -> Self:
        """Take an attribute of each name for its side, if it has two values that every link joins.

        The second side is that of 1 or true, or else that of the first link's target.
        """
        texts = np.array([str(value).lower().removesuffix(".0") for value in values])
        kinds = set(texts.tolist())
        if len(kinds) != 2 or not len(self.sources) or None in values:
            return self
        second = next(iter(kinds & {"1", "true"}), None) if kinds & {"0", "false"} else None
        marks = texts == (second or texts[self.targets[0]])
        return (
            replace(self, marks=marks)
            if (marks[self.sources] != marks[self.targets]).all()
            else self
        )

    def without(self, rows: Array, reason: str | None = None) -> Self:
        """Drop the flagged rows, but keep their nodes. With no `reason`, they are non-links."""
        if not (count := int(rows.sum())):
            return self
        columns = {name: column.filter(~rows) for name, column in self.columns.items()}
        reading = (
            self.reading.leaving_out(count, reason)
            if reason
            else replace(self.reading, non_links=count)
        )
        return replace(self._only(~rows), columns=columns, reading=reading)

    def merged(self, into: Array) -> Self:
        """Replace each name by that at its place in `into`. One with no link may get -1, and go."""
        kept = distinct(into[into >= 0])
        places = np.searchsorted(kept, into)
        return replace(
            self,
            names=self.names[kept],
            sources=places[self.sources],
            targets=places[self.targets],
            marks=None if self.marks is None else self.marks[kept],
            properties=self.properties and self.properties.moved(np.where(into < 0, -1, places)),
            first_side=self.first_side and int(kept.searchsorted(self.first_side)),
        )

    def once_if_symmetric(self) -> Self:
        """If each link stands both ways with one weight, keep it once, with no direction."""
        weights = np.zeros(len(self.sources)) if self.weights is None else self.weights
        ends = self.sources, self.targets
        there, back = np.lexsort(ends), np.lexsort(ends[::-1])
        pairs = (ends[0], ends[1]), (ends[1], ends[0]), (weights, weights)
        if not all(np.array_equal(one[there], other[back], equal_nan=True) for one, other in pairs):
            return self
        return replace(self._only(self.sources <= self.targets), two_way=True)

    def has_two_sides(self) -> bool:
        """Tell whether enough links show that no node is both a source and a target."""
        sides = distinct(self.sources), distinct(self.targets)
        return len(self.sources) >= 5 and not np.isin(*sides).any()

    def count_pairs(self) -> int:
        """Count the distinct pairs of different nodes, whatever their direction."""
        low, high = np.minimum(self.sources, self.targets), np.maximum(self.sources, self.targets)
        pairs = np.sort((low.astype(np.int64) << 32 | high.astype(np.int64))[low != high])
        return int(np.count_nonzero(np.diff(pairs, prepend=-1)))

    def counted_reading(self, pairs: int | None = None) -> Reading:
        """Return the reading with its rows counted. Giving `count_pairs()` saves a sort."""
        count, loops = len(self.sources), int(np.count_nonzero(self.sources == self.targets))
        repeats = count - loops - (self.count_pairs() if pairs is None else pairs)
        rows = count + self.reading.dropped
        return replace(self.reading, rows=rows, loops=loops, repeats=repeats)

    def _only(self, kept: Array) -> Self:
        return replace(
            self,
            sources=self.sources[kept],
            targets=self.targets[kept],
            two_way=self.two_way if isinstance(self.two_way, bool) else self.two_way[kept],
            weights=None if self.weights is None else self.weights[kept],
            times=None if self.times is None else self.times[kept],
        )


def objects(values: Sequence[Hashable]) -> Array:
    """Return the values as a flat array of objects, even if they are tuples."""
    return np.fromiter(values, dtype=object, count=len(values))
