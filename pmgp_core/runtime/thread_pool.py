"""Threads that are reused, and that start at once."""

import ctypes
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import TypeVar

Outcome = TypeVar("Outcome")

_CAN_STEER = hasattr(os, "sched_setaffinity")
_current_core = ctypes.PyDLL(None).sched_getcpu if _CAN_STEER else int


class _Helpers(ThreadPoolExecutor):
    def __init__(self) -> None:
        self.ids: list[int] = []
        super().__init__(4096, "pmgp", lambda: self.ids.append(threading.get_native_id()))


@cache
def _helpers(_process: int) -> _Helpers:
    """Threads start on demand. A forked process gets its own."""
    return _Helpers()


def hand_out(jobs: Sequence[Callable[[], Outcome]]) -> list[Future[Outcome]]:
    """Linux tends to wake a thread on its waker's core, where it may wait for milliseconds."""
    if not jobs:
        return []
    helpers = _helpers(os.getpid())
    cores = os.sched_getaffinity(0) if _CAN_STEER else set()
    for helper in helpers.ids:
        _confine(helper, cores - {_current_core()})

    def run(job: Callable[[], Outcome]) -> Outcome:
        _confine(0, cores)
        return job()

    return [helpers.submit(run, job) for job in jobs]


def _confine(thread: int, cores: set[int]) -> None:
    if cores:
        with suppress(OSError):
            os.sched_setaffinity(thread, cores)
