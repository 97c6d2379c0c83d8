"""The connection through which all traffic to Neo4j passes.

It retries a transaction that fails for a passing cause, and turns the driver's errors into ours,
which name the remedy.
"""

import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import islice
from typing import Any, Protocol, TypeVar

import neo4j
from neo4j import exceptions

from neo4j_plugin.bolt.credentials import Credentials
from neo4j_plugin.bolt.session import Session
from neo4j_plugin.errors import ForbiddenError, LimitError, QueryError, UnavailableError
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.words.callers import say

Outcome = TypeVar("Outcome")

OLDEST_VERSION = "5.7"  # the first whose protocol can filter notifications

_SECONDS_TO_RETRY = 90  # long enough for a server to restart
_SECONDS_TO_WAIT_FOR_MEMORY = 5
_SECONDS_AMONG_DELETIONS = 3
_STREAMED_AT_ONCE = 100_000  # rows
_NOT_WRITABLE = ("Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase")
_NOT_HERE = exceptions.NotALeader, exceptions.ForbiddenOnReadOnlyDatabase  # another member may
_ROUTE = "For a cluster, the address must begin with neo4j:// and not with bolt://."


class Query(Protocol):
    """A function that runs one statement in an open transaction, and returns all its rows."""

    def __call__(self, cypher: str, /, **parameters: Any) -> list[neo4j.Record]: ...


