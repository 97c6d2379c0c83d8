"""Ends a block at a time limit. Prefect's own limit does nothing on Windows."""

import _thread
import signal
import sys
from asyncio import CancelledError
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from threading import TIMEOUT_MAX, Timer

from prefect.utilities.timeout import timeout


def time_limit(seconds: float) -> AbstractContextManager[None]:
    """Interrupt the main thread's block after that long, and raise TimeoutError from it."""
    return without_an_alarm(seconds) if sys.platform == "win32" else timeout(seconds)


@contextmanager
def without_an_alarm(seconds: float) -> Iterator[None]:
    """Do that with no SIGALRM. It takes effect only between two waits, so keep those short."""
    is_inside = True

    def cancel(*_: object) -> None:
        if is_inside:
            raise CancelledError  # as Prefect does, since no `except Exception` stops it

    # The signal is only simulated. It is one that Windows has, and that nothing else handles.
    before = signal.signal(signal.SIGABRT, cancel)
    timer = Timer(min(seconds, TIMEOUT_MAX), _thread.interrupt_main, [signal.SIGABRT])
    timer.start()
    try:
        try:
            yield
        finally:
            is_inside = False
    except CancelledError:
        raise TimeoutError(f"Stopped after {seconds:g} seconds.") from None
    finally:
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGABRT, before or signal.SIG_DFL)
