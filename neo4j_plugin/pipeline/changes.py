"""Decides whether a result can be compared with the stored one, and compares the first groups."""

from dataclasses import dataclass, field
from typing import Any

from neo4j_plugin.pipeline.export_stage import Exported
from neo4j_plugin.pipeline.run import Run, has_other_options
from neo4j_plugin.result import Compared
from neo4j_plugin.store.properties.question import asks_another
from neo4j_plugin.store.read_back import Stored
from neo4j_plugin.store.run_properties import from_properties
from pmgp_core.result import Result


@dataclass(frozen=True)
class Changes:
    """How a result differs from the last. `RunResult` describes the fields."""

    joined: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    regrouped: bool = False
    replaces: str | None = None
    compared: Compared = "last run"


def compare(run: Run, exported: Exported, result: Result) -> Changes:
    """Work out who joined and who left, or that the result answers another question."""
    request, before, now = run.request, exported.before, list[Any](result.members)
    stayed = set(before.members).intersection(now)
    names = {n: name for n, (_, name) in run.names.identify([*{*before.members, *now}]).items()}
    old = {node: names[node] for node in before.members if node in names}
    left = [name for node, name in old.items() if node not in stayed] + before.deleted(old)
    # If the graph is the same, other members are due to other options, such as a time limit.
    is_same_graph = before.run.get("fingerprint") == exported.fingerprint
    is_due_to_options = is_same_graph and has_other_options(request, before, run.refresh) and left
    if before.run and (asks_another(request, before.run) or is_due_to_options):
        return Changes(replaces=before.run["links"], compared="new question")
    if result.partial or "foundSoFar" in before.run:  # a partial answer cannot be compared
        return Changes(compared="partial")
    joined = [names.get(node, str(node)) for node in now if node not in stayed]
    regrouped = result.sizes is not None and _is_regrouped(before, result)
    compared: Compared = "unchanged" if is_same_graph else "last run" if before.run else "first run"
    return Changes(joined, left, regrouped, compared=compared)


def _is_regrouped(before: Stored, result: Result) -> bool:
    """Tell whether the cliques or communities differ from the stored ones.

    If only the largest groups are kept, node ids decide which of the smallest kept size are among
    them. So groups of that size are compared only by their number.
    """
    if not before.run or from_properties(before).sizes != result.sizes:
        return bool(before.run or result.groups)
    both: list[list[list[Any]]] = [from_properties(before).groups, result.groups]
    cut_at = max((len(kept[-1]) for kept in both if 0 < len(kept) != result.count), default=0)
    old, new = ({frozenset(group) for group in kept if len(group) > cut_at} for kept in both)
    return old != new
