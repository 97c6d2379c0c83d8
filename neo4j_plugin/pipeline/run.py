"""One run of an analysis: what its stages share, and what is released when it ends."""

import uuid
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.bolt.id_reservation import IdReservation
from neo4j_plugin.export.names import Names
from neo4j_plugin.export.staging_folder import staging_folder
from neo4j_plugin.export.stored_links import count_relationships
from neo4j_plugin.export.validation import Checked, check_projection, find_named
from neo4j_plugin.options import Request
from neo4j_plugin.store.fencing import not_for_requests
from neo4j_plugin.store.older_releases import options_to_digest
from neo4j_plugin.store.read_back import Stored, digest, read_stored
from neo4j_plugin.store.refresh import Refresh
from neo4j_plugin.store.result_label import choose_label, is_labelled
from pmgp_core.runtime.location import Location
from pmgp_core.solver.staged import Searcher


@dataclass
class Run:
    """The checked request and the open resources that the stages of one run share."""

    database: Database
    request: Request
    checked: Checked
    names: Names
    staging: Location
    reservation: IdReservation
    searcher: Searcher
    is_requested: bool  # the analysis belongs to requests, and not to an operator
    refresh: Refresh | None = None  # a request has this run repeat the analysis's latest
    id: str = field(default_factory=lambda: str(uuid.uuid4()))
    required: list[int] = field(default_factory=list)  # the nodes of --containing
    relationships: int = 0  # how many of the user's there were, of the projection's types
    exports: int = 0  # how many times the graph has been exported
    exported_ahead: Future[Any] | None = None  # until the export task takes it over

    def hold_ids(self) -> None:
        """Reserve the node ids anew, and look up the nodes of --containing.

        Any id that was read before this call may since have passed to another node.
        """
        self.reservation.renew()
        wanted = self.request.search.containing
        self.required = find_named(self.database, self.checked.projection, wanted)

    def start_if_search_is_likely(self, stored: Stored) -> None:
        """Start Spark and load the kernels, unless the export may well show that nothing is new."""
        kinds = self.request.projection.via or self.request.projection.types
        ours = 0 if kinds else count_relationships(self.database, self.checked.vocabulary.our_types)
        self.relationships = count_relationships(self.database, kinds) - ours
        has_other_count = stored.run.get("relationships") not in (None, self.relationships)
        if has_other_count or must_search(self.request, stored, self.refresh):
            self.searcher.start_ahead()


@contextmanager
def open_run(
    database: Database,
    request: Request,
    *,
    is_requested: bool = False,
    refresh: Refresh | None = None,
) -> Iterator[Run]:
    """Check a request against the database, and hold the run's resources for the block.

    Everything that can be refused is refused here, before any work starts.
    """
    write = request.write
    write.check_files()
    stored = read_stored(database.read, write.analysis)
    if is_requested and stored.made_by_operator:
        raise not_for_requests(write.analysis)
    label = None if write.dry_run else choose_label(database.read, request, stored.label)
    checked = check_projection(
        database, request.projection, label if is_labelled(request) else None
    )
    names = Names(database, request.projection.key)
    if not write.dry_run:
        database.check_writable()
    with (
        staging_folder(write.staging) as staging,
        IdReservation(database, writes=not write.dry_run) as reservation,
        Searcher(request.search, request.projection) as searcher,
    ):
        run = Run(
            database, request, checked, names, staging, reservation, searcher, is_requested, refresh
        )
        run.hold_ids()
        yield run


def options_digest(request: Request) -> str:
    """Return a digest of all the options that could change what is stored."""
    write = replace(
        request.write, force=False, staging=None, report=None, groups=None, graph_file=None
    )
    return digest(options_to_digest(replace(request, write=write)))


def has_other_options(request: Request, stored: Stored, refresh: Refresh | None) -> bool:
    """Tell whether the stored result came from other options than those of a request."""
    if refresh:
        return stored.run.get("id") != refresh.run_id
    return stored.run.get("optionsDigest") != options_digest(request)


def must_search(request: Request, stored: Stored, refresh: Refresh | None = None) -> bool:
    """Tell whether the run has to search even if the graph turns out to be unchanged."""
    is_forced = request.write.force or request.write.dry_run or stored.has_token
    return is_forced or has_other_options(request, stored, refresh)
