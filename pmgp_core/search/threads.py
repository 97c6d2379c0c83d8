"""Runs a kernel on several threads, and stops it at a deadline or on Ctrl-C."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from typing import Self, TypeVar

from pmgp_core.kernel.board import NEXT, STOP, TURNS
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.progress import tell
from pmgp_core.runtime.thread_pool import hand_out

Outcome = TypeVar("Outcome")

_SECONDS_BETWEEN_SIGNAL_CHECKS = 0.2


@dataclass(frozen=True)
class Deadline:
    at: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> Self:
        return cls() if seconds is None else cls(time.monotonic() + seconds)

    @property
    def left(self) -> float:
        return max(0.0, self.at - time.monotonic())

    def share(self, fraction: float) -> Self:
        """An earlier deadline, after that fraction of the time left."""
        return self.after(self.left * fraction)


NEVER = Deadline()


def run_briefly(jobs: Sequence[Callable[[], object]], board: Array, deadline: Deadline) -> None:
    """Waits for no thread to wake or to end, but is deaf to signals until the deadline.

    For jobs of which any returns only when all the work is done, on a board that is not used again.
    """
    board[STOP] = time.clock_gettime_ns(time.CLOCK_MONOTONIC) + int(deadline.left * 1e9)
    hand_out(jobs[1:])
    jobs[0]()


def run_on_threads(
    jobs: Sequence[Callable[[], Outcome]],
    board: Array,
    deadline: Deadline,
    pause: Deadline = NEVER,
    progress: Callable[[], str] | None = None,
) -> list[Outcome]:
    """Afterwards `board[STOP]` says whether the deadline cut the jobs.

    At `pause` the jobs get no more turns, but finish those that they have, so no work is lost.
    Compiled code is deaf to signals, so even a single job leaves this thread free to hear them.
    """
    board[NEXT], board[STOP] = 0, deadline.left == 0
    running: list[Future[Outcome]] = []
    try:
        running.extend(hand_out(jobs))
        while wait(
            running, min(deadline.left, pause.left, _SECONDS_BETWEEN_SIGNAL_CHECKS)
        ).not_done:
            if progress:
                tell(progress())
            if any(job.done() and job.exception() for job in running):
                board[STOP] = True
            if pause.left == 0:
                board[NEXT], pause = TURNS, NEVER
            if deadline.left == 0:
                board[STOP] = True
                break
        return [job.result() for job in running]
    except BaseException:
        board[STOP] = True
        wait(running)
        raise
