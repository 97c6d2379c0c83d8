"""Carries a run through its stages, again from the export if the graph moves under it."""

from collections.abc import Callable

import neo4j

from neo4j_plugin.database import Database
from neo4j_plugin.errors import GraphChangedError, UnavailableError
from neo4j_plugin.options import Projection, Request, WriteOptions
from neo4j_plugin.result import RunResult
from neo4j_plugin.run import Run, open_run
from neo4j_plugin.stages import (
    Exported,
    Finding,
    confirm_unchanged,
    export_graph,
    publish_result,
    search_graph,
)
from pmgp_core.errors import PmgpError
from pmgp_core.options import SearchOptions
from pmgp_core.progress import log

ATTEMPTS = 3


def carry_out(
    run: Run,
    export: Callable[[Run], Exported] = export_graph,
    search: Callable[[Run, Exported], Finding] = search_graph,
    publish: Callable[[Run, Exported, Finding], RunResult] = publish_result,
) -> RunResult:
    """The flow passes its tasks as the stages."""
    attempt = 1
    while True:
        try:
            exported = export(run)
            if exported.unchanged:
                return confirm_unchanged(run, exported)
            return publish(run, exported, search(run, exported))
        except (GraphChangedError, UnavailableError) as error:
            if attempt == ATTEMPTS:
                raise PmgpError(
                    f"{error} That was the last of {ATTEMPTS} attempts, so the previous result "
                    "stays. Run again when the database is quieter."
                ) from error
            attempt += 1
            log.warning("%s Starting again from the export (attempt %d).", error, attempt)


def analyse(
    driver: neo4j.Driver,
    projection: Projection | None = None,
    search: SearchOptions | None = None,
    write: WriteOptions | None = None,
    *,
    database: str | None = None,
) -> RunResult:
    """Do what `pmgp run` does, with your own driver and without Prefect. The driver stays open."""
    request = Request(
        projection or Projection(), search or SearchOptions(), write or WriteOptions()
    )
    with open_run(Database(driver, database), request) as run:
        return carry_out(run)
