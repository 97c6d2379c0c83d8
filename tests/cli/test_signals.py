"""The command ends when it is told to, even if a library loses the interruption."""

import signal
import time
from contextlib import suppress

import pytest

from pmgp_cli import signals


@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_lost_interruption_still_takes_effect(monkeypatch, is_replaced):
    went_on, handler = [], signal.getsignal(signals._END)

    def lose_it():
        with signals.interruptible():
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signals._END)
            if is_replaced:
                raise ValueError
            went_on.append(time.sleep(60))

    # A replaced one ends the block by itself. A repeat could only strike in the clean-up.
    monkeypatch.setattr(signals, "_SECONDS_TO_CLEAN_UP", 60 if is_replaced else 0.5)
    with pytest.raises(KeyboardInterrupt):
        lose_it()
    assert not went_on
    assert signal.getsignal(signals._END) is handler
