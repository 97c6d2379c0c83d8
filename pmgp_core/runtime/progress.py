"""Reports the stages of long work, and their progress, through the `pmgp` logger."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass, field
from itertools import chain, repeat

from pmgp_core.runtime import clock

log = logging.getLogger("pmgp")

IS_PROGRESS = "is_progress"  # set on the records that a live display makes needless

_SECONDS_BETWEEN_SIGNS_OF_LIFE = (10, 20, 30), 60  # at first, and from then on


@dataclass(eq=False)
class Stage:
    """A named piece of work that is under way. Set `detail` to say how far it has come."""

    title: str
    detail: str = ""
    started: float = field(default_factory=clock.now)
    ended: float | None = None
    _shown_since: float = field(default_factory=time.perf_counter)  # by a clock that never stands

    @property
    def seconds(self) -> float:
        return (self.ended or clock.now()) - self.started

    def __str__(self) -> str:
        waited = time.perf_counter() - self._shown_since
        return f"{self.title}{': ' if self.detail else ''}{self.detail} ({waited:.0f} s)"


under_way: list[Stage] = []
watchers: list[Callable[[], None]] = []  # called as a stage begins and as it ends


@contextmanager
def stage(title: str) -> Iterator[Stage]:
    """Log the start of a stage, time it, and log its progress at intervals until it ends."""
    current, ended = Stage(title), threading.Event()

    def show_signs_of_life() -> None:
        first, later = _SECONDS_BETWEEN_SIGNS_OF_LIFE
        for seconds in chain(first, repeat(later)):
            if ended.wait(seconds):
                return
            log.info("  %s", current, extra={IS_PROGRESS: True})

    if log.isEnabledFor(logging.INFO):
        log.info("%s", title, extra={IS_PROGRESS: True})
        # The copied context lets Prefect file these lines under the running task.
        run = copy_context().run
        threading.Thread(target=run, args=(show_signs_of_life,), daemon=True).start()
    under_way.append(current)
    try:
        _tell_watchers()
        current.started = clock.now()
        yield current
    finally:
        current.ended = clock.now()
        ended.set()
        under_way.remove(current)
        _tell_watchers()


def tell(detail: str) -> None:
    """Say how far the innermost stage has come, if there is one."""
    for current in under_way[-1:]:
        current.detail = detail


def _tell_watchers() -> None:
    for watcher in watchers:
        watcher()
