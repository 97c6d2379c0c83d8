"""Runs the command as a process of its own, for tests of signals and of whole runs."""

import os
import shlex
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from pmgp_core.runtime import consoles
from pmgp_core.runtime.processes import end_process, start_apart
from tests.graphs import ROOT

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such thing")


def wait_for(condition, seconds=180, every=0.1):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(every)
    return outcome


def words_of(command):
    """Split a command that pmgp has printed, as this system's shell would."""
    if sys.platform != "win32":
        return shlex.split(command)
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.quotes, words.escape, words.commenters = True, '"', "", ""
    return list(words)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def details(processes, field):
    """Return one of psutil's fields for each of the processes that is still running."""
    found = []
    for process in processes:
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):  # which covers zombies
            found.append(getattr(process, field)())
    return found


def own_prefect_server(folder):
    """Return the settings with which a command starts its own Prefect server, in `folder`.

    It gets a copy of the shared server's database, since creating one takes many seconds.
    """
    shared = Path(os.environ["PREFECT_HOME"], "prefect.db")
    with (
        closing(sqlite3.connect(shared)) as source,
        closing(sqlite3.connect(folder / "prefect.db")) as copy,
    ):
        source.backup(copy)
    return {"PREFECT_API_URL": None, "PREFECT_HOME": str(folder)}


class Started:
    """A running command, and all that it has printed."""

    def __init__(self, process, output):
        self.process, self._output = process, output

    @property
    def said(self):
        return self._output.read_text("utf-8", errors="replace")

    def wait_until(self, condition):
        def holds():
            ended = self.process.poll() is not None
            outcome = condition()
            assert outcome or not ended, self.said
            return outcome

        try:
            return wait_for(holds, every=0.05)
        except AssertionError as error:
            error.add_note(self.said)
            raise

    def wait_to_say(self, words):
        self.wait_until(lambda: words in self.said)

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def press_ctrl_c(self):
        if sys.platform == "win32":
            assert consoles.press_ctrl_c(self.process.pid)
        else:
            os.killpg(self.process.pid, signal.SIGINT)

    def wait(self):
        return self.process.wait(300)


@contextmanager
def started(*command, cwd=ROOT, **settings):
    """Start a command with these environment variables, of which None removes one."""
    environment = {
        name: value for name, value in (os.environ | settings).items() if value is not None
    }
    # A shell tells what it runs in the background to ignore Ctrl-C.
    heed = None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        (said := Path(folder, "said")).open("wb") as output,
    ):
        process = start_apart(
            list(map(str, command)),
            cwd=cwd,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            preexec_fn=heed,
        )
        try:
            yield Started(process, said)
        finally:
            if process.poll() is None:
                end_process(process.pid, patience=20)


def started_pmgp(*arguments, **settings):
    return started(sys.executable, "-m", "pmgp_cli", *arguments, **settings)
