"""Runs a kernel on several threads, and stops it at a deadline or on Ctrl-C."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Self, TypeVar

from pmgp_core.kernel.shared_state import MAX_ROOTS, NEXT_ROOT, STOP
from pmgp_core.runtime import clock
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.progress import tell

Outcome = TypeVar("Outcome")

_SECONDS_BETWEEN_SIGNAL_CHECKS = 0.2


@dataclass(frozen=True)
class Deadline:
    """A moment on the searches' clock, which by default never comes."""

    at: float = math.inf
    outer: Array | None = None  # the shared state of an outer search, whose end is this one's too

    @classmethod
    def after(cls, seconds: float | None) -> Self:
        return cls() if seconds is None else cls(clock.now() + seconds)

    @property
    def left(self) -> float:
        """The seconds until the deadline, or 0 once it has passed."""
        if self.outer is not None and self.outer[STOP]:
            return 0.0
        return max(0.0, self.at - clock.now())

    def share(self, fraction: float) -> Self:
        """Return an earlier deadline, after that fraction of the time that is left."""
        if fraction >= 1 or self.at == math.inf:
            return self
        return replace(self, at=min(self.at, clock.now() + self.left * fraction))

    def extended(self, seconds: float) -> Self:
        """Return a later deadline. However often it is asked for, the same time is added once."""
        return replace(self, at=self.at + seconds)


NEVER = Deadline()


def run_on_threads(
    jobs: Sequence[Callable[[], Outcome]],
    shared: Array,
    deadline: Deadline,
    pause: Deadline = NEVER,
    progress: Callable[[], str] | None = None,
) -> list[Outcome]:
    """Run each job on a thread. Afterwards `shared[STOP]` says whether the deadline cut them.

    At `pause` the jobs get no more roots, but finish those that they have, so no work is lost.
    Compiled code is deaf to signals, so even a single job leaves this thread free to hear them.
    """
    shared[NEXT_ROOT], shared[STOP] = 0, deadline.left == 0
    with ThreadPoolExecutor(len(jobs), "pmgp") as threads:
        try:
            running = [threads.submit(job) for job in jobs]
            while not shared[STOP]:
                seconds = min(deadline.left, pause.left, _SECONDS_BETWEEN_SIGNAL_CHECKS)
                done, waiting = wait(running, seconds)
                if not waiting:
                    break
                if progress:
                    tell(progress())
                if pause.left == 0:
                    shared[NEXT_ROOT], pause = MAX_ROOTS, NEVER
                shared[STOP] = deadline.left == 0 or any(job.exception() for job in done)
            return [job.result() for job in running]
        except BaseException:
            shared[STOP] = True
            raise
