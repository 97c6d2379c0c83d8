"""What a problem is asked, and what it answers: groups, each with a value."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar

from pmgp_core.problems.options import ProblemOptions
from pmgp_core.runtime.words import NamesOf, as_texts

if TYPE_CHECKING:  # `--help` should not wait for NumPy and Arrow
    import pyarrow as pa

    from pmgp_core.engines.protocol import NodeCounts, NodeTable

OwnOptions = TypeVar("OwnOptions", bound=ProblemOptions, covariant=True)

_SHOWN_IF_KNOWN = "first", "last", "p_value", "id", "first_seen", "last_changed"


@dataclass  # not frozen, since that makes each of an answer's thousand groups five times as dear
class Group:
    """One group of an answer, whichever problem found it.

    Attributes:
        members: Its nodes. Inside pmgp these are ids, in ascending order.
        value: What the problem maximises, which need not be the size.
        missing_links: The pairs of members that are not linked, if the problem lists them.
        links: How many of its pairs are linked, if that can be far from all.
        thing_ids: The ids of its things in ascending order, if it has two sides.
        things: With `via`, the names of the things that its members share, the most shared first,
            each with how many members share it. A long list is cut, unless the group has two sides.
        thing_count: How many such things there are, listed or not.
        first: With `time`, the earliest of the actions or links that tie it together.
        last: The latest of them.
        p_value: With `shuffles`, the estimated chance that a shuffled copy has a group as good.
        id: For a run and with `by`, a number that it keeps for as long as it lasts.
        first_seen: The time of the run, or the start of the period, in which it got that number.
        last_changed: Likewise for the last change of its members.
        period: With `by`, the start of its period.
        rank: Its place in the answer, from 1.
        element_ids: For a run, where `members` has names, the element id of each.
    """

    members: list[Any]
    value: float
    missing_links: list[tuple[Any, Any]] = field(default_factory=list)
    thing_ids: list[int] = field(default_factory=list, repr=False)
    links: int | None = field(default=None, compare=False, repr=False)
    things: dict[Any, int] | None = field(default=None, compare=False)
    thing_count: int = field(default=0, compare=False)
    first: datetime | None = field(default=None, compare=False)
    last: datetime | None = field(default=None, compare=False)
    p_value: float | None = field(default=None, compare=False)
    id: int | None = field(default=None, compare=False)
    first_seen: datetime | None = field(default=None, compare=False)
    last_changed: datetime | None = field(default=None, compare=False)
    period: datetime | None = field(default=None, compare=False)
    rank: int = field(default=1, compare=False)
    element_ids: Sequence[str] = field(default=(), compare=False, repr=False)

    @classmethod
    def by_size(cls, members: Sequence[int]) -> Self:
        """Make a group whose value is its size."""
        return cls(sorted(members), len(members))

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def density(self) -> float:
        """The share of its pairs that are linked."""
        pairs = math.comb(self.size, 2)
        return (pairs - len(self.missing_links) if self.links is None else self.links) / max(
            1, pairs
        )

    @property
    def counterparts(self) -> list[Any]:
        """What an outsider must be linked to if it is to join: the things, or else the members."""
        return self.thing_ids or self.members

    def with_(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, as `replace` does but at a third of its cost."""
        return type(self)(**vars(self) | changes)

    def renamed(self, name_of: Callable[[Any], Hashable]) -> Self:
        """Return the same group with other ids for its nodes."""
        missing = [(name_of(one), name_of(other)) for one, other in self.missing_links]
        return self.with_(members=list(map(name_of, self.members)), missing_links=missing)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that stands for it in the JSON's `found`."""
        members = list(map(str, self.members))
        shown = {"rank": self.rank, "members": members, "size": self.size, "value": self.value}
        if self.missing_links:
            shown["missing_links"] = [list(map(str, pair)) for pair in self.missing_links]
        if self.things is not None:
            shown |= {"things": self.things, "thing_count": self.thing_count}
        known = {name: getattr(self, name) for name in _SHOWN_IF_KNOWN}
        return shown | {
            name: value.isoformat() if isinstance(value, datetime) else value
            for name, value in known.items()
            if value is not None
        }


@dataclass(frozen=True)
class Question(Generic[OwnOptions]):
    """What one search is asked. Its nodes are ids that the graph has."""

    options: OwnOptions
    needs_metrics: bool = False
    required: Sequence[int] = ()  # ascending; every group must hold them
    previous: Sequence[Sequence[int]] = ()  # earlier groups, each kept while none is better
    names_of: NamesOf = as_texts  # of nodes and of things
    sink: "Callable[[pa.Array], None] | None" = None  # gets every group, as lists of ids
    min_value: float = 0  # a search may ignore the groups below it
    min_members: int = 0  # a search must ignore smaller groups, if its `ties_can_nest`


@dataclass(frozen=True)
class Partition:
    """The first layer of subgraphs, one per node."""

    largest: int
    mean_size: float
    mean_density: float


class Metrics(NamedTuple):
    """The metrics of every node's subgraph, and their summary."""

    table: "NodeTable"
    partition: Partition | None  # None if the time limit left some subgraph unmeasured
    roots_with_best: dict[int, int]  # the largest clique's size, and how many subgraphs have one


@dataclass(frozen=True)
class Answer:
    """What one search found."""

    groups: list[Group]  # the best first
    bound: float  # no group has a higher value
    timed_out: bool = False
    metrics: Metrics | None = None
    more_ties: bool | None = None
    sizes: dict[int, int] | None = None  # of all groups, if they were counted to the end
    memberships: "NodeCounts | None" = None  # the same count, by node
    found_so_far: int | None = None  # if they were not counted to the end

    @property
    def is_whole(self) -> bool:
        """Whether it lists every group that there is."""
        return self.sizes is not None and sum(self.sizes.values()) == len(self.groups)


@dataclass(frozen=True)
class Summary:
    """What a problem needs to put a result into words."""

    size: int  # of the first group
    value: float
    bound: float
    is_proven: bool
    count: int | None  # of all groups; None if the time limit cut it, or none were counted
    found_so_far: int | None
    scope: str  # words to add under `--containing`
    parameters: dict[str, Any]
