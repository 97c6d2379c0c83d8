"""What shrinks and orders the candidates of one subgraph before it is branched on."""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.machine import lowest_bit, without_lowest_bit
from pmgp_core.runtime.arrays import Array

_GONE = 1 << 30


@inline
def _reduce(rows: Array, candidates: Array, words: int, clique: Array, held: int, beat: int) -> int:
    left, before = bitsets.count(candidates, words), -1
    while left != before and held + left > beat:
        before = left
        for word in range(words):
            unseen = candidates[word]
            while unseen:
                node = (word << 6) + lowest_bit(unseen)
                degree = bitsets.count_common(rows[node], candidates, words)
                if held + 1 + degree <= beat:
                    bitsets.remove(candidates, node)
                    left -= 1
                elif degree >= left - 2:
                    clique[held] = node
                    held, left = held + 1, degree
                    bitsets.intersect(candidates, candidates, rows[node], words)
                unseen = without_lowest_bit(unseen) & candidates[word]
    return held


@step
def reduce(rows: Array, candidates: Array, words: int, clique: Array, held: int, beat: int) -> int:
    """Drop or take the candidates that need no search. Returns the new size of `clique[:held]`.

    One with too few neighbours to beat `beat` is dropped. One that misses at most one other is
    taken: it can stand in for that other in any clique. So the size is kept, but not every tie.
    """
    if words == 1:
        return _reduce(rows, candidates, 1, clique, held, beat)
    return _reduce(rows, candidates, words, clique, held, beat)


@step
def order_by_degeneracy(
    rows: Array, candidates: Array, words: int, degrees: Array, order: Array
) -> int:
    """List the candidates so that each has the fewest links to those before it.

    Colouring in this order needs few colours, and a large clique tends to lead the list.
    """
    size = bitsets.list_members(candidates, words, order)
    lanes = degrees[: words << 6]
    for node in range(len(lanes)):
        lanes[node] = _GONE
    for node in order[:size]:
        lanes[node] = bitsets.count_common(rows[node], candidates, words)
    for place in range(size - 1, -1, -1):
        # Degree and node in one number: a plain minimum vectorises, a search for its place not.
        lowest = _GONE << 32
        for node in range(len(lanes)):
            lowest = min(lowest, (lanes[node] << 32) | node)
        node = lowest & 0xFFFFFFFF
        order[place] = node
        lanes[node] = _GONE
        bitsets.add_to_members(degrees, rows[node], words, -1)
    return size
