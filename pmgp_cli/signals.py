"""Makes sure that a flow ends when it is told to."""

import os
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

_SECONDS_TO_CLEAN_UP = 10


@contextmanager
def insisting() -> Iterator[None]:
    """Inside, Ctrl-C or SIGTERM is repeated until it takes effect.

    Python drops an interruption that strikes in a finalizer, and Prefect may turn one into another
    error. Since Prefect also replaces our handler, this listens beneath all handlers.
    """
    told, ended = Event(), Event()
    hearing, telling = socket.socketpair()
    telling.setblocking(False)

    def insist() -> None:
        while heard := hearing.recv(1):
            if heard[0] in (signal.SIGINT, signal.SIGTERM):
                told.set()
                while not ended.wait(_SECONDS_TO_CLEAN_UP):
                    os.kill(os.getpid(), heard[0])

    (watcher := Thread(target=insist, daemon=True)).start()
    before = signal.set_wakeup_fd(telling.fileno())
    try:
        yield
    finally:
        ended.set()
        signal.set_wakeup_fd(before)
        telling.close()
        watcher.join()
        hearing.close()
        if told.is_set():
            raise KeyboardInterrupt
