"""Sets of small numbers as arrays of 64-bit words. Only the first `words` words of a set count."""

import numpy as np

from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.intrinsics import lowest_bit, popcount, without_lowest_bit
from pmgp_core.runtime.arrays import Array

NONE = -1


def new_sets(count: int, capacity: int) -> Array:
    """Allocate `count` bit sets of `capacity` nodes. Untouched pages cost no memory."""
    return np.empty((count, capacity // 64 + 1), np.int64)


def new_counts(capacity: int) -> Array:
    """Allocate one number for each member, padded to whole words."""
    return np.zeros(capacity + 64, np.int32)


@inline
def words_for(size: int) -> int:
    """Return the number of words that a set of `size` elements needs."""
    return (size + 63) >> 6


@inline
def has(bits: Array, node: int) -> bool:
    return bool((bits[node >> 6] >> (node & 63)) & 1)


@inline
def add(bits: Array, node: int) -> None:
    bits[node >> 6] |= 1 << (node & 63)


@inline
def remove(bits: Array, node: int) -> None:
    bits[node >> 6] &= ~(1 << (node & 63))


@inline
def clear(bits: Array, words: int) -> None:
    for word in range(words):
        bits[word] = 0


@inline
def fill(bits: Array, size: int) -> None:
    """Make the set {0, ..., size - 1}."""
    for word in range(size >> 6):
        bits[word] = -1
    if size & 63:
        bits[size >> 6] = ~(-1 << (size & 63))


@inline
def copy(target: Array, source: Array, words: int) -> None:
    for word in range(words):
        target[word] = source[word]


@inline
def intersect(target: Array, left: Array, right: Array, words: int) -> bool:
    """Store the intersection, and say whether it has any member."""
    seen = 0
    for word in range(words):
        common = left[word] & right[word]
        target[word] = common
        seen |= common
    return seen != 0


@inline
def count_common(left: Array, right: Array, words: int) -> int:
    total = 0
    for word in range(words):
        total += popcount(left[word] & right[word])
    return total


@inline
def count(bits: Array, words: int) -> int:
    return count_common(bits, bits, words)


@inline
def first_common(left: Array, right: Array, words: int) -> int:
    """Return the lowest member of both sets, or NONE."""
    for word in range(words):
        if left[word] & right[word]:
            return (word << 6) + lowest_bit(left[word] & right[word])
    return NONE


@inline
def first(bits: Array, words: int) -> int:
    return first_common(bits, bits, words)


@inline
def list_members(bits: Array, words: int, members: Array) -> int:
    """Write the members in ascending order, and return their number."""
    size = 0
    for word in range(words):
        left = bits[word]
        while left:
            members[size] = (word << 6) + lowest_bit(left)
            size += 1
            left = without_lowest_bit(left)
    return size


@inline
def add_to_members(counts: Array, bits: Array, words: int, amount: int) -> None:
    """Add `amount` to each member's count. It goes by whole words, which vectorises."""
    for word in range(words):
        members = bits[word]
        if members:
            lane = counts[word << 6 :]
            for bit in range(64):
                lane[bit] += amount if (members >> bit) & 1 else 0


@inline
def _swap_corners(block: Array, width: int, mask: int) -> None:
    """Swap the two off-diagonal corners of each square of side 2 * `width` on the diagonal."""
    for pair in range(32 // width):
        for offset in range(width):
            upper = 2 * width * pair + offset
            difference = ((block[upper] >> width) ^ block[upper + width]) & mask
            block[upper] ^= difference << width
            block[upper + width] ^= difference


@step
def transpose(block: Array) -> None:
    """Transpose 64 x 64 bits by swapping ever smaller corners (Warren, Hacker's Delight)."""
    _swap_corners(block, 32, 0x00000000FFFFFFFF)
    _swap_corners(block, 16, 0x0000FFFF0000FFFF)
    _swap_corners(block, 8, 0x00FF00FF00FF00FF)
    _swap_corners(block, 4, 0x0F0F0F0F0F0F0F0F)
    _swap_corners(block, 2, 0x3333333333333333)
    _swap_corners(block, 1, 0x5555555555555555)
