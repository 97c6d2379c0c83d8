"""Finds this machine's cores, memory and free ports, and starts and ends pmgp's processes."""

import contextlib
import os
import socket
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import psutil

from pmgp_core.runtime import consoles


def free_port(preferred: int = 0) -> int:
    """Return a port on loopback that nothing listens on: the preferred one, if it is free."""
    with socket.socket() as probe:
        # On Windows, the second would let us bind a port that is in use.
        option = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
        probe.setsockopt(socket.SOL_SOCKET, option, 1)
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def find_process(pid: int, started: float) -> psutil.Process | None:
    """Return the live process with this id and start time, if any. Ids alone are reused."""
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(pid)
        if abs(process.create_time() - started) < 2 and process.status() != psutil.STATUS_ZOMBIE:
            return process
    return None


def start_apart(command: Sequence[str], **settings: Any) -> "subprocess.Popen[bytes]":
    """Start a process that neither our Ctrl-C nor the closing of our terminal reaches."""
    if sys.platform == "win32":
        consoles.heed_ctrl_c()
        # This gives it a hidden console of its own, through which `end_process` can ask it.
        return subprocess.Popen(command, creationflags=subprocess.CREATE_NO_WINDOW, **settings)
    return subprocess.Popen(command, start_new_session=True, **settings)


def end_process(pid: int, *, patience: float) -> None:
    """Ask a process to end, wait up to `patience` seconds, then kill it and its descendants."""
    deadline = time.monotonic() + patience
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        family = [process, *process.children(recursive=True)]
        for asked in _ask_to_end(family) if patience else ():
            _wait_for_end(asked, deadline)
        for member in family:
            # Windows denies access to one that is just ending.
            with contextlib.suppress(psutil.NoSuchProcess, psutil.AccessDenied):
                member.kill()
        psutil.wait_procs([process], timeout=0.5)


def _ask_to_end(family: list[psutil.Process]) -> list[psutil.Process]:
    """Ask the first of a family to end in good order, and return those to wait for."""
    if sys.platform == "win32":
        # There `terminate` kills, and a java.exe or python.exe may only launch the real one.
        return family if consoles.press_ctrl_c(family[0].pid) else []
    family[0].terminate()
    return family[:1]


def _wait_for_end(process: psutil.Process, deadline: float) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        # A process that nobody reaps stays a zombie, for which wait() would never return.
        while time.monotonic() < deadline and find_process(process.pid, process.create_time()):
            psutil.wait_procs([process], timeout=0.05)


def restart_this_process() -> None:
    """Replace this process with a new one of the same command, whatever its threads are doing.

    Spark's JVM and our Prefect server end by themselves, when their pipes close.
    """
    command = [sys.executable, *sys.orig_argv[1:]]
    if sys.platform == "win32":  # where execv would not quote the arguments
        subprocess.Popen(command)
        os._exit(1)
    os.execv(sys.executable, command)


def available_cores() -> int:
    """Count the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def available_memory() -> int:
    """Return the bytes of memory that are free, within the limit of any container."""
    available = int(psutil.virtual_memory().available)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with contextlib.suppress(OSError, ValueError):
            limit = int(Path("/sys/fs/cgroup", name).read_text())
            available = min(available, limit - psutil.Process().memory_info().rss)
    return available
