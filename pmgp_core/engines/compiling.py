"""Compiles a kernel when a search turns out to need it, or in another process, and says so."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from typing import Any

from numba.core import event

from pmgp_core.kernel.shared_state import STOP, new_shared_state
from pmgp_core.runtime import clock
from pmgp_core.runtime.progress import stage, under_way

_COMPILING = "Compiling the search for this machine (once)"

_loaded = set[Callable[..., Any]]()


def load_on_demand(kernel: Callable[..., Any], arguments: Callable[[], tuple[Any, ...]]) -> None:
    """Load a kernel once, while the clock stands, and on this thread, which can hear Ctrl-C.

    The kernel gets the `arguments`, and after them a shared state that tells it to stop.
    """
    if kernel not in _loaded:
        with clock.stopped(), noticing():
            shared = new_shared_state()
            shared[STOP] = True
            kernel(*arguments(), shared)
        _loaded.add(kernel)


@contextmanager
def noticing(*meanwhile: AbstractContextManager[object]) -> Iterator[None]:
    """If the block compiles anything, show a stage and enter `meanwhile` from then to its end."""
    with ExitStack() as entered:

        def begin() -> None:
            entered.enter_context(_shown())
            for context in meanwhile:
                entered.enter_context(context)

        with event.install_listener("numba:compile", _AtFirst(begin)):
            yield


@contextmanager
def in_another_process(program: str) -> Iterator[None]:
    """Let a program fill the cache during the block, since compiling holds Python's lock.

    The block's end waits for it. If it fails, this process compiles those kernels when it must.
    """
    command = [sys.executable, "-P", "-c", program]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as aside:
        try:
            yield
            if aside.poll() is None:
                with _shown():
                    aside.wait()
        finally:
            aside.kill()


def _shown() -> AbstractContextManager[object]:
    is_shown = any(current.title == _COMPILING for current in under_way)
    return nullcontext() if is_shown else stage(_COMPILING)


class _AtFirst(event.Listener):  # type: ignore[misc]
    """Acts once, when Numba starts to compile."""

    def __init__(self, action: Callable[[], None]) -> None:
        self._waiting = [action]

    def on_start(self, _event: Any) -> None:
        if self._waiting:
            self._waiting.pop()()

    def on_end(self, _event: Any) -> None:
        """Do nothing: the stage lasts until all kernels are done."""
