"""The listener's time limit on Windows, which works on any system."""

import signal
import time
from contextlib import suppress

import pytest

from pmgp_flows.time_limit import time_limit, without_an_alarm


@pytest.mark.parametrize("limit", [time_limit, without_an_alarm])
def test_the_limit_ends_a_block_that_catches_every_error(limit):
    give_up = time.monotonic() + 60
    with pytest.raises(TimeoutError), limit(0.1):
        while time.monotonic() < give_up:
            with suppress(Exception):
                time.sleep(0.01)


@pytest.mark.parametrize("seconds", [0.3, 1e300])
def test_a_block_that_ends_in_time_leaves_nothing_behind(seconds):
    handler = signal.getsignal(signal.SIGABRT)
    with pytest.raises(KeyError), without_an_alarm(seconds):
        raise KeyError
    time.sleep(0.4)
    assert signal.getsignal(signal.SIGABRT) == (handler or signal.SIG_DFL)
