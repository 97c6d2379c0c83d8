"""The first stage of a run, which copies the graph out of Neo4j."""

from concurrent.futures import Future
from dataclasses import dataclass
from typing import cast

from neo4j_plugin.export.to_parquet import blaming_the_users_cypher, export
from neo4j_plugin.pipeline.run import Run, must_search
from neo4j_plugin.store.read_back import Stored, digest, digest_result, read_stored
from neo4j_plugin.store.stored_rows import count_rows
from pmgp_core.errors import InputError
from pmgp_core.runtime.progress import stage
from pmgp_core.solver.staged import StagedEdges


@dataclass(frozen=True)
class Exported:
    """The staged graph, and how it compares with what the analysis has stored."""

    edges: StagedEdges
    before: Stored  # the analysis as this attempt found it
    fingerprint: str
    unchanged: bool
    seconds: float


def export_ahead(run: Run) -> None:
    """Export while the caller waits for Prefect. The next `export_graph` takes over the outcome."""
    outcome = Future[Exported]()
    try:
        outcome.set_result(export_graph(run))
    except Exception as error:
        outcome.set_exception(error)
    run.exported_ahead = outcome


def export_graph(run: Run) -> Exported:
    """Copy the projection to the staging folder, and tell whether anything has changed."""
    if ahead := run.exported_ahead:
        run.exported_ahead = None
        return cast(Exported, ahead.result())
    database, projection, write = run.database, run.checked.projection, run.request.write
    run.exports += 1
    if run.exports > 1:
        with stage("Waiting for Neo4j"):
            database.read("RETURN 1")  # unlike the reservation, this waits out a restart
        run.hold_ids()
    before = read_stored(database.read, write.analysis)
    run.start_if_search_is_likely(before)
    with stage("Exporting the graph") as progress:
        folder, keeps_weights = run.staging.new_folder(), bool(write.graph_file)
        with blaming_the_users_cypher(projection):
            edges, content = export(
                database, projection, run.request.search, folder, progress, keeps_weights
            )
        if run.checked.doubts and not edges.links:
            raise InputError(f"{run.checked.doubts[0]} No link was found, so nothing was stored.")
        fingerprint = digest([content, edges.missing_weights, run.required])
        unchanged = (
            before.run.get("fingerprint") == fingerprint
            and not must_search(run.request, before, run.refresh)
            and _is_intact(run, before)
        )
    return Exported(edges, before, fingerprint, unchanged, progress.seconds)


def _is_intact(run: Run, before: Stored) -> bool:
    """Tell whether the stored result and its subgraph rows are as the last run left them."""
    read, write = run.database.read, run.request.write
    rows = count_rows(run.database, write.analysis)
    expected = before.run["nodes"] if run.request.has_metrics else 0
    as_left = digest_result(read, write.analysis, before.label_in_use, rows)
    return rows.rows == rows.rooted == expected and as_left == before.run.get("resultDigest")
