"""The last stage: write what was found, or note that nothing has changed, and say what happened."""

import time
from dataclasses import replace
from typing import Any

from neo4j_plugin.export.advice import advise
from neo4j_plugin.pipeline.export_stage import Exported
from neo4j_plugin.pipeline.run import Run, options_digest
from neo4j_plugin.result import RunResult, run_facts
from neo4j_plugin.store.claim import Claim
from neo4j_plugin.store.groups import publish_groups
from neo4j_plugin.store.question import asks_another, question_properties
from neo4j_plugin.store.read_back import Stored, choose_label
from neo4j_plugin.store.run_properties import from_properties, to_properties
from neo4j_plugin.store.subgraph_rows import link_members, rows_taken_back_if_refused, update_rows
from pmgp_core.presentation.surroundings import Surroundings, mentioned_nodes
from pmgp_core.result import Result, Seconds
from pmgp_core.runtime.progress import log, stage
from pmgp_core.runtime.words import counted
from pmgp_core.staged import Finding

_WITH_NODES = ("cliques", "communities", "containing", "missing_links")


def publish_result(run: Run, exported: Exported, finding: Finding) -> RunResult:
    """Write the subgraph rows, then publish the groups in one transaction."""
    request, before, result = run.request, exported.before, finding.result
    outcome: dict[str, Any] = {}
    stayed: set[Any] = set(before.members) & set(result.members)
    names = {node: name for node, (_, name) in run.names.identify(before.members).items()}
    left = [name for node, name in names.items() if node not in stayed] + before.deleted(names)
    # In the very same graph, other members come of other options, such as a time limit.
    is_same_graph = before.run.get("fingerprint") == exported.fingerprint
    has_other_options = before.run.get("optionsDigest") != options_digest(request)
    if before.run and (
        asks_another(request, before.run) or (is_same_graph and has_other_options and left)
    ):
        stayed, left, outcome["replaces"] = set(result.members), [], before.run["links"]
    elif result.partial or "foundSoFar" in before.run:  # these cannot be compared
        stayed, left = set(result.members), []
    elif result.sizes is not None:
        outcome["regrouped"] = _is_regrouped(before, result)
    # A cut search for communities has nothing to put in the old answer's place.
    if not (request.write.dry_run or (result.partial and result.find == "communities")):
        is_new = "replaces" in outcome or not before.run
        finding, written = _write(run, exported, finding, is_new_question=is_new)
        outcome |= written
    return _conclude(run, finding, stayed, left=left, **outcome)


def _is_regrouped(before: Stored, result: Result) -> bool:
    """Which groups of the last size are kept depends on the ids, so those go by their number."""
    if not before.run or from_properties(before).sizes != result.sizes:
        return bool(before.run or result.groups)
    cut_at = max(
        (
            len(kept[-1])
            for kept in (before.groups, result.groups)
            if kept and len(kept) != result.count
        ),
        default=0,
    )
    old, new = (
        {frozenset(g) for g in kept if len(g) > cut_at} for kept in (before.groups, result.groups)
    )
    return old != new


def _write(
    run: Run, exported: Exported, finding: Finding, *, is_new_question: bool
) -> tuple[Finding, dict[str, Any]]:
    request, before, result = run.request, exported.before, finding.result
    started, nodes = time.perf_counter(), exported.edges.node_ids()
    had_rows = before.run.get("nodes", 0) if "largestSubgraph" in before.run else 0
    if finding.figures and len(nodes) > had_rows:
        log.info(
            "The subgraph rows add about %s and as many relationships (see --no-subgraphs)",
            counted(len(nodes) - had_rows, "node"),
        )
    claim = Claim(run.database, run.reservation, request.write.analysis, run.id)
    label = before.label or choose_label(run.database.read, request.write, before)
    claim.take(label, before.run.get("id"))
    with rows_taken_back_if_refused(claim, adds_rows=bool(finding.figures)) as made:
        title = "Writing the subgraph rows" if finding.figures else "Checking for old rows"
        with stage(title) as progress:
            rows = update_rows(claim, finding.figures, nodes, progress, made)
            link_members(claim, finding.subgraphs or {})
        seconds = replace(result.seconds, write=time.perf_counter() - started)
        finding = replace(finding, result=replace(result, seconds=seconds))
        properties = _run_properties(run, exported, finding) | {"newQuestion": is_new_question}
        live = replace(request, projection=run.checked.projection)
        with stage(f"Publishing the {request.search.find}"):
            in_use = publish_groups(claim, live, run.names, finding, properties, rows.census)
    changes = {"rows_written": rows.written, "rows_removed": rows.removed}
    return finding, {"label": in_use, "run_id": run.id, **changes}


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
    outcome = {"label": before.label_in_use, "run_id": before.run["id"], "unchanged": True}
    return _conclude(run, finding, set(before.members), **outcome)


def _run_properties(run: Run, exported: Exported, finding: Finding) -> dict[str, Any]:
    return (
        to_properties(finding.result)
        | question_properties(run.request)
        | {
            "id": run.id,
            "seed": run.request.search.seed,
            "fingerprint": exported.fingerprint,
            "optionsDigest": options_digest(run.request),
            # Lets a run that finds nothing changed write its report without a search.
            "surroundings": finding.surroundings.to_json(),
        }
    )


def _conclude(run: Run, finding: Finding, stayed: set[Any], **outcome: Any) -> RunResult:
    request, result, surroundings = run.request, finding.result, finding.surroundings
    nodes = mentioned_nodes(result, surroundings)
    identities = run.names.identify(nodes)
    names = {node: str(node) for node in nodes} | {n: name for n, (_, name) in identities.items()}
    joined = [names[member] for member in result.members if member not in stayed]
    outcome["surroundings"] = surroundings.facts(result.size, names.__getitem__)
    outcome["advice"] = advise(run.database, run.checked, result)
    concluded = RunResult.of(
        result, identities, analysis=request.write.analysis, joined=joined, **outcome
    )
    if request.write.report:
        from pmgp_core.presentation.report import write_report

        in_ids = {name: getattr(result, name) for name in _WITH_NODES}
        write_report(
            request.write.report,
            replace(concluded, **in_ids),
            surroundings,
            names.__getitem__,
            run_facts(concluded),
        )
    return concluded
