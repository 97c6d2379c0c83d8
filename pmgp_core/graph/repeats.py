"""Decides which pairs are links by their repeated rows: how many, how strong, and which way.

Both engines and the live check before publishing use this, on any 64-bit ids.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import differs_from_previous, distinct, places_in
from pmgp_core.runtime.arrays import Array

NO_TIME = np.iinfo(np.int64).min
END_OF_TIME = np.iinfo(np.int64).max  # later than any time, so a minimum passes over it

_ROUNDING = 1e-12  # so that 0.7 + 0.1 reaches 0.8, in whatever order it is added


class Rows(NamedTuple):
    """Pairs of ids as the data gives them, before any rule has made links of them."""

    sources: Array
    targets: Array
    weights: Array | None = None  # only if the rule needs them; NaN where a row has none
    times: Array | None = None  # with --time, in microseconds since 1970, or NO_TIME

    def only(self, kept: Array | slice) -> "Rows":
        """Return the rows that a mask, a slice or a list of places selects."""
        weights, times = (None if column is None else column[kept] for column in self[2:])
        return Rows(self.sources[kept], self.targets[kept], weights, times)

    def followed_by(self, *others: "Rows") -> "Rows":
        """Return these rows and then the others, which have the same columns."""
        columns = zip(self, *others, strict=True)
        sources, targets, *rest = (None if c[0] is None else np.concatenate(c) for c in columns)
        assert sources is not None and targets is not None
        return Rows(sources, targets, *rest)

    def reversed(self) -> "Rows":
        return self._replace(sources=self.targets, targets=self.sources)


def looks_at_repeats(rule: LinkRule) -> bool:
    return rule.mutual or rule.min_count > 1 or rule.needs_weights


def linked(rows: Rows, rule: LinkRule, *, weighs: bool = False) -> Rows:
    """Return the links. All rows of a pair must be among these.

    If it `weighs`, each link comes once, weighed as in `strong_pairs`. Under --mutual it has the
    weight of its weaker direction, since each must pass the rule by itself.
    """
    if not (weighs or looks_at_repeats(rule)):
        return Rows(rows.sources, rows.targets)
    if not rule.mutual:
        return strong_pairs(_undirected(rows), rule, rule.min_count, weighs=weighs)
    ways = _undirected(strong_pairs(rows, rule, rule.min_count, weighs=weighs))
    if not weighs:
        return strong_pairs(ways, rule, 2)
    ways = ways.only(np.lexsort([np.asarray(ways.weights), ways.targets, ways.sources]))
    is_first = differs_from_previous(ways.sources) | differs_from_previous(ways.targets)
    return ways.only(np.flatnonzero(~is_first) - 1)


def strong_pairs(rows: Rows, rule: LinkRule, least_rows: int, *, weighs: bool = False) -> Rows:
    """Return the ordered pairs that have enough rows and weight, ascending and without loops.

    If it `weighs`, each has its rows' combined weight or, if they have none, their count. A pair
    whose rows all lack a number weighs 0.
    """
    ends = rows[:2]
    if any(end.min(initial=0) < 0 or int(end.max(initial=0)) >> 31 for end in ends):
        ids = distinct(*ends)
        numbered = Rows(places_in(ids, ends[0]), places_in(ids, ends[1]), rows.weights)
        pairs = strong_pairs(numbered, rule, least_rows, weighs=weighs)
        return Rows(ids[pairs.sources], ids[pairs.targets], pairs.weights)
    keys = rows.sources.astype(np.int64)
    keys <<= 32
    keys |= rows.targets.astype(np.int64, copy=False)
    weights = rows.weights
    if weights is not None:  # in a fixed order, since a sum of fractions depends on that
        is_added = weighs and rule.combine == "sum"
        weights = weights[np.lexsort((weights, keys)) if is_added else keys.argsort()]
    keys.sort()
    firsts = np.flatnonzero(differs_from_previous(keys))
    strengths = np.diff(firsts, append=len(keys))
    kept = strengths >= least_rows
    if weights is not None and len(keys):
        strengths, doubts = _combined(weights, firsts, rule)
        kept &= rule.min_weight is None or strengths + doubts >= rule.min_weight
        strengths[np.isnan(strengths)] = 0
    keys = keys[firsts[kept]]
    is_pair = keys >> 32 != keys & 0xFFFFFFFF
    keys = keys[is_pair]
    return Rows(keys >> 32, keys & 0xFFFFFFFF, strengths[kept][is_pair] if weighs else None)


def _combined(weights: Array, firsts: Array, rule: LinkRule) -> tuple[Array, Array | int]:
    """Return each pair's weight, or NaN if it has none, and how much rounding may have cost it."""
    highest = np.fmax.reduceat(weights, firsts)
    if rule.combine == "max":
        return highest, 0
    known = np.where(np.isnan(weights), 0, weights)
    doubts = np.where(known == known.round(), 0, _ROUNDING * np.abs(known))
    totals = np.where(np.isnan(highest), np.nan, np.add.reduceat(known, firsts))
    return totals, np.add.reduceat(doubts, firsts)


def _undirected(rows: Rows) -> Rows:
    return Rows(np.minimum(*rows[:2]), np.maximum(*rows[:2]), rows.weights)
