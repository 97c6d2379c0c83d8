"""What is found out about an answer's groups, as a result holds it."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal, Self

from pmgp_core.problems.terms import Group

Kind = Literal["new", "grew", "shrank", "changed", "merged", "split", "gone"]


@dataclass(frozen=True)
class Via:
    """The things that tie the first group together."""

    things: dict[str, int]  # the most shared, each with how many members share it
    count: int  # all that two or more members share
    explained_by_one: bool  # under the link rule, one thing is enough to make the group
    ignored: int  # things in the whole graph that were beyond the limit


@dataclass(frozen=True)
class Weights:
    """What is added up to give a group's value."""

    of: Literal["links", "members"]
    meaning: str  # what one of them weighs, in words
    missing: int  # how many in the whole graph had no weight, and so counted as 0


@dataclass(frozen=True)
class Chance:
    """What shuffled copies of the graph gave."""

    values: list[float]  # the best in each copy that was searched
    keeps: str  # what a copy has in common with the graph, in words
    shuffles: int  # the copies that were asked for
    cut: int = 0  # so many last values are of unfinished searches, and count against every group

    @property
    def is_cut(self) -> bool:
        return len(self.values) - self.cut < self.shuffles


@dataclass(frozen=True)
class Change:
    """What has become of one group since the last run, or since the period before.

    Attributes:
        id: The group's. One that split off another has a new one.
        kind: What happened to it.
        from_ids: The earlier groups that it continues, with the largest overlap first.
        joined: The members that the first of those lacked.
        left: That group's members that it lacks.
        size: How many members it has now, which is 0 if it is gone.
        period: With `by`, the start of the period in which it changed.
    """

    id: int
    kind: Kind
    from_ids: list[int]
    joined: list[Any]
    left: list[Any]
    size: int
    period: datetime | None = None

    def renamed(self, name_of: Callable[[Any], Hashable]) -> Self:
        joined, left = list(map(name_of, self.joined)), list(map(name_of, self.left))
        return type(self)(self.id, self.kind, self.from_ids, joined, left, self.size, self.period)

    def to_dict(self) -> dict[str, Any]:
        shown: dict[str, Any] = {
            "id": self.id,
            "kind": self.kind,
            "from": self.from_ids,
            "size": self.size,
        }
        shown |= {"joined": list(map(str, self.joined)), "left": list(map(str, self.left))}
        return shown | ({"period": self.period.isoformat()} if self.period else {})


@dataclass(frozen=True)
class Period:
    """The answer for one period of `by`, and its changes against the period before."""

    start: datetime
    nodes: int
    edges: int
    upper_bound: float
    timed_out: bool
    count: int | None  # of all its groups, if the question counts them
    found: list[Group] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)

    @property
    def size(self) -> int:
        return self.found[0].size if self.found else 0

    @property
    def value(self) -> float:
        return self.found[0].value if self.found else 0

    def renamed(self, name_of: Callable[[Any], Hashable]) -> Self:
        found = [group.renamed(name_of) for group in self.found]
        changes = [change.renamed(name_of) for change in self.changes]
        return replace(self, found=found, changes=changes)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "start": self.start.isoformat(),
            "size": self.size,
            "value": self.value,
            "found": [group.to_dict() for group in self.found],
            "changes": [change.to_dict() for change in self.changes],
        }


@dataclass(frozen=True)
class History:
    """What the last run of the same question found, for this run's groups to be matched with."""

    now: datetime
    last_id: int = 0  # the highest that any group of the analysis has had
    groups: Sequence[Group] = ()  # a member that was deleted has an id below 0
    present: Collection[int] = ()  # those of their members that the graph still has
    periods: Collection[datetime] = ()
