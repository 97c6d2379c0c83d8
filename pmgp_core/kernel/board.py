"""The few numbers that the threads of one search share."""

import numpy as np

from pmgp_core.kernel.compiler import inline
from pmgp_core.kernel.machine import atomic_add, atomic_read, now
from pmgp_core.runtime.arrays import Array

# A cache line apart, so that handing out roots does not slow those who only look for the stop.
STOP, NEXT, BEST = 0, 16, 32
IDLE, BUSY = 1, 2  # threads that have run out of turns, and those that have not

# BEST holds a score: size * TURNS + (TURNS - 1 - turn). Of two cliques of one size, that of the
# earlier root scores higher, so the winner does not depend on which thread was faster.
TURNS = 1 << 32


def new_board() -> Array:
    return np.zeros(48, np.int64)


@inline
def stopped(board: Array) -> bool:
    """STOP holds 0 to go on, or else the time to stop at. True is a time long past."""
    stop = atomic_read(board, STOP)
    return stop != 0 and now() >= stop


@inline
def claim_turns(board: Array, total: int) -> tuple[int, int]:
    """The next range of turns for this thread; empty when all are taken."""
    share = min(64, total // 512 + 1)
    start = atomic_add(board, NEXT, share)
    return start, min(total, start + share)


@inline
def next_turn(board: Array) -> int:
    """One at a time, for searches in which a few neighbouring roots may hold all the work."""
    return atomic_add(board, NEXT, 1)


@inline
def score(size: int, turn: int) -> int:
    return size * TURNS + (TURNS - 1 - turn)


@inline
def size_to_beat(board: Array, turn: int) -> int:
    """A clique from this turn wins if it is larger than this."""
    return (atomic_read(board, BEST) - score(0, turn)) // TURNS
