"""Makes sure that a run hears Prefect's cancellation."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer, current_thread, main_thread

from prefect.exceptions import TerminationSignal

_SECONDS_UNTIL_THE_REPEAT = 0.1  # by then the finalizer has returned


@contextmanager
def hearing_cancellation() -> Iterator[None]:
    """Repeat Prefect's signal if it arrives in a finalizer, where Python drops any exception.

    Prefect sends it only once, so the run would go on, and might publish, until it is killed.
    """
    if current_thread() is not main_thread():  # which alone gets signals
        yield
        return
    others = sys.unraisablehook

    def notice(dropped: "sys.UnraisableHookArgs") -> None:
        if isinstance(dropped.exc_value, TerminationSignal):
            Timer(_SECONDS_UNTIL_THE_REPEAT, _send, [dropped.exc_value.signal]).start()
        else:
            others(dropped)

    sys.unraisablehook = notice
    try:
        yield
    finally:
        sys.unraisablehook = others


def _send(number: int) -> None:
    if sys.platform == "win32":
        signal.raise_signal(number)
    else:
        signal.pthread_kill(main_thread().ident or 0, number)  # which also ends a wait there
