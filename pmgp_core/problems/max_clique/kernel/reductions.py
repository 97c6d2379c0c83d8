"""Degree reductions, which drop or take a subgraph's candidates before any branching.

They are the low-degree and high-degree rules of Chang's MC-BRB (KDD 2019).
"""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.intrinsics import lowest_bit, without_lowest_bit
from pmgp_core.runtime.arrays import Array


@inline
def _reduce(
    rows: Array, candidates: Array, words: int, clique: Array, taken: int, lower_bound: int
) -> int:
    left, before = bitsets.count(candidates, words), -1
    while left != before and taken + left > lower_bound:
        before = left
        for word in range(words):
            unseen = candidates[word]
            while unseen:
                node = (word << 6) + lowest_bit(unseen)
                degree = bitsets.count_common(rows[node], candidates, words)
                if taken + 1 + degree <= lower_bound:
                    bitsets.remove(candidates, node)
                    left -= 1
                elif degree >= left - 2:
                    clique[taken] = node
                    taken, left = taken + 1, degree
                    bitsets.intersect(candidates, candidates, rows[node], words)
                unseen = without_lowest_bit(unseen) & candidates[word]
    return taken


@step
def reduce(
    rows: Array, candidates: Array, words: int, clique: Array, taken: int, lower_bound: int
) -> int:
    """Drop or take the candidates that need no search. Returns the new length of `clique`.

    One with too few neighbours to exceed `lower_bound` is dropped. One that misses at most one
    other is taken: it can stand in for that other in any clique. So the size is kept, but not every
    tie.
    """
    if words == 1:
        return _reduce(rows, candidates, 1, clique, taken, lower_bound)
    return _reduce(rows, candidates, words, clique, taken, lower_bound)
