"""Being told to end, when some library loses the interruption."""

import signal
import time
from contextlib import suppress

import pytest

from pmgp_cli import signals


@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_lost_interruption_still_takes_effect(monkeypatch, is_replaced):
    went_on = []

    def lose_it():
        with signals.insisting():
            with suppress(KeyboardInterrupt):
                signal.raise_signal(signal.SIGTERM)
            if is_replaced:
                raise ValueError
            went_on.append(time.sleep(60))

    monkeypatch.setattr(signals, "_SECONDS_TO_CLEAN_UP", 1)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            lose_it()
    finally:
        signal.signal(signal.SIGTERM, before)
    assert not went_on
