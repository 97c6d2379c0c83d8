"""What every question is given, and what it gives back."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import pyarrow as pa

from pmgp_core.engines.protocol import Engine, Figures, NodeCounts, NodeFigure
from pmgp_core.options import SearchOptions


@dataclass(frozen=True)
class Question:
    """Its nodes are ids that the graph has."""

    options: SearchOptions
    needs_figures: bool = False
    required: Sequence[int] = ()  # those of `options.containing`
    previous: Sequence[int] = ()  # a group that stays first while none is larger
    name_of: Callable[[int], str] = str  # for messages
    more_figures: tuple[NodeFigure, ...] = ()
    sink: Callable[[pa.Array], None] | None = None  # gets every group, as lists of ids


@dataclass(frozen=True)
class Answer:
    groups: list[list[int]]  # a maximum clique is always there, though it may be empty
    bound: int
    timed_out: bool
    figures: Figures | None = None
    more_ties: bool | None = None
    sizes: dict[int, int] | None = None  # of all groups, if they were counted to the end
    memberships: NodeCounts | None = None  # the same, by node
    found_so_far: int | None = None  # if they were not
    missing_links: list[tuple[int, int]] = field(default_factory=list)


def ranked(groups: Iterable[list[int]], question: Question) -> list[list[int]]:
    """Largest first. Among equals the previous first stays ahead, and the ids order the others."""
    previous = sorted(question.previous)
    return sorted(map(sorted, groups), key=lambda group: (-len(group), group != previous, group))


Answerer = Callable[[Engine, Question], Answer]


def unlinked_pairs(engine: Engine, group: Sequence[int]) -> list[tuple[int, int]]:
    linked = engine.links_among(group) if len(group) > 1 else set()
    return [pair for pair in combinations(sorted(group), 2) if pair not in linked]
