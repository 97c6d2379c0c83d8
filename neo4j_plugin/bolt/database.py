"""The one seam through which all traffic to Neo4j passes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

import neo4j
from neo4j import exceptions

from neo4j_plugin.bolt.credentials import Credentials
from neo4j_plugin.errors import QueryError, UnavailableError
from pmgp_core.errors import InputError, PmgpError

Outcome = TypeVar("Outcome")

_SECONDS_TO_RETRY = 90  # long enough for a server to restart
_TRIES_AMONG_DELETIONS = 5
_NOT_WRITABLE = ("Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase")


class Query(Protocol):
    def __call__(self, cypher: str, /, **parameters: Any) -> list[neo4j.Record]: ...


class Database:
    """`read`, `write` and `transact` retry, so what they run must be safe to repeat."""

    def __init__(self, driver: neo4j.Driver, name: str | None = None, address: str = "") -> None:
        self._driver, self._name = driver, name
        self._title = f"Neo4j at {address}" if address else "Neo4j"
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()

    def read(self, cypher: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self._run(lambda query: query(cypher, **parameters), writes=False)

    def write(self, cypher: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self.transact(lambda query: query(cypher, **parameters))

    def transact(self, work: Callable[[Query], Outcome]) -> Outcome:
        return self._run(work, writes=True)

    @contextmanager
    def transaction(self, *, writes: bool, **settings: Any) -> Iterator[neo4j.Transaction]:
        """One that is never retried, and never committed."""
        with self._explained(), self._session(writes=writes) as session:
            transaction = session.begin_transaction(**settings)
            try:
                yield transaction
            finally:
                transaction.close()

    def check_reachable(self) -> None:
        with self.transaction(writes=False) as transaction:
            transaction.run("RETURN 1").consume()

    def check_writable(self) -> None:
        with self.transaction(writes=True) as transaction:
            transaction.run("CREATE (:PmgpAnalysis)").consume()

    def explain(self, cypher: str) -> tuple[list[str], neo4j.ResultSummary]:
        """Its columns, and what the server says of it, warnings included. It is not run."""
        with self._explained(), self._session(writes=False, warns=True) as session:
            result = session.run(f"EXPLAIN {cypher}")
            return list(result.keys()), result.consume()

    def _session(self, *, writes: bool = True, warns: bool = False) -> neo4j.Session:
        return self._driver.session(
            database=self._name,
            default_access_mode=neo4j.WRITE_ACCESS if writes else neo4j.READ_ACCESS,
            bookmark_manager=self._bookmarks,
            notifications_min_severity="WARNING" if warns else "OFF",
            notifications_disabled_classifications=["DEPRECATION"] if warns else None,
            fetch_size=10_000,
        )

    def _run(self, work: Callable[[Query], Outcome], *, writes: bool) -> Outcome:
        def unit(transaction: neo4j.ManagedTransaction) -> Outcome:
            return work(lambda cypher, /, **parameters: list(transaction.run(cypher, parameters)))

        with self._explained(), self._session() as session:
            execute = session.execute_write if writes else session.execute_read
            for _ in range(_TRIES_AMONG_DELETIONS - 1):
                try:
                    return execute(unit)
                except exceptions.ClientError as error:
                    # Another client deleted a node that we had just found.
                    if error.code != "Neo.ClientError.Statement.EntityNotFound":
                        raise
            return execute(unit)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except exceptions.Neo4jError as error:
            raise self._refusal(error) from error
        except (exceptions.DriverError, OSError) as error:
            cause = str(error).partition("\n")[0].rstrip(":.")
            raise UnavailableError(
                f"Cannot reach {self._title} ({cause}). Check that the server is running and that "
                "NEO4J_URI is right."
            ) from error

    def _refusal(self, error: exceptions.Neo4jError) -> PmgpError:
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
        if kind in _NOT_WRITABLE:
            return PmgpError(
                f"The database is read-only, or this user lacks a right ({said}). Use a login "
                "that may write, or search without writing by `pmgp run --dry-run`."
            )
        passing = error.is_retryable() or isinstance(error, exceptions.DatabaseError)
        if passing or kind in ("Terminated", "LockClientStopped"):
            return UnavailableError(f"{self._title} broke off ({said}). Try again later.")
        is_statement = ".Statement." in (error.code or "")
        return (QueryError if is_statement else PmgpError)(
            f"{self._title} refused a query: {said}."
        )


@contextmanager
def connect(credentials: Credentials) -> Iterator[Database]:
    auth = (credentials.username, credentials.password) if credentials.password else None
    try:
        driver = neo4j.GraphDatabase.driver(
            credentials.uri,
            auth=auth,
            connection_timeout=10,
            max_transaction_retry_time=_SECONDS_TO_RETRY,
            retry_delay_multiplier=1.5,
            telemetry_disabled=True,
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
