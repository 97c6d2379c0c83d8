"""Writes the HTML report on a run, with the history of its analysis."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.export.names import Names
from neo4j_plugin.result import RunResult, run_facts
from neo4j_plugin.store.properties.changes import as_changes
from pmgp_core.findings.common import compared_members
from pmgp_core.findings.wording import in_words, tally_of
from pmgp_core.io.write.report.cover import Cover, PastRun
from pmgp_core.result import kept_groups
from pmgp_core.runtime.words import Fact, list_names
from pmgp_core.solver.staged import Finding

_MOST_CHANGES = 10  # of one run
_OF_THE_RUN = ("Stored", "Written", "Replaces", "Checked")
_NODE_FIELDS = ("found", "periods", "cliques", "communities", "containing", "missing_links")


def write_run_report(
    path: str,
    live: Names,
    concluded: RunResult,
    finding: Finding,
    names: dict[int, str],
    asked: tuple[int | None, int | None],
    more_facts: Sequence[Fact] = (),
) -> None:
    """Write the report to `path`. `asked` holds the run's options `top` and `ties`."""
    from pmgp_core.io.write.report.page import write_report

    history = _read_history(live.database.read, concluded.analysis) if concluded.run_id else []
    facts = [*run_facts(concluded), *more_facts]
    cover = Cover(
        f"the database {live.database.describe()}",
        concluded.analysis,
        date=history[0].finished if history else datetime.now().astimezone(),
        top=asked[0],
        ties=asked[1],
        name_of=lambda node: names.get(node, str(node)),
        properties=live.properties_of(compared_members(kept_groups(finding.result))),
        changes=_changes_in_brief(concluded, dict(facts)["Changes"]),
        notes=[text for title, text in facts if title == "Note"],
        facts=[fact for fact in facts if fact[0] in _OF_THE_RUN],
        history=history,
    )
    in_ids = replace(concluded, **{name: getattr(finding.result, name) for name in _NODE_FIELDS})
    write_report(path, in_ids, finding.surroundings, cover)


def _changes_in_brief(result: RunResult, tally: str) -> str:
    if not result.changes:
        return f"{tally.capitalize()}."
    first = [(group.id, group.period) for group in result.found[:1]]
    own = (c for c in result.changes if (c.id, c.period) in first and c.kind != "new")
    return f"Since the last run: {tally}." + "".join(
        f" The first group {in_words(c)}." for c in own
    )


def _read_history(query: Query, analysis: str) -> list[PastRun]:
    """Return the analysis's stored runs, latest first, each with its change in words."""
    runs = query(
        "MATCH (run:PmgpRun {analysis: $analysis}) RETURN properties(run) ORDER BY run.number DESC",
        analysis=analysis,
    )
    return [
        PastRun(run["number"], run["finishedAt"].to_native(), run["size"], _change_in(run))
        for (run,) in runs
    ]


def _change_in(run: dict[str, Any]) -> str:
    if run["number"] == 1 or run.get("newQuestion"):
        return "The first run." if run["number"] == 1 else f"A new question, on {run['links']}."
    if not (changes := as_changes(run)):  # an older release stored only the first group's
        moves = (("Joined", run.get("joined")), ("Left", run.get("left")))
        return " ".join(f"{verb}: {list_names(names)}." for verb, names in moves if names)
    said = [f"Group {change.id}: {in_words(change)}." for change in changes[:_MOST_CHANGES]]
    unseen = len(changes) - len(said)
    return " ".join([f"{tally_of(changes)}.", *said, *[f"And {unseen:,} more."] * bool(unseen)])
