"""`--via`: the pairs of nodes that share a thing. Rows lead from a node to a thing."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from pmgp_core.errors import InputError
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import differs_from_previous
from pmgp_core.graph.repeats import Rows, linked, strong_pairs
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words import list_names

MOST_PAIRS = 50_000_000  # on one machine, where they take some 3 GB
MOST_PAIRS_ON_A_CLUSTER = 100 * MOST_PAIRS

_PAIRS_AT_ONCE = 1 << 20
_NAMED = 5


class Forecast(NamedTuple):
    pairs: int
    largest: list[tuple[int, int]]  # how many share it, and the thing
    ignored: int  # things beyond --via-limit


@dataclass(frozen=True)
class Sharing:
    """Who has which thing: each such fact once, in the order of the things."""

    things: Array
    nodes: Array
    ignored: int = 0

    @classmethod
    def of(cls, rows: Rows, rule: LinkRule) -> Self:
        """All rows of a thing must be among these."""
        things, nodes = strong_pairs(Rows(rows.targets, rows.sources, rows.weights), rule, 1)
        sizes = np.diff(_starts(things))
        is_ignored = sizes > (rule.via_limit or len(things))
        kept = np.repeat((sizes > 1) & ~is_ignored, sizes)
        return cls(things[kept], nodes[kept], int(is_ignored.sum()))

    def forecast(self) -> Forecast:
        starts = _starts(self.things)
        sizes = np.diff(starts)
        largest = [(int(sizes[n]), int(self.things[starts[n]])) for n in sizes.argsort()[-_NAMED:]]
        return Forecast(int((sizes * (sizes - 1) // 2).sum()), largest, self.ignored)

    def pairs(self) -> Iterator[tuple[Array, Array]]:
        """A pair comes once for each thing that it shares. In pieces, even for one thing."""
        starts, places = _starts(self.things), np.arange(len(self.things))
        later = starts[1:].repeat(np.diff(starts)) - places - 1
        before = np.cumsum(later) - later
        for first, last in pairwise(_starts(before // _PAIRS_AT_ONCE)):
            counts = later[first:last]
            others = (places[first:last] + 1 + before[first] - before[first:last]).repeat(counts)
            others += np.arange(len(others))
            yield self.nodes[first:last].repeat(counts), self.nodes[others]

    def links(self, rule: LinkRule) -> tuple[Array, Array]:
        pieces = [(self.nodes[:0], self.nodes[:0]), *self.pairs()]
        return linked(Rows(*map(np.concatenate, zip(*pieces, strict=True))), of_pairs(rule))

    def within(self, group: Sequence[int]) -> list[list[int]]:
        """Each thing that members share, and how many do."""
        things, counts = np.unique(self.things[np.isin(self.nodes, group)], return_counts=True)
        return list(np.column_stack([things, counts])[counts > 1].tolist())


def of_pairs(rule: LinkRule) -> LinkRule:
    """What is left of the rule once the pairs are made."""
    return LinkRule(min_count=rule.min_count)


def refuse_too_many(parts: Sequence[Forecast], most: int, name_of: Callable[[int], str]) -> None:
    if (pairs := sum(part.pairs for part in parts)) > most:
        largest = sorted((thing for part in parts for thing in part.largest), reverse=True)[:_NAMED]
        named = list_names(f"{name_of(thing)} ({size:,})" for size, thing in largest)
        raise InputError(
            f"--via would make {pairs:,} pairs, and the limit is {most:,}. The things that most "
            f"nodes share are {named}. Leave such things out with --via-limit, such as "
            f"--via-limit {min(1000, largest[0][0] // 2)}."
        )


def _starts(ascending: Array) -> Array:
    """Of each value, and then the end."""
    return np.append(np.flatnonzero(differs_from_previous(ascending)), len(ascending))
