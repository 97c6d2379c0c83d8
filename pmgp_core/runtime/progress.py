"""Stages and progress, told through the `pmgp` logger."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass

log = logging.getLogger("pmgp")

_SECONDS_BETWEEN_SIGNS_OF_LIFE = 5


@dataclass
class Stage:
    """Work under way. Set `detail` to say how far it has come."""

    detail: str = "still working"
    seconds: float = 0.0


@contextmanager
def stage(title: str) -> Iterator[Stage]:
    """Announce a stage, time it, and never let it stay silent for long."""
    current, ended, started = Stage(), threading.Event(), time.perf_counter()

    def show_signs_of_life() -> None:
        while not ended.wait(_SECONDS_BETWEEN_SIGNS_OF_LIFE):
            log.info("  %s: %s (%.0f s)", title, current.detail, time.perf_counter() - started)

    log.info("%s", title)
    # The copied context lets Prefect file these lines under the running task.
    threading.Thread(target=copy_context().run, args=(show_signs_of_life,), daemon=True).start()
    try:
        yield current
    finally:
        current.seconds = time.perf_counter() - started
        ended.set()
