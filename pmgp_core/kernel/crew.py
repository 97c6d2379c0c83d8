"""Threads that share steps of a few microseconds, which is too short to wake one.

A leader posts each step as a number of parts, and works on them too, so it never waits for a thread
that has not arrived. Parts end in their order, which lets each add its piece to one result.
"""

from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import stopped
from pmgp_core.kernel.compiler import inline
from pmgp_core.kernel.machine import atomic_add, atomic_max, atomic_read, give_way
from pmgp_core.runtime.arrays import Array

# Parts are counted on over all steps, so that a late thread cannot take one of a past step.
_POSTED, _FIRST, _TAKEN, _ENDED = 1, 2, 16, 32  # cells of the crew's own board
_SPINS = 200  # before a waiting thread offers its core to others


@inline
def post(crew: Array, parts: int) -> None:
    """Only when all earlier parts have ended."""
    crew[_FIRST] = crew[_POSTED]
    atomic_add(crew, _POSTED, parts)


@inline
def take_part(crew: Array) -> int:
    """Its number within its step, or NONE."""
    while True:
        taken = atomic_read(crew, _TAKEN)
        if taken >= atomic_read(crew, _POSTED):
            return NONE
        if atomic_max(crew, _TAKEN, taken + 1) == taken:
            return int(taken - crew[_FIRST])


@inline
def have_ended(crew: Array, parts: int) -> bool:
    """Whether the first so many of this step have."""
    return bool(atomic_read(crew, _ENDED) >= crew[_FIRST] + parts)


@inline
def await_parts(crew: Array, parts: int) -> None:
    spins = 0
    while not have_ended(crew, parts):
        spins += 1
        if spins > _SPINS:
            give_way()


@inline
def end_part(crew: Array) -> None:
    atomic_add(crew, _ENDED, 1)


@inline
def await_part(crew: Array) -> int:
    """As `take_part`, but NONE only once the board says stop."""
    part, spins = take_part(crew), 0
    while part == NONE and not stopped(crew):
        spins += 1
        if spins > _SPINS:
            give_way()
        part = take_part(crew)
    return part
