"""The last stage of a run: store what was found, or note that nothing has changed."""

import time
from dataclasses import replace
from typing import Any

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.export.advice import advise
from neo4j_plugin.pipeline.changes import Changes, compare
from neo4j_plugin.pipeline.export_stage import Exported
from neo4j_plugin.pipeline.history import last_group_id
from neo4j_plugin.pipeline.run import Run, options_digest
from neo4j_plugin.result import RunResult
from neo4j_plugin.store.fencing import FencingToken
from neo4j_plugin.store.older_releases import backfill_changes, backfill_ids
from neo4j_plugin.store.properties.closeups import as_surroundings
from neo4j_plugin.store.properties.question import question_properties
from neo4j_plugin.store.publishing.explanation import store_explanation
from neo4j_plugin.store.publishing.groups import publish_groups
from neo4j_plugin.store.refresh import repeatable_options
from neo4j_plugin.store.result_label import choose_label
from neo4j_plugin.store.run_properties import from_properties, to_properties
from neo4j_plugin.store.run_report import write_run_report
from neo4j_plugin.store.subgraph_rows import link_members, undo_new_rows_on_refusal, update_rows
from pmgp_core.io.write.tables import write_groups
from pmgp_core.result import Seconds, counterparts_of, kept_groups, mentioned_nodes
from pmgp_core.runtime.progress import log, stage
from pmgp_core.runtime.words import counted
from pmgp_core.runtime.words.callers import say
from pmgp_core.solver.staged import Finding


def publish_result(run: Run, exported: Exported, finding: Finding) -> RunResult:
    """Write the subgraph rows, then publish the groups in one transaction."""
    result, written = finding.result, dict[str, Any]()
    if run.refresh:
        run.refresh.check_complete(result)
    changes = compare(run, exported, result)
    if changes.compared != "last run":
        finding = replace(finding, result=replace(result, changes=[]))
    # A count that was cut before it had any group has nothing to replace the old answer with.
    if not (run.request.write.dry_run or (result.partial and not result.found)):
        finding, written = _write(run, exported, finding, changes)
    return _conclude(run, exported, finding, **vars(changes), **written)


def _write(
    run: Run, exported: Exported, finding: Finding, changes: Changes
) -> tuple[Finding, dict[str, Any]]:
    """Store a finding. Return it with the time that took, and the fields for `RunResult`."""
    request, before, result = run.request, exported.before, finding.result
    started, nodes = time.perf_counter(), exported.edges.node_ids()
    had_rows = before.run.get("nodes", 0) if "largestSubgraph" in before.run else 0
    if finding.metrics and len(nodes) > had_rows:
        log.info(
            say("The subgraph rows add about %s and as many relationships[ (see --no-subgraphs)]"),
            counted(len(nodes) - had_rows, "node"),
        )
    token = FencingToken(run.database, run.reservation, request.write.analysis, run.id, run.refresh)
    label = before.label or choose_label(run.database.read, request, None)
    token.acquire(label, before.run.get("id"), is_requested=run.is_requested)
    with undo_new_rows_on_refusal(token, adds_rows=bool(finding.metrics)) as made:
        title = "Writing the subgraph rows" if finding.metrics else "Checking for old rows"
        with stage(title) as progress:
            rows = update_rows(token, finding.metrics, nodes, progress, made)
            link_members(token, finding.subgraphs or {})
        seconds = replace(result.seconds, write=time.perf_counter() - started)
        finding = replace(finding, result=replace(result, seconds=seconds))
        properties = _run_properties(run, exported, finding, changes)
        live = replace(request, projection=run.checked.projection)
        with stage(f"Publishing the {request.search.find}"):
            in_use = publish_groups(token, live, run.names, finding, properties, rows.counts)
    counts = {"rows_written": rows.written, "rows_removed": rows.removed}
    return finding, {"label": in_use, "run_id": run.id, **counts}


def confirm_unchanged(run: Run, exported: Exported) -> RunResult:
    """Note on the latest run that it was checked, and return its result."""
    before, analysis = exported.before, run.request.write.analysis
    result = replace(from_properties(before), seconds=Seconds(read=exported.seconds), changes=[])
    finding = Finding(result, as_surroundings(before.run)[0])

    def note(query: Query) -> None:
        still_latest = query(
            "MATCH (run:PmgpRun {id: $id}) "
            "SET run.checkedAt = datetime(), run.checks = coalesce(run.checks, 0) + 1, "
            "run.relationships = $relationships "
            "WITH run MATCH (run)<-[:LATEST]-() RETURN 1",
            id=before.run["id"],
            relationships=run.relationships,
        )
        if still_latest:  # names and relationships may be new, though the links are not
            store_explanation(query, analysis, run.checked.projection, run.names, finding)
            backfill_changes(query, analysis, before.run)
            backfill_ids(query, before.run)

    run.database.transact(note)
    stored = {"label": before.label_in_use, "run_id": before.run["id"]}
    return _conclude(run, exported, finding, **stored, unchanged=True, compared="unchanged")


def _run_properties(
    run: Run, exported: Exported, finding: Finding, changes: Changes
) -> dict[str, Any]:
    """Return the properties of the new :PmgpRun."""
    ids = (group.id or 0 for group in kept_groups(finding.result))
    own = {
        "id": run.id,
        "newQuestion": changes.replaces is not None or not exported.before.run,
        "compared": changes.compared,
        "lastGroupId": max([last_group_id(exported.before), *ids]),
        "joined": changes.joined,
        "left": changes.left,
        "seed": run.request.search.seed,
        "fingerprint": exported.fingerprint,
        "relationships": run.relationships,
        "optionsDigest": options_digest(run.request),
        "options": repeatable_options(run.request),
        # Lets a run that finds nothing changed write its report without a search.
        "surroundings": finding.surroundings.to_json(),
    }
    own |= run.refresh.properties if run.refresh else {}
    return to_properties(finding.result) | question_properties(run.request) | own


def _conclude(run: Run, exported: Exported, finding: Finding, **outcome: Any) -> RunResult:
    """Build the run's result with names and advice, and write the files that were asked for."""
    request, result, surroundings = run.request, finding.result, finding.surroundings
    nodes = mentioned_nodes(result, surroundings.outsiders)
    identities = run.names.identify(nodes)
    names = {node: str(node) for node in nodes} | {n: name for n, (_, name) in identities.items()}
    outcome["surroundings"] = surroundings.facts(len(counterparts_of(result)), names.__getitem__)
    outcome["advice"] = advise(run.database, run.checked, result)
    concluded = RunResult.of(result, identities, analysis=request.write.analysis, **outcome)
    if path := request.write.report:
        asked = request.search.top, request.search.ties
        others = sorted(surroundings.nodes.difference(names))
        names.update(zip(others, run.names.of(others), strict=True))
        write_run_report(path, run.names, concluded, finding, names, asked)
    if path := request.write.graph_file:
        with stage("Writing the graph"):
            run.searcher.write_graph(path, exported.edges, result, run.names.table)
    if path := request.write.groups:
        write_groups(path, concluded)
    return concluded
