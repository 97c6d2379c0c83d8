"""Progress on a terminal, and in a log."""

import os
import sys

import pytest

from tests.processes import started

PROGRAM = """
import time
from pmgp_cli.terminal import show_logs
from pmgp_core.runtime.progress import log, stage
show_logs(verbose=False)
with stage("Counting") as counting:
    counting.detail = "1 of 2"
    time.sleep(1)
    log.warning("Mind this")
print("Result")
"""


def test_a_terminal_keeps_only_messages_and_results():
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    redirect = f"import os; t = os.open({os.ttyname(theirs)!r}, 1); os.dup2(t, 1); os.dup2(t, 2)"
    with started(sys.executable, "-c", redirect + PROGRAM, TERM="xterm") as program:
        assert program.wait() == 0
    shown = os.read(ours, 1 << 16).decode()
    assert "Counting: 1 of 2 (" in shown
    assert [line.rpartition("\x1b[K")[2] for line in shown.split("\r\n")] == [
        "Mind this",
        "Result",
        "",
    ]


def test_a_log_gets_plain_lines():
    with started(sys.executable, "-c", PROGRAM) as program:
        assert program.wait() == 0
        assert program.said == "Counting\nMind this\nResult\n"
