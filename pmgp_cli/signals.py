"""Ends the command on Ctrl-C or SIGTERM. No other part of pmgp handles a signal."""

import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread, get_ident

_SECONDS_TO_CLEAN_UP = 20
# Windows sends no SIGTERM. There a program stops another with Ctrl-Break.
_END: int = getattr(signal, "SIGBREAK", signal.SIGTERM)


@contextmanager
def interruptible() -> Iterator[None]:
    """Make Ctrl-C and SIGTERM end the block with KeyboardInterrupt, whatever happens inside it.

    Python drops an exception that is raised in a finalizer, and Prefect may turn one into another
    error. So the signal is repeated until the block ends. Prefect also replaces the handler of
    SIGTERM during a flow, so signals are read from the wake-up socket, which sees every one.
    """
    signalled, ended, main_thread = Event(), Event(), get_ident()
    reader, writer = socket.socketpair()
    writer.setblocking(False)

    def repeat_signal() -> None:
        while received := reader.recv(1):
            if (number := received[0]) in (signal.SIGINT, _END):
                signalled.set()
                while not ended.wait(_SECONDS_TO_CLEAN_UP):
                    if hasattr(signal, "pthread_kill"):
                        signal.pthread_kill(main_thread, number)
                    else:  # on Windows, where os.kill would kill, and only SIGINT ends a sleep
                        signal.raise_signal(signal.SIGINT)

    (watcher := Thread(target=repeat_signal, daemon=True)).start()
    old_socket = signal.set_wakeup_fd(writer.fileno())
    old_handler = signal.signal(_END, signal.default_int_handler)
    try:
        yield
    finally:
        ended.set()
        signal.set_wakeup_fd(old_socket)
        writer.close()
        watcher.join()
        reader.close()
        signal.signal(_END, old_handler)
        if signalled.is_set():
            raise KeyboardInterrupt


def stop_watching() -> None:
    """Leave the signals to a library that shuts down by itself, and must not be hurried."""
    signal.set_wakeup_fd(-1)
