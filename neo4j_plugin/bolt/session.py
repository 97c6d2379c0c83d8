"""A driver session that Ctrl-C, SIGTERM or a time limit can interrupt safely.

Python raises an interruption in the main thread, between any two statements. Inside the driver,
that would leave a connection in the middle of a message, and its next user would wait for ever.
So the main thread never enters the driver: it waits while another thread makes each call.
"""

import uuid
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Lock, Thread, current_thread, main_thread
from typing import Any, TypeVar, cast

import neo4j
from neo4j.exceptions import GqlError

Outcome = TypeVar("Outcome")

_SECONDS_PER_WAIT = 0.2  # on Windows, Ctrl-C takes effect only between two waits
_SECONDS_TO_ABORT = 2


class Session:
    """One session of the driver, with at most one transaction."""

    _transaction: neo4j.Transaction

    def __init__(self, open_session: Callable[[], neo4j.Session]) -> None:
        self._open_session, self._session = open_session, open_session()
        self._tag, self._lock, self._is_busy = uuid.uuid4().hex, Lock(), False

    def begin(self, metadata: dict[str, str] | None = None, **settings: Any) -> None:
        """Begin the transaction, with a tag in its metadata by which `close` can find it."""
        tagged = {"pmgpSession": self._tag, **(metadata or {})}
        self._transaction = self.call(
            lambda: self._session.begin_transaction(metadata=tagged, **settings)
        )

    def query(self, cypher: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run a statement in the transaction, and return all its rows."""
        return self.call(lambda: list(self._transaction.run(cypher, parameters)))

    def start(self, cypher: str) -> neo4j.Result:
        """Start a statement in the transaction. Read its result only through `call`."""
        return self.call(lambda: self._transaction.run(cypher))

    def commit(self) -> None:
        self.call(self._transaction.commit)

    def explain(self, cypher: str) -> tuple[list[str], neo4j.ResultSummary]:
        """Plan a statement outside any transaction, and return its columns and its summary."""
        result = self.call(lambda: self._session.run(f"EXPLAIN {cypher}"))
        return list(result.keys()), self.call(result.consume)

    def call(self, work: Callable[[], Outcome]) -> Outcome:
        """Do work that uses the driver, in another thread if this is the main one."""
        if current_thread() is not main_thread():
            return work()
        outcomes = SimpleQueue[tuple[Any, BaseException | None]]()

        def deliver() -> None:
            try:
                with self._lock:
                    outcomes.put((work(), None))
            except BaseException as error:
                outcomes.put((None, error))

        self._is_busy = True
        Thread(target=deliver, daemon=True).start()
        while self._is_busy:
            with suppress(Empty):
                value, error = outcomes.get(timeout=_SECONDS_PER_WAIT)
                self._is_busy = False
        if error:
            raise error
        return cast(Outcome, value)

    def close(self) -> None:
        """Roll back what was not committed, and stop a call whose caller was interrupted."""
        if self._is_busy:
            aborting = Thread(target=self._abort, daemon=True)
            aborting.start()
            aborting.join(_SECONDS_TO_ABORT)
        else:
            self.call(self._session.close)

    def _abort(self) -> None:
        """Have the server terminate the transaction, and close the session once the call ends."""
        with suppress(GqlError, OSError), self._open_session() as other:
            ours = other.run(
                "SHOW TRANSACTIONS YIELD transactionId, metaData "
                "WHERE metaData.pmgpSession = $tag RETURN transactionId",
                tag=self._tag,
            )
            for transaction_id in ours.value():
                other.run("TERMINATE TRANSACTION $id", id=transaction_id).consume()
        with suppress(GqlError, OSError), self._lock:
            self._session.close()
