"""The report on a result in the database."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.result import RunResult, run_facts
from neo4j_plugin.store.history import read_history
from pmgp_core.io.write.cover import Cover
from pmgp_core.runtime.words import Fact
from pmgp_core.solver.staged import Finding

_WITH_NODES = ("cliques", "communities", "containing", "missing_links")


def write_run_report(
    path: str,
    database: Database,
    concluded: RunResult,
    finding: Finding,
    name_of: Callable[[int], str],
    asked: tuple[int | None, int | None],
    more_facts: Sequence[Fact] = (),
) -> None:
    """`asked` is the run's `top` and `ties`."""
    from pmgp_core.io.write.report import write_report

    history = read_history(database.read, concluded.analysis) if concluded.run_id else []
    date = history[0].finished if history else datetime.now().astimezone()
    facts = [*run_facts(concluded), *more_facts]
    cover = Cover(("Database", database.describe()), date, *asked, facts, history)
    in_ids = replace(concluded, **{name: getattr(finding.result, name) for name in _WITH_NODES})
    write_report(path, in_ids, finding.surroundings, name_of, cover)
