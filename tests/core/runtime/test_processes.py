"""A process that we start is out of our terminal's reach, and can still be ended in good order."""

import sys

import pytest

from pmgp_core.runtime.consoles import quoted
from pmgp_core.runtime.processes import end_process
from tests.processes import is_alive, started

SERVER = """
import signal, sys, time
def tidy(*_):
    time.sleep(0.3)
    print("tidied", flush=True)
    sys.exit()
for number in (signal.SIGINT, signal.SIGTERM):
    signal.signal(number, tidy if sys.argv[1] == "heeds" else lambda *_: None)
print("ready", flush=True)
while True:
    time.sleep(0.1)
"""
STARTER = f"""
import sys, time
from pmgp_core.runtime.processes import start_apart
start_apart([sys.executable, "-c", {SERVER!r}, "heeds"], stdout=sys.stdout)
time.sleep(600)
"""


def test_a_process_is_asked_before_it_is_killed():
    with started(sys.executable, "-c", SERVER, "heeds") as server:
        server.wait_to_say("ready")
        end_process(server.process.pid, patience=60)
        assert "tidied" in server.said


def test_one_that_does_not_listen_is_killed():
    with started(sys.executable, "-c", SERVER, "ignores") as server:
        server.wait_to_say("ready")
        end_process(server.process.pid, patience=0.5)
        assert server.process.poll() is not None


def test_ctrl_c_in_our_terminal_does_not_reach_it():
    with started(sys.executable, "-c", STARTER) as starter:
        starter.wait_to_say("ready")
        server = next(each for each in starter.descendants() if each.cmdline()[-1:] == ["heeds"])
        try:
            starter.press_ctrl_c()
            assert starter.wait() != 0
            assert is_alive(server)
            assert "tidied" not in starter.said
        finally:
            end_process(server.pid, patience=60)
        assert "tidied" in starter.said


@pytest.mark.parametrize(
    ("word", "typed"),
    [(r"C:\José\a.csv", r"C:\José\a.csv"), ("|", '"|"'), ("a b\\", r'"a b\\"'), ("", '""')],
)
def test_a_word_to_paste_into_a_shell_of_windows(monkeypatch, word, typed):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        shown = quoted(word)
    assert shown == typed
