"""Turns weights into whole numbers, so that the kernel's sums do not depend on their order."""

import math
from typing import NamedTuple, Self

import numpy as np

from pmgp_core.graph.weights import total
from pmgp_core.runtime.arrays import Array

_HEAVIEST, _HIGHEST_SUM = 2**49, 2**61  # below the first, a decimal fraction comes out exact
_MOST_PLACES = 300


class Scale(NamedTuple):
    """A power of ten, as high as the sums allow."""

    factor: float
    terms: int  # no clique has more weights

    @classmethod
    def fitting(cls, size: int, *weights: Array) -> Self:
        """Choose the scale for cliques of at most this size."""
        terms = math.comb(size + 1, 2) if len(weights[0]) else size
        heaviest = max(float(some.max(initial=0)) for some in weights)
        if not heaviest:
            return cls(1, terms)
        highest = min(heaviest * terms, 2 * sum(float(some.sum()) for some in weights))
        for_sums = math.floor(math.log10(_HIGHEST_SUM) - math.log10(highest))
        for_each = math.floor(math.log10(_HEAVIEST) - math.log10(heaviest))
        return cls(10.0 ** min(for_sums, max(0, for_each), _MOST_PLACES), terms)

    def up(self, weights: Array) -> Array:
        """Scale and round the weights. Only one that was 0 is 0 then."""
        scaled = weights * self.factor
        whole: Array = np.rint(scaled, out=scaled).astype(np.int64)
        return np.maximum(whole, weights > 0, out=whole)

    def floor_for(self, value: float) -> int:
        """Return a scaled weight below that of every clique that weighs at least `value`."""
        return max(-1, min(_HIGHEST_SUM, int(value * self.factor) - self.terms - 1))

    def bound(self, scaled: int, *weights: Array) -> float:
        """Return what no clique's true weight exceeds, if no scaled one exceeds this."""
        is_exact = all(np.array_equal(self.up(some) / self.factor, some) for some in weights)
        return total([(scaled + self.terms * (not is_exact)) / self.factor])
