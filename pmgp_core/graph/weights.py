"""The weights of nodes and of links: which are allowed, and how a group's are added up."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np

from pmgp_core.errors import InputError, require
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import places_in
from pmgp_core.graph.repeats import Rows
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words import NamesOf
from pmgp_core.runtime.words.callers import say

TOO_HEAVY = 1e99  # counts as infinite, so that no sum can overflow

_DIGITS = 12


def total(weights: Iterable[float]) -> float:
    """Add weights exactly, and round the sum to 12 digits, or to a whole number if it has more.

    So the order does not matter, and 0.1 + 0.2 is 0.3. A whole sum is returned as an `int`.
    """
    exact = math.fsum(weights)
    rounded = float(f"{exact:.{_DIGITS}g}" if exact < 10**_DIGITS else round(exact))
    return int(rounded) if rounded.is_integer() and rounded < 2**53 else rounded


def in_list_order(sources: Array, targets: Array, weights: Array | None) -> Array | None:
    """Return any weights of distinct links, with one for each entry of the sorted lists."""
    if weights is None:
        return None
    keys = np.append(sources, targets).astype(np.int64) << 32 | np.append(targets, sources)
    return np.asarray(np.tile(weights, 2)[keys.argsort()], np.float64)


class NodeWeights(NamedTuple):
    """The weight of each of some distinct nodes. Any other weighs nothing."""

    ids: Array
    weights: Array
    missing: int = 0  # the graph's nodes that have no number

    @classmethod
    def checked(
        cls, name: str, ids: Array, values: Array, nodes: int, names_of: NamesOf, remedy: str = ""
    ) -> Self:
        """Take the values that some of a graph's `nodes` have for a property, with NaN for none."""
        is_known = ~np.isnan(values)
        ids, values = ids[is_known].astype(np.int64), values[is_known]
        require(
            len(ids) or not nodes,
            say(
                "{!r} is a number on none of the {:,} nodes. Check the spelling of --node-weight, "
                "and that the values are numbers and not text.",
                name,
                nodes,
            ),
        )
        for place in np.flatnonzero((values < 0) | (values >= TOO_HEAVY))[:1]:
            raise InputError(
                say(
                    "--node-weight: the node {} has {} {:g}, but a weight must be finite and not "
                    "negative. Correct it, or remove the value so that it counts as 0.{}",
                    names_of([int(ids[place])])[0],
                    name,
                    values[place],
                    remedy,
                )
            )
        return cls(ids, values, nodes - len(ids))

    def of(self, ids: Array) -> Array:
        if np.array_equal(ids, self.ids):
            return self.weights
        return np.append(self.weights, 0.0).take(places_in(self.ids, ids), mode="clip")

    def of_each(self, groups: Sequence[Sequence[int]]) -> list[Array]:
        """Return the weights of each group's members, by one look at all ids."""
        weights = self.of(np.fromiter(chain.from_iterable(groups), np.int64))
        return np.split(weights, np.cumsum(list(map(len, groups)), dtype=np.int64))[:-1]

    def by_place(self, ids: Array) -> Self:
        """Return the weights of a graph whose nodes are places in `ids`."""
        return self._replace(ids=np.arange(len(ids)), weights=self.of(ids))


def check_link_weights(rows: Rows, rule: LinkRule) -> None:
    """Refuse rows whose weights cannot be added up. A loop is no link, so its weight is ignored."""
    if rows.weights is not None:
        weights = rows.weights[rows.sources != rows.targets]
        check_range(np.fmin.reduce(weights, initial=0), np.fmax.reduce(weights, initial=0), rule)


def check_range(lowest: float, highest: float, rule: LinkRule) -> None:
    """Refuse an infinite weight, and a negative one unless --min-weight keeps such links out."""
    is_negative = lowest < 0 and (rule.min_weight is None or rule.min_weight < 0)
    faults = {">= 0": lowest} if is_negative else {}
    faults |= {f"< {TOO_HEAVY:g}": highest} if highest >= TOO_HEAVY else {}
    require(
        not faults,
        say(
            "--weight: some links have {} {}, but a weight must be finite and not negative. Leave "
            "them out with {}.",
            rule.weight,
            " or ".join(f"{value:g}" for value in faults.values()),
            " and ".join(say("--filter {!r}", f"{rule.weight} {kept}") for kept in faults),
        ),
    )
