"""Writes the HTML report on a run, with the history of its analysis."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.result import RunResult, run_facts
from pmgp_core.io.write.cover import Cover, PastRun
from pmgp_core.runtime.words import Fact, list_names
from pmgp_core.solver.staged import Finding

_NODE_FIELDS = ("found", "cliques", "communities", "containing", "missing_links")


def write_run_report(
    path: str,
    database: Database,
    concluded: RunResult,
    finding: Finding,
    name_of: Callable[[int], str],
    asked: tuple[int | None, int | None],
    more_facts: Sequence[Fact] = (),
) -> None:
    """Write the report to `path`. `asked` holds the run's options `top` and `ties`."""
    from pmgp_core.io.write.report import write_report

    history = _read_history(database.read, concluded.analysis) if concluded.run_id else []
    date = history[0].finished if history else datetime.now().astimezone()
    facts = [*run_facts(concluded), *more_facts]
    cover = Cover(("Database", database.describe()), date, *asked, facts, history)
    in_ids = replace(concluded, **{name: getattr(finding.result, name) for name in _NODE_FIELDS})
    write_report(path, in_ids, finding.surroundings, name_of, cover)


def _read_history(query: Query, analysis: str) -> list[PastRun]:
    """Return the analysis's stored runs, latest first, each with its change in words."""
    runs = query(
        "MATCH (run:PmgpRun {analysis: $analysis}) RETURN run.number, run.finishedAt, run.size, "
        "run.newQuestion, run.joined, run.left, run.links ORDER BY run.number DESC",
        analysis=analysis,
    )
    history = []
    for number, finished, size, is_new, joined, left, links in runs:
        moves = (("Joined", joined), ("Left", left))
        change = " ".join(f"{verb}: {list_names(names)}." for verb, names in moves if names)
        if number == 1 or is_new:
            change = "The first run." if number == 1 else f"A new question, on {links}."
        history.append(PastRun(number, finished.to_native(), size, change))
    return history
