"""Progress on a terminal, and in a log."""

import os
import sys
from select import select

import pytest

from tests.processes import started, wait_for

PROGRAM = """
import os, sys, time
from pmgp_cli.terminal import show_logs
from pmgp_core.runtime.progress import log, stage
show_logs(verbose=False)
with stage("Counting") as counting:
    counting.detail = "1 of 2"
    while not os.path.exists(sys.argv[1]):
        time.sleep(0.01)
    log.warning("Mind this")
print("Result")
"""


def test_a_terminal_keeps_only_messages_and_results(tmp_path):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    redirect = f"import os; t = os.open({os.ttyname(theirs)!r}, 1); os.dup2(t, 1); os.dup2(t, 2)"
    seen, shown = tmp_path / "seen", ""

    def has_shown(words):
        nonlocal shown
        while select([ours], [], [], 0)[0]:
            shown += os.read(ours, 1 << 16).decode()
        return words in shown

    with started(sys.executable, "-c", redirect + PROGRAM, seen, TERM="xterm") as program:
        program.wait_until(lambda: has_shown("Counting: 1 of 2 ("))
        seen.touch()
        wait_for(lambda: has_shown("Result\r\n"))
        assert program.wait() == 0
    assert [line.rpartition("\x1b[K")[2] for line in shown.split("\r\n")] == [
        "Mind this",
        "Result",
        "",
    ]


def test_a_log_gets_plain_lines(tmp_path):
    with started(sys.executable, "-c", PROGRAM, tmp_path) as program:
        assert program.wait() == 0
        assert program.said == "Counting\nMind this\nResult\n"
