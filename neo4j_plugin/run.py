"""One run of an analysis: what its stages share, and what is released when it ends."""

import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

from neo4j_plugin.database import Database
from neo4j_plugin.options import Request
from neo4j_plugin.projection import check_projection, find_named
from neo4j_plugin.reservation import IdReservation
from neo4j_plugin.staging import staging_folder
from neo4j_plugin.stored import choose_label, digest, read_stored
from pmgp_core.location import Location
from pmgp_core.outputs import check_writable

if TYPE_CHECKING:
    from pmgp_core.engines.spark.session import Spark


@dataclass
class Run:
    id: str
    database: Database
    request: Request
    staging: Location
    reservation: IdReservation
    _resources: ExitStack
    _spark: "Spark | None" = None

    @property
    def spark(self) -> "Spark":
        """Made on first use: a run that finds nothing changed does not even import Spark."""
        if self._spark is None:
            from pmgp_core.engines.spark.session import Spark

            self._spark = self._resources.enter_context(Spark(self.request.search))
        return self._spark

    @property
    def options_digest(self) -> str:
        """Of all that could change what is stored."""
        report = "yes" if self.request.write.report else None
        write = replace(self.request.write, force=False, staging=None, report=report)
        return digest(asdict(replace(self.request, write=write)))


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
        yield Run(str(uuid.uuid4()), database, request, staging, reservation, resources)
