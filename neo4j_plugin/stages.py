"""The three stages of a run. They pass each other small values and locations."""

import time
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from neo4j_plugin.batches import membership
from neo4j_plugin.claim import Claim
from neo4j_plugin.export import Export, export
from neo4j_plugin.projection import find_named, identify
from neo4j_plugin.publish import publish_cliques
from neo4j_plugin.result import RunResult, from_properties, run_facts, to_properties
from neo4j_plugin.rows import link_members, update_rows
from neo4j_plugin.run import Run, must_search, options_digest
from neo4j_plugin.search import name_of, open_engine
from neo4j_plugin.stored import Stored, choose_label, count_rows, digest, digest_result, read_stored
from pmgp_core.errors import InputError
from pmgp_core.location import Location
from pmgp_core.progress import stage
from pmgp_core.questions import answer
from pmgp_core.report.surroundings import Surroundings
from pmgp_core.result import Result, Seconds
from pmgp_core.solver import mentioned_nodes
from pmgp_core.summary import counted


@dataclass(frozen=True)
class Exported:
    export: Export
    before: Stored  # the analysis as this attempt found it
    required: list[int]
    fingerprint: str
    unchanged: bool
    seconds: float


@dataclass(frozen=True)
class Finding:
    result: Result  # in node ids
    surroundings: Surroundings
    figures: Location | None = None
    subgraphs: dict[int, list[int]] | None = None  # the best ones' members, by root


def export_graph(run: Run) -> Exported:
    """Copy the projection to the staging folder, and tell whether anything has changed."""
    database, projection, write = run.database, run.request.projection, run.request.write
    with stage("Exporting the graph") as progress:
        database.read("RETURN 1")  # unlike the reservation, this waits out a restart
        run.reservation.renew()
        before = read_stored(database.read, write.analysis)
        is_certain = must_search(run.request, before)
        if is_certain and run.request.uses_spark:
            run.start_spark()
        required = find_named(database, projection, run.request.search.containing)
        copy = export(database, projection, run.staging.new_folder(), progress)
        fingerprint = digest([copy.fingerprint, copy.missing_weights, required])
        unchanged = not is_certain and before.run.get("fingerprint") == fingerprint
        unchanged = unchanged and _is_intact(run, before)
    return Exported(copy, before, required, fingerprint, unchanged, progress.seconds)


def search_graph(run: Run, exported: Exported) -> Finding:
    """Partition the exported graph and search it. Writes only to the staging folder."""
    request, write, entered = run.request, run.request.write, time.perf_counter()
    previous = _still_projected(run, exported)
    with (
        open_engine(run, exported.export) as (engine, started),
        stage(f"Searching {counted(engine.nodes, 'node')}, {counted(engine.edges, 'edge')}"),
    ):
        result, figures = answer(
            engine,
            request.search,
            needs_figures=write.subgraphs,
            links=request.projection.in_words(),
            required=exported.required,
            previous=previous,
            name_of=lambda node: name_of(run, node),
        )
        seconds = Seconds(exported.seconds + started - entered, time.perf_counter() - started)
        result = replace(result, seconds=seconds, missing_weights=exported.export.missing_weights)
        finding = Finding(result, Surroundings.of(engine, result))
        if figures is None or write.dry_run or not write.subgraphs:
            return finding
        folder = run.staging.new_folder() / "figures"
        with folder.writing():
            figures.write_parquet(folder)
        best = engine.subgraph_members(figures.best_roots(write.linked_subgraphs))
        return replace(finding, figures=folder, subgraphs=best)


