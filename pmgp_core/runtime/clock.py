"""The clock of time limits and of the seconds in a result. It stands still while a kernel loads."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_lock = Lock()
_stops = 0  # those under way, on all threads
_state: tuple[float, float | None] = 0.0, None  # the seconds left out, and where it stands


def now() -> float:
    left_out, standing = _state
    return time.perf_counter() - left_out if standing is None else standing


@contextmanager
def stopped() -> Iterator[None]:
    """Stop the clock for the block."""
    global _stops, _state
    with _lock:
        _stops, _state = _stops + 1, (0.0, now())
    try:
        yield
    finally:
        with _lock:
            _stops -= 1
            if not _stops:
                _state = time.perf_counter() - now(), None
