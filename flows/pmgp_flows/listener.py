"""Answers the requests in a database, each as a flow run, until interrupted."""

import time
from collections.abc import Callable
from functools import partial
from typing import NoReturn, TypeVar

from prefect.utilities.timeout import timeout

from neo4j_plugin.errors import UnavailableError
from neo4j_plugin.options import ListenOptions
from neo4j_plugin.pipeline.run import open_run
from neo4j_plugin.requests.queue import Queue, Taken
from neo4j_plugin.requests.reading import read_request
from pmgp_core.errors import PmgpError
from pmgp_core.result import headline
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words import list_names
from pmgp_flows.flow import continue_as_flow

Outcome = TypeVar("Outcome")

_SECONDS_BETWEEN_LOOKS, _SECONDS_WHILE_BUSY = 0.5, 0.05
_SECONDS_OF_BEING_BUSY = 3  # after a request, when another is likely


def listen(queue: Queue, options: ListenOptions, after_each: Callable[[], None]) -> NoReturn:
    busy_until = 0.0
    while True:
        if taken := _patiently(queue.take):
            message, run_id, failed = _answer(queue, taken, options)
            log.info("%s: %s", "Failed" if failed else "Done", message)
            _patiently(partial(queue.finish, taken.ticket, message, failed=failed, run_id=run_id))
            _patiently(after_each)
            busy_until = time.monotonic() + _SECONDS_OF_BEING_BUSY
        else:
            is_busy = time.monotonic() < busy_until
            time.sleep(_SECONDS_WHILE_BUSY if is_busy else _SECONDS_BETWEEN_LOOKS)


def _answer(queue: Queue, taken: Taken, options: ListenOptions) -> tuple[str, str | None, bool]:
    """Returns the message, the run's id, and whether it failed."""
    started = time.monotonic()
    try:
        with (
            timeout(options.time_limit),
            open_run(
                queue.database, read_request(taken.properties, options), is_requested=True
            ) as run,
        ):
            result = continue_as_flow(run, None, None)
    except Exception as error:
        log.debug("The request failed", exc_info=True)
        # By the clock, since Prefect may turn a time-out into some other error.
        if time.monotonic() - started >= options.time_limit:
            limit = f"the listener's limit of {options.time_limit:g} seconds"
            return (
                f"The request took longer than {limit}. Narrow it, or use `pmgp run`.",
                None,
                True,
            )
        is_ours = isinstance(error, PmgpError)
        return str(error) if is_ours else f"Unexpected {type(error).__name__}: {error}.", None, True
    members = list_names(map(result.name_of, result.members))
    message = " ".join([f"{headline(result)}{': ' if members else ''}{members}.", *result.notes])
    return message, result.run_id, False


def _patiently(work: Callable[[], Outcome]) -> Outcome:
    while True:
        try:
            return work()
        except UnavailableError as error:
            log.warning("%s Still trying.", error)
            time.sleep(1)