class Database:
    """One database of a Neo4j server, in which every read sees our earlier writes.

    `read`, `write` and `transact` retry, so what they run must be safe to repeat.
    """

    def __init__(self, driver: neo4j.Driver, name: str | None = None, address: str = "") -> None:
        self._driver, self._name = driver, name
        self._title = f"Neo4j at {address}" if address else "Neo4j"
        self._is_routed = not address.startswith("bolt")  # or the driver is the caller's own
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()

    def read(self, cypher: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run one statement in a read transaction, and return its rows."""
        return self._run(lambda query: query(cypher, **parameters), writes=False)

    def write(self, cypher: str, /, **parameters: Any) -> list[neo4j.Record]:
        """Run one statement in a write transaction, commit it, and return its rows."""
        return self.transact(lambda query: query(cypher, **parameters))

    def transact(self, work: Callable[[Query], Outcome]) -> Outcome:
        """Call `work` in a write transaction, commit it, and return what `work` returned."""
        return self._run(work, writes=True)

    @contextmanager
    def transaction(self, *, writes: bool, **settings: Any) -> Iterator[Query]:
        """Open a transaction that is never retried, and is rolled back at the end."""
        with self._explained(), self._session(writes=writes) as session:
            session.begin(**settings)
            yield session.query

    def stream(self, cypher: str) -> Iterator[list[neo4j.Record]]:
        """Yield the rows of one read, a batch at a time. The read is never retried."""
        with self._explained(), self._session(writes=False) as session:
            session.begin()
            rows = iter(session.start(cypher))
            while batch := session.call(lambda: list(islice(rows, _STREAMED_AT_ONCE))):
                yield batch

    def check_reachable(self) -> None:
        """Raise an error unless the server answers now. This does not wait for a restart."""
        with self.transaction(writes=False) as query:
            query("RETURN 1")

    def describe(self) -> str:
        """Return the database's name and its server's address, for a message."""
        _, summary = self.explain("RETURN 1")
        return f"{summary.database} at {summary.server.address}"

    def check_writable(self) -> None:
        """Raise an error unless this user may write. Nothing is left in the database."""
        with self.transaction(writes=True) as query:
            query("CREATE (:PmgpAnalysis)")

    def explain(self, cypher: str) -> tuple[list[str], neo4j.ResultSummary]:
        """Plan a statement without running it, and return its columns and the server's summary.

        The summary includes the server's warnings.
        """
        with self._explained(), self._session(writes=False, warns=True) as session:
            return session.explain(cypher)

    def _session(self, *, writes: bool, warns: bool = False) -> closing[Session]:
        open_session = partial(
            self._driver.session,
            database=self._name,
            default_access_mode=neo4j.WRITE_ACCESS if writes else neo4j.READ_ACCESS,
            bookmark_manager=self._bookmarks,
            notifications_min_severity="WARNING" if warns else "OFF",
            notifications_disabled_classifications=["DEPRECATION"] if warns else None,
            fetch_size=10_000,
        )
        return closing(Session(open_session))

    def _run(self, work: Callable[[Query], Outcome], *, writes: bool) -> Outcome:
        """Call `work` in a transaction, and retry with exponential back-off while that may help.

        The driver's own retries would repeat for minutes a statement that exceeds a memory limit.
        """
        first_failure, pause = None, 0.05
        with self._explained():
            while True:
                try:
                    with self._session(writes=writes) as session:
                        session.begin()
                        outcome = work(session.query)
                        session.commit()
                        return outcome
                except (exceptions.Neo4jError, exceptions.DriverError) as error:
                    first_failure = first_failure or time.monotonic()
                    is_hopeless = isinstance(error, _NOT_HERE) and not self._is_routed
                    if is_hopeless or time.monotonic() - first_failure >= _seconds_to_retry(error):
                        raise
                time.sleep(pause * random.uniform(0.5, 1.5))
                pause = min(2 * pause, 3)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn the driver's errors into ours."""
        try:
            yield
        except exceptions.Neo4jError as error:
            raise self._refusal(error) from error
        except (exceptions.ConfigurationError, exceptions.UnsupportedServerProduct) as error:
            raise PmgpError(
                f"{self._title} is too old ({error}). pmgp needs Neo4j {OLDEST_VERSION} or later."
            ) from error
        except (exceptions.DriverError, OSError) as error:
            cause = str(error).partition("\n")[0].rstrip(":.")
            raise UnavailableError(
                f"Cannot reach {self._title} ({cause}). Check that the server is running and that "
                "NEO4J_URI is right."
            ) from error

    def _refusal(self, error: exceptions.Neo4jError) -> PmgpError:
        """Choose our error, and its message, for an error that the server reported."""
        kind, said = (error.code or "").rpartition(".")[2], (error.message or "").rstrip(".")
        if kind in ("Unauthorized", "AuthenticationRateLimit", "CredentialsExpired"):
            return PmgpError(
                f"{self._title} refused the login ({kind}). Check NEO4J_USERNAME and the password "
                "in NEO4J_PASSWORD."
            )
        if kind == "DatabaseNotFound":
            return InputError(
                f"{self._title} has no database {self._name!r}. Check NEO4J_DATABASE."
            )
        if kind == "NotALeader":
            return (UnavailableError if self._is_routed else PmgpError)(
                f"{self._title} is not its cluster's leader, and cannot write. {_ROUTE}"
            )
        if kind in _NOT_WRITABLE:
            return ForbiddenError(
                say(
                    "The database is read-only, or this user lacks a right ({}). [Use a login "
                    "with the rights that `pmgp doctor --privileges` lists, or search without "
                    "writing by `pmgp run --dry-run`|Use a login that may write, or search "
                    "without writing by --dry-run|Tell the operator].{}",
                    said,
                    "" if self._is_routed else f" {_ROUTE}",
                )
            )
        if setting := _limit_behind(error):
            return LimitError(
                f"{self._title} stopped a statement at its limit {setting}. Raise that setting, "
                "or narrow the question."
            )
        passing = error.is_retryable() or isinstance(error, exceptions.DatabaseError)
        if passing or kind in ("Terminated", "LockClientStopped"):
            return UnavailableError(f"{self._title} broke off ({said}). Try again later.")
        is_statement = ".Statement." in (error.code or "")
        return (QueryError if is_statement else PmgpError)(
            f"{self._title} refused a query: {said}."
        )


def _limit_behind(error: Exception) -> str | None:
    """Return the name of the server's setting whose limit caused the error, if one did."""
    if not isinstance(error, exceptions.Neo4jError):
        return None
    code, said = error.code or "", error.message or ""
    if "TransactionTimedOut" in code or "not completed within the" in said:
        return "db.transaction.timeout"
    if "OutOfMemory" in code:
        setting = re.search(r"db(ms)?\.memory\.transaction[a-z.]*max", said)
        return setting[0] if setting else "server.memory.heap.max_size"
    return None


def _seconds_to_retry(error: exceptions.Neo4jError | exceptions.DriverError) -> float:
    """Return how long to keep retrying after this error, which is 0 if it will not pass."""
    if setting := _limit_behind(error):
        return _SECONDS_TO_WAIT_FOR_MEMORY * ("total" in setting)  # which others may give back
    if getattr(error, "code", None) == "Neo.ClientError.Statement.EntityNotFound":
        return _SECONDS_AMONG_DELETIONS  # another client deleted a node that we had just found
    return _SECONDS_TO_RETRY * error.is_retryable()


@contextmanager
def connect(credentials: Credentials) -> Iterator[Database]:
    """Open a driver, check that the server answers, and close the driver at the end."""
    auth = (credentials.username, credentials.password) if credentials.password else None
    try:
        driver = neo4j.GraphDatabase.driver(
            credentials.uri, auth=auth, connection_timeout=10, telemetry_disabled=True
        )
    except (exceptions.ConfigurationError, ValueError) as error:
        raise InputError(
            f"NEO4J_URI is {credentials.uri!r}, which is not valid: {error}."
        ) from None
    with driver:
        database = Database(driver, credentials.database, credentials.uri)
        try:
            database.check_reachable()
        except ValueError as error:  # how the driver reports a host name that does not resolve
            if isinstance(error, PmgpError):
                raise
            raise UnavailableError(f"Cannot reach Neo4j: {error}. Check NEO4J_URI.") from None
        yield database
