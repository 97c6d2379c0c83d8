"""An analysis's earlier runs."""

from typing import Any

from neo4j_plugin.bolt.database import Query
from pmgp_core.io.write.cover import PastRun
from pmgp_core.runtime.words import list_names


def fill_in_changes(query: Query, analysis: str, latest: dict[str, Any]) -> None:
    """The first release kept no `joined` and `left`. Members who still exist tell most of it."""
    if not latest or "joined" in latest:  # the run that gave it those filled in the others
        return
    names = "[n IN {} | coalesce(toStringOrNull(n[run.key]), elementId(n))]"
    query(
        "MATCH (run:PmgpRun {analysis: $analysis}) WHERE run.joined IS NULL "
        "OPTIONAL MATCH (last:PmgpRun {analysis: $analysis, number: run.number - 1}) "
        "WITH run, last, [(n)-[:FOUND_IN]->(run) | n] AS now, "
        "  coalesce([(n)-[:FOUND_IN]->(last) | n], []) AS past "
        "WITH run, now, CASE WHEN last IS NULL AND run.number > 1 THEN now ELSE past END AS past "
        f"SET run.joined = {names.format('now WHERE NOT n IN past')}, "
        f"run.left = {names.format('past WHERE NOT n IN now')}",
        analysis=analysis,
    )


def read_history(query: Query, analysis: str) -> list[PastRun]:
    """The latest first."""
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
