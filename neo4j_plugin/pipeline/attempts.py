"""Carries a run through its stages, and decides which failures are worth another attempt.

A single transaction is retried by `Database`. This module handles what that cannot mend: node ids
that may be stale, which need a new export, and a failed Spark job.
"""

from collections.abc import Callable

from neo4j_plugin.errors import GraphChangedError, UnavailableError
from neo4j_plugin.pipeline.export_stage import Exported, export_graph
from neo4j_plugin.pipeline.publish_stage import confirm_unchanged, publish_result
from neo4j_plugin.pipeline.run import Run
from neo4j_plugin.pipeline.search_stage import search_graph
from neo4j_plugin.result import RunResult
from pmgp_core.errors import PmgpError, SparkFailedError
from pmgp_core.runtime.progress import log
from pmgp_core.solver.staged import Finding

ATTEMPTS = 3


def search_with_retry(run: Run, exported: Exported) -> Finding:
    """Partition and search the exported graph, and do so once more if a Spark job fails."""
    try:
        return search_graph(run, exported)
    except SparkFailedError as error:
        log.warning("%s Searching once more.", error)
    return search_graph(run, exported)


def carry_out(
    run: Run,
    export: Callable[[Run], Exported] = export_graph,
    search: Callable[[Run, Exported], Finding] = search_with_retry,
    publish: Callable[[Run, Exported, Finding], RunResult] = publish_result,
) -> RunResult:
    """Export, search and publish, and start again if the graph changes or Neo4j is lost.

    The flow passes its Prefect tasks as the three stages.
    """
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
