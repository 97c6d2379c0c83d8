"""A cancellation that Python would drop."""

import signal
import sys
import time

import pytest
from prefect.exceptions import TerminationSignal

from pmgp_flows.cancelling import hearing_cancellation


class Unlucky:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)


def cancel(number, _frame):
    raise TerminationSignal(signal=number)  # as Prefect's own handler does


def test_a_cancellation_that_arrives_in_a_finalizer_still_ends_the_run():
    handler, hook = signal.signal(signal.SIGTERM, cancel), sys.unraisablehook
    try:
        with pytest.raises(TerminationSignal), hearing_cancellation():
            Unlucky()
            for _ in range(300):
                time.sleep(0.1)
    finally:
        signal.signal(signal.SIGTERM, handler)
    assert sys.unraisablehook is hook
