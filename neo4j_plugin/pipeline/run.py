"""One run of an analysis: what its stages share, and what is released when it ends."""

import uuid
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.bolt.id_reservation import IdReservation
from neo4j_plugin.export.names import Names
from neo4j_plugin.export.staging_folder import staging_folder
from neo4j_plugin.export.validation import Checked, check_projection, find_named
from neo4j_plugin.options import Request
from neo4j_plugin.store.claim import not_for_requests
from neo4j_plugin.store.read_back import Stored, choose_label, digest, read_stored
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.outputs import check_writable
from pmgp_core.solver.staged import Searcher

_NEWER_THAN_STORED_DIGESTS = {
    "projection": ("via", "via_limit", "min_count", "combine", "where", "node_where"),
    "search": ("find", "min_size", "may_miss", "keep", "max_memory"),
}


@dataclass
class Run:
    id: str
    database: Database
    request: Request
    checked: Checked
    names: Names
    staging: Location
    reservation: IdReservation
    searcher: Searcher
    is_requested: bool  # by a :PmgpRequest
    required: list[int] = field(default_factory=list)  # the nodes of --containing
    exports: int = 0
    exported_ahead: Future[Any] | None = None

    def hold_ids(self) -> None:
        """Ids that were read before this may since have passed to other nodes."""
        self.reservation.renew()
        wanted = self.request.search.containing
        self.required = find_named(self.database, self.checked.projection, wanted)


@contextmanager
def open_run(database: Database, request: Request, *, is_requested: bool = False) -> Iterator[Run]:
    """First refuses all that can be refused before any work."""
    write = request.write
    if write.report:
        check_writable(write.report, "--report")
    stored = read_stored(database.read, write.analysis)
    if is_requested and stored.is_operators:
        raise not_for_requests(write.analysis)
    label = None if write.dry_run else choose_label(database.read, write, stored)
    checked = check_projection(database, request.projection, label)
    names = Names(database, request.projection.key)
    if not write.dry_run:
        database.check_writable()
    with (
        staging_folder(write.staging) as staging,
        IdReservation(database, writes=not write.dry_run) as reservation,
        Searcher(request.search) as searcher,
    ):
        run = Run(
            str(uuid.uuid4()),
            database,
            request,
            checked,
            names,
            staging,
            reservation,
            searcher,
            is_requested,
        )
        run.hold_ids()
        yield run


def options_digest(request: Request) -> str:
    """Of all that could change what is stored."""
    write = replace(request.write, force=False, staging=None, report=None)
    options, defaults = asdict(replace(request, write=write)), asdict(Request())
    for group, names in _NEWER_THAN_STORED_DIGESTS.items():
        for name in names:
            if options[group][name] in (defaults[group][name], []):
                del options[group][name]
    return digest(options)


def must_search(request: Request, stored: Stored) -> bool:
    """Whether that is certain even before the export."""
    is_forced = request.write.force or request.write.dry_run or stored.claimed
    return is_forced or stored.run.get("optionsDigest") != options_digest(request)
