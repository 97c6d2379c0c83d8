"""The degeneracy order of the nodes of a bit matrix (Matula and Beck, 1983)."""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.compiler import step
from pmgp_core.runtime.arrays import Array

_GONE = 1 << 30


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
