"""Answers the requests in a database, each as a flow run, until interrupted."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import TIMEOUT_MAX, Timer
from typing import NoReturn

from neo4j_plugin.errors import UnavailableError
from neo4j_plugin.options import ListenOptions
from neo4j_plugin.pipeline.run import open_run
from neo4j_plugin.requests.message import message_of
from neo4j_plugin.requests.plan import plan_run
from neo4j_plugin.requests.queue import Queue, Taken
from neo4j_plugin.requests.reading import REQUEST
from pmgp_core.errors import PmgpError
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import speaking_to
from pmgp_flows.flow import continue_as_flow
from pmgp_flows.time_limit import time_limit

_SECONDS_BETWEEN_POLLS, _SECONDS_WHILE_BUSY = 0.5, 0.05
_SECONDS_OF_BEING_BUSY = 3  # after a request, when another is likely
_SECONDS_TO_STOP = 30  # after the time limit, for Spark and Prefect to wind up
_SECONDS_PER_TICK = 0.02  # of Windows' clock, by which a timer may seem early


def listen(
    queue: Queue,
    options: ListenOptions,
    after_each: Callable[[], None],
    restart: Callable[[], None],
) -> NoReturn:
    """Answer the queue's requests one by one, and call `after_each` after every answer.

    While Neo4j is down, the loop goes on polling. A request whose answer could not be stored still
    belongs to this listener, so the queue hands it out again. If a request cannot be
    interrupted at its time limit, another thread fails it and calls `restart`.
    """
    busy_until = 0.0
    while True:
        try:
            while taken := queue.take():
                with _last_resort(queue, taken, options, restart), speaking_to(REQUEST):
                    message, run_id, failed = _answer(queue, taken, options)
                log.info("%s: %s", "Failed" if failed else "Done", message)
                queue.finish(taken.ticket, message, failed=failed, run_id=run_id)
                after_each()
                busy_until = time.monotonic() + _SECONDS_OF_BEING_BUSY
        except UnavailableError as error:
            log.warning("%s Still trying.", error)
        is_busy = time.monotonic() < busy_until
        time.sleep(_SECONDS_WHILE_BUSY if is_busy else _SECONDS_BETWEEN_POLLS)


@contextmanager
def _last_resort(
    queue: Queue, taken: Taken, options: ListenOptions, restart: Callable[[], None]
) -> Iterator[None]:
    """Fail the request and restart if the block outlasts its time limit and cannot be stopped."""

    def give_up() -> None:
        log.error("A request did not stop at its time limit, so the listener starts again.")
        with suppress(PmgpError):  # it then fails as the request of a dead listener
            queue.finish(taken.ticket, _too_long(options), failed=True)
        restart()

    watchdog = Timer(min(TIMEOUT_MAX, options.time_limit + _SECONDS_TO_STOP), give_up)
    watchdog.daemon = True
    watchdog.start()
    try:
        yield
    finally:
        watchdog.cancel()


def _too_long(options: ListenOptions) -> str:
    limit = f"the listener's limit of {options.time_limit:g} seconds"
    return f"The request took longer than {limit}. Narrow it, or ask an operator."


def _answer(queue: Queue, taken: Taken, options: ListenOptions) -> tuple[str, str | None, bool]:
    """Run the flow for a request, and return the message, the run's id, and whether it failed."""
    started = time.monotonic()
    try:
        with time_limit(options.time_limit):
            database = queue.database
            request, is_requested, refresh = plan_run(database.read, taken.properties, options)
            with open_run(database, request, is_requested=is_requested, refresh=refresh) as run:
                result = continue_as_flow(run, None, None)
    except Exception as error:
        log.debug("The request failed", exc_info=True)
        is_ours = isinstance(error, PmgpError)
        message = str(error) if is_ours else f"Unexpected {type(error).__name__}: {error}."
        # The clock decides, since Prefect may turn a time-out into some other error.
        if time.monotonic() - started >= options.time_limit - _SECONDS_PER_TICK:
            message = _too_long(options)
        return message, None, True
    return message_of(result), result.run_id, False