def publish_result(run: Run, exported: Exported, finding: Finding) -> RunResult:
    """Write the subgraph rows, then publish the cliques in one transaction."""
    request, before, result = run.request, exported.before, finding.result
    outcome: dict[str, Any] = {}
    if not request.write.dry_run:
        started = time.perf_counter()
        claim = Claim(run.database, run.reservation, request.write.analysis, run.id)
        claim.take(
            before.label or choose_label(run.database.read, request.write, before),
            before.run.get("id"),
        )
        with stage(
            "Writing the subgraph rows" if finding.figures else "Checking for old rows"
        ) as progress:
            rows = update_rows(claim, finding.figures, exported.export.node_ids(), progress)
            link_members(claim, finding.subgraphs or {})
        result = replace(
            result, seconds=replace(result.seconds, write=time.perf_counter() - started)
        )
        properties = _run_properties(run, exported, replace(finding, result=result))
        with stage("Publishing the clique"):
            cliques = cast(list[list[int]], result.cliques)
            label = publish_cliques(claim, request, cliques, properties, rows.census)
        outcome = {"label": label, "run_id": run.id}
        outcome |= {"rows_written": rows.written, "rows_removed": rows.removed}
    stayed = set(before.members) & set(result.clique)
    left = [name for node, name in before.published_names.items() if node not in stayed]
    return _conclude(run, replace(finding, result=result), stayed, left=left, **outcome)


def confirm_unchanged(run: Run, exported: Exported) -> RunResult:
    """Note on the latest run that it was checked, and return its result."""
    before = exported.before
    run.database.write(
        "MATCH (run:PmgpRun {id: $id}) "
        "SET run.checkedAt = datetime(), run.checks = coalesce(run.checks, 0) + 1",
        id=before.run["id"],
    )
    result = replace(from_properties(before), seconds=Seconds(read=exported.seconds))
    finding = Finding(result, Surroundings.from_json(before.run["surroundings"]))
    outcome = {"label": before.label, "run_id": before.run["id"], "unchanged": True}
    return _conclude(run, finding, set(before.members), **outcome)


def _is_intact(run: Run, before: Stored) -> bool:
    read, write = run.database.read, run.request.write
    rows = count_rows(read, write.analysis)
    expected = before.run["nodes"] if write.subgraphs else 0
    as_left = digest_result(read, write.analysis, before.label or "", rows)
    return rows.rows == rows.rooted == expected and as_left == before.run.get("resultDigest")


def _still_projected(run: Run, exported: Exported) -> list[int]:
    """The previous clique, unless a member is outside the graph."""
    is_projected = membership(exported.export.node_ids())
    required, members = np.array(exported.required, np.int64), exported.before.members
    for node in required[~is_projected(required)].tolist():
        raise InputError(f"--containing: the query links {name_of(run, node)!r} to nothing.")
    return members if is_projected(np.array(members, np.int64)).all() else []


def _run_properties(run: Run, exported: Exported, finding: Finding) -> dict[str, Any]:
    projection, search = run.request.projection, run.request.search
    return to_properties(finding.result) | {
        "id": run.id,
        "labels": list(projection.labels),
        "types": list(projection.types),
        "cypher": projection.cypher,
        "key": projection.key,
        "mutual": projection.mutual,
        "weight": projection.weight,
        "minWeight": projection.min_weight,
        "containing": list(search.containing),
        "seed": search.seed,
        "fingerprint": exported.fingerprint,
        "optionsDigest": options_digest(run.request),
        # Lets a run that finds nothing changed write its report without a search.
        "surroundings": finding.surroundings.to_json(),
    }


def _conclude(run: Run, finding: Finding, stayed: set[Any], **outcome: Any) -> RunResult:
    request, result, surroundings = run.request, finding.result, finding.surroundings
    nodes = mentioned_nodes(result, surroundings)
    identities = identify(run.database.read, request.projection, nodes)
    names = {node: str(node) for node in nodes} | {n: name for n, (_, name) in identities.items()}
    joined = [names[member] for member in result.clique if member not in stayed]
    outcome["surroundings"] = surroundings.facts(result.size, names.__getitem__)
    concluded = RunResult.of(
        result, identities, analysis=request.write.analysis, joined=joined, **outcome
    )
    if request.write.report:
        from pmgp_core.report.page import write_report

        write_report(
            request.write.report, result, surroundings, names.__getitem__, run_facts(concluded)
        )
    return concluded
