"""The state that the threads of one search share: a stop flag, the next root and the incumbent.

A search takes the roots in a fixed order, and a root's place in that order is its index.
"""

import numpy as np

from pmgp_core.kernel.compiler import inline
from pmgp_core.kernel.intrinsics import atomic_add, atomic_read
from pmgp_core.runtime.arrays import Array

# These lie a cache line apart, so that claiming roots does not slow those who poll the stop flag.
STOP, NEXT_ROOT, INCUMBENT = 0, 16, 32
IDLE = 1  # set once a thread has run out of roots

MAX_ROOTS = 1 << 32


def new_shared_state() -> Array:
    return np.zeros(48, np.int64)


@inline
def stopped(shared: Array) -> bool:
    """Return whether the search must end, because of its time limit or Ctrl-C."""
    return atomic_read(shared, STOP) != 0


@inline
def claim_roots(shared: Array, total: int) -> tuple[int, int]:
    """Claim a range of root indices for this thread. It is empty when all are taken."""
    share = min(64, total // 512 + 1)
    start = atomic_add(shared, NEXT_ROOT, share)
    return start, min(total, start + share)


@inline
def claim_root(shared: Array) -> int:
    """Claim one root index, for searches in which a few adjacent roots may hold all the work."""
    return atomic_add(shared, NEXT_ROOT, 1)


@inline
def score(size: int, index: int) -> int:
    """Pack a group's size and its root's index into the one number that INCUMBENT holds.

    Of two groups of one size, that of the earlier root scores higher. So the winner does not depend
    on which thread was faster.
    """
    return size * MAX_ROOTS + (MAX_ROOTS - 1 - index)


@inline
def lower_bound_for(shared: Array, index: int) -> int:
    """Return the size that a group under this root must exceed to replace the incumbent."""
    return (atomic_read(shared, INCUMBENT) - score(0, index)) // MAX_ROOTS
