"""One run of an analysis: what its stages share, and what is released when it ends."""

import math
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.bolt.id_reservation import IdReservation
from neo4j_plugin.export.staging_folder import staging_folder
from neo4j_plugin.export.validation import check_projection, find_named
from neo4j_plugin.options import Request
from neo4j_plugin.store.read_back import Stored, choose_label, digest, read_stored
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.outputs import check_writable

if TYPE_CHECKING:
    from pmgp_core.engines.spark.session import Spark


_started_ahead: "ContextVar[Spark | None]" = ContextVar("spark", default=None)


@dataclass
class Run:
    id: str
    database: Database
    request: Request
    staging: Location
    reservation: IdReservation
    _resources: ExitStack
    _spark: "Spark | None"

    def start_spark(self) -> "Spark":
        """Only on demand: a run that finds nothing changed does not even import Spark."""
        if self._spark is None:
            self._spark = self._resources.enter_context(
                _starting_spark(self.database, self.request)
            )
        return self._spark


def options_digest(request: Request) -> str:
    """Of all that could change what is stored."""
    write = replace(request.write, force=False, staging=None, report=None)
    return digest(asdict(replace(request, write=write)))


def must_search(request: Request, stored: Stored) -> bool:
    """Whether that is certain even before the export."""
    is_forced = request.write.force or request.write.dry_run or stored.claimed
    return is_forced or stored.run.get("optionsDigest") != options_digest(request)


@contextmanager
def spark_ahead(database: Database, request: Request) -> Iterator[None]:
    """If a run of this request is sure to need Spark, start it now for the run to find."""
    with ExitStack() as resources:
        if request.uses_spark and must_search(
            request, read_stored(database.read, request.write.analysis)
        ):
            spark = resources.enter_context(_starting_spark(database, request))
            resources.callback(_started_ahead.reset, _started_ahead.set(spark))
        yield


@contextmanager
def _starting_spark(database: Database, request: Request) -> Iterator["Spark"]:
    from pmgp_core.engines.spark.session import Spark

    [(relationships,)] = database.read("MATCH ()-[r]->() RETURN count(r)")
    with Spark(request.search) as spark:
        spark.start(math.inf if request.projection.cypher else relationships)
        yield spark


def check_request(database: Database, request: Request) -> None:
    """Everything that can be refused before any work."""
    write = request.write
    if write.report:
        check_writable(write.report, "--report")
    stored = read_stored(database.read, write.analysis)
    check_projection(database, request.projection)
    find_named(database, request.projection, request.search.containing)
    if not write.dry_run:
        choose_label(database.read, write, stored)
        database.check_writable()


@contextmanager
def open_run(database: Database, request: Request) -> Iterator[Run]:
    check_request(database, request)
    with ExitStack() as resources:
        staging = resources.enter_context(staging_folder(request.write.staging))
        reservation = resources.enter_context(
            IdReservation(database, writes=not request.write.dry_run)
        )
        yield Run(
            str(uuid.uuid4()),
            database,
            request,
            staging,
            reservation,
            resources,
            _started_ahead.get(),
        )
