"""The result of a run on Neo4j, and the lines that summarise what the run stored."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from pmgp_core.problems.registry import problem_of
from pmgp_core.result import Result
from pmgp_core.runtime.words import Fact, counted, list_names


@dataclass(frozen=True, kw_only=True)
class RunResult(Result):
    """The result of a run on Neo4j: a `Result` in element ids, with what the run stored.

    Only the groups in `found` hold their members' names instead.

    Attributes:
        analysis: The name under which the result is stored.
        label: The label on the first group's members. None after a dry run, and for groups that
            are not cliques unless a label was asked for.
        run_id: The `id` of the :PmgpRun that holds the result. None if nothing was stored.
        names: Each node's name by its element id, from the projection's `key`.
        joined: The names of the members that were not in the previous run's first group.
        left: The names of that group's members that are not in this one.
        regrouped: Whether any of the cliques or communities differs from the previous run's.
        unchanged: Whether nothing had changed, so that this is the stored result and no search ran.
        rows_written: How many :PmgpSubgraph nodes were created or updated.
        rows_removed: How many :PmgpSubgraph nodes were deleted.
        replaces: If the previous run asked another question, its link rule in words. `joined` and
            `left` are then empty.
        advice: Hints on how to ask a question that fits the database better.
        surroundings: The nearest outsiders and the spread of subgraph sizes, in words.
    """

    analysis: str
    label: str | None = None
    run_id: str | None = None
    names: dict[Hashable, str] = field(default_factory=dict)
    joined: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    regrouped: bool = False
    unchanged: bool = False
    rows_written: int = 0
    rows_removed: int = 0
    replaces: str | None = None
    advice: list[str] = field(default_factory=list)
    surroundings: list[Fact] = field(default_factory=list, repr=False)

    @classmethod
    def of(cls, result: Result, identities: dict[int, tuple[str, str]], **more: Any) -> Self:
        """Convert a result in node ids. A node that was deleted meanwhile is named by its id."""
        renamed = result.renamed(lambda node: identities.get(node, (str(node),))[0])
        shared = {item.name: getattr(renamed, item.name) for item in fields(Result)}
        names = dict[Hashable, str](identities.values())
        shared["found"] = [group.renamed(lambda n: names.get(n, n)) for group in renamed.found]
        return cls(**shared, names=names, **more)

    def renamed(self, name_of: Callable[[Any], Hashable]) -> Self:
        """Return the same result with other ids for its nodes. `found` keeps their names."""
        return replace(Result.renamed(replace(self, found=[]), name_of), found=self.found)

    @property
    def notes(self) -> list[str]:
        """Return the advice from the database if there is any, and else the search's notes."""
        return self.advice or super().notes

    def name_of(self, element_id: Hashable) -> str:
        return self.names.get(element_id, str(element_id))

    def to_dict(self) -> dict[str, Any]:
        """Return the fields that `--json` prints."""
        of_many = {
            "group_names": [list(map(self.name_of, group)) for group in self.groups],
            "regrouped": self.regrouped,
        }
        of_the_run = {
            "names": list(map(self.name_of, self.members)),
            "analysis": self.analysis,
            "label": self.label,
            "run_id": self.run_id,
            "joined": self.joined,
            "left": self.left,
            "replaces": self.replaces,
            "notes": self.notes,
            "unchanged": self.unchanged,
            "subgraph_rows": {"written": self.rows_written, "removed": self.rows_removed},
        }
        return super().to_dict() | (of_many if problem_of(self).lists_all else {}) | of_the_run


def run_facts(result: RunResult) -> list[Fact]:
    """Return the summary's lines on what changed since the last run and what was stored."""
    everyone_is_new = len(result.joined) == result.size
    joined = "all of the members" if everyone_is_new else list_names(result.joined)
    found = [("Joined", joined)] if result.joined else []
    found += [("Left", list_names(result.left))] if result.left else []
    if result.regrouped and not found:
        found.append(("Changed", "the first group is the same, but others are not"))
    if result.run_id is None:
        reason = ", so the last answer stays" if result.partial else ": this was a dry run"
        return [*found, ("Written", f"nothing{reason}")]
    if result.replaces is not None:
        old = f"the answer to another question (links: {result.replaces})"
        found.append(("Replaces", f"{old}. To keep both, give each its own --analysis NAME"))
    written = f"analysis {result.analysis}" + (f", label {result.label}" if result.label else "")
    if result.unchanged:
        written += "; nothing has changed since the last run (--force searches anyway)"
    elif result.rows_written or result.rows_removed:
        written += f"; {counted(result.rows_written, 'subgraph row')} written"
        written += f", {result.rows_removed:,} removed"
    return [*found, ("Stored", written)]
