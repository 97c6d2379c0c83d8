"""Lets Ctrl-C, SIGTERM or a time-out end a call to the driver, wherever it strikes.

Left to itself, the driver would go on using a connection that stands in the middle of a message,
and then wait for ever, or raise some other error in place of the interruption. It drops the
connection only for asyncio's cancellation, so that is what it is shown.
"""

import signal
import threading
from asyncio import CancelledError
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

import neo4j

Outcome = TypeVar("Outcome")

_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGALRM")]


def interruptibly(session: neo4j.Session, work: Callable[[], Outcome]) -> Outcome:
    """What a signal's handler raises during the work ends the session, and comes out as itself."""
    if threading.current_thread() is not threading.main_thread():
        return work()
    handlers: dict[int, Any] = {
        number: handler for number in _SIGNALS if callable(handler := signal.getsignal(number))
    }
    heard: list[BaseException] = []
    is_working = False

    def hear(number: int, frame: FrameType | None) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as interruption:
            heard.append(interruption)
            if is_working:
                raise CancelledError from None

    try:
        for number in handlers:
            signal.signal(number, hear)
        try:
            is_working = True
            if heard:
                raise CancelledError
            return work()
        finally:
            is_working = False
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if heard:
            session.__exit__(CancelledError, None, None)  # type: ignore[no-untyped-call]
            raise heard[0] from None
