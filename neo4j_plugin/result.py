"""The result of a run on Neo4j, and the lines that summarise what the run stored."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

from pmgp_core.findings.wording import change_facts, moment, tally_of
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Group
from pmgp_core.result import Result, has_links
from pmgp_core.runtime.words import Fact, counted, list_names
from pmgp_core.runtime.words.callers import say

Compared = Literal["last run", "first run", "new question", "unchanged", "partial", "older release"]

NO_CHANGES: dict[Compared, str] = {
    "last run": "no group has changed since the last run",
    "first run": "this is the first run, so there is nothing to compare it with",
    "new question": "this is a new question, so there is nothing to compare it with",
    "unchanged": "none, since the graph is as it was in the last run",
    "partial": "not known, since the time limit cut this run or the last",
    "older release": "not known, since an older release stored this run",
}
REGROUPED = "the kept groups are the same, but others are not"


@dataclass(frozen=True, kw_only=True)
class RunResult(Result):
    """The result of a run on Neo4j: a `Result` in element ids, with what the run stored.

    Only `found`, `changes` and `periods` hold the members' names instead.

    Attributes:
        analysis: The name under which the result is stored.
        label: The label on the first group's members. None after a dry run, and for groups that
            are not cliques unless a label was asked for.
        run_id: The `id` of the :PmgpRun that holds the result. None if nothing was stored.
        names: Each node's name by its element id, from the projection's `key`.
        compared: "last run" if `changes` are against that. Any other value says why there are none.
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
    compared: Compared = "first run"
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

        def element_id(node: Any) -> str:
            return identities[node][0] if node in identities else str(node)

        renamed = replace(result, found=[], periods=None).renamed(element_id)
        shared = {item.name: getattr(renamed, item.name) for item in fields(Result)}
        names = dict[Hashable, str](identities.values())

        def named(node: Any) -> str:
            return identities[node][1] if node in identities else str(node)

        def in_names(group: Group) -> Group:
            elements = list(map(element_id, group.members))
            return group.renamed(named).with_(element_ids=elements)

        shared["found"] = list(map(in_names, result.found))
        shared["periods"] = result.periods and [
            replace(period.renamed(named), found=list(map(in_names, period.found)))
            for period in result.periods
        ]
        return cls(**shared, names=names, **more)

    def renamed(self, name_of: Callable[[Any], Hashable]) -> Self:
        """Return the same result with other ids for its nodes. What holds names keeps them."""
        renamed = Result.renamed(replace(self, found=[], periods=None), name_of)
        return replace(renamed, found=self.found, periods=self.periods)

    @property
    def notes(self) -> list[str]:
        """Return the advice from the database, which replaces the search's if there are links."""
        return super().notes + self.advice if self.no_links else self.advice or super().notes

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
            "compared": self.compared,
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
    found, changes = list[Fact](), result.changes or []
    is_linked = has_links(result)  # otherwise its group is a lone node, which is not worth naming
    for group in result.found[:1] if is_linked else ():
        if group.first_seen and group.last_changed:
            seen = (
                f"first seen {moment(group.first_seen)}, last changed {moment(group.last_changed)}"
            )
            found.append(("Id", f"{group.id}; {seen} UTC"))
    others = REGROUPED if result.regrouped else ""
    others = others if result.compared == "last run" else ""
    found.append(("Changes", tally_of(changes) or others or NO_CHANGES[result.compared]))
    found += change_facts(changes) if is_linked else []
    if result.compared == "last run" and is_linked:
        moves = (("Joined", result.joined), ("Left", result.left))
        found += ((verb, list_names(names)) for verb, names in moves if names)
    if result.run_id is None:
        reason = ", so the last answer stays" if result.partial else ": this was a dry run"
        return [*found, ("Written", f"nothing{reason}")]
    if result.replaces is not None:
        old = f"the answer to another question (links: {result.replaces})"
        found.append(("Replaces", say("{}. To keep both, give each its own --analysis NAME", old)))
    written = f"analysis {result.analysis}" + (f", label {result.label}" if result.label else "")
    if result.unchanged:
        written += say("; nothing has changed since the last run[ (--force searches anyway)]")
    elif result.rows_written or result.rows_removed:
        written += f"; {counted(result.rows_written, 'subgraph row')} written"
        written += f", {result.rows_removed:,} removed"
    return [*found, ("Stored", written)]
