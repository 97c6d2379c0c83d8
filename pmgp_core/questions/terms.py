"""What every question is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

from pmgp_core.engines.protocol import Engine, Figures, NodeFigure
from pmgp_core.options import SearchOptions


@dataclass(frozen=True)
class Question:
    """Its nodes are ids that the graph has."""

    options: SearchOptions
    needs_figures: bool = False
    required: Sequence[int] = ()  # those of `options.containing`
    previous: Sequence[int] = ()  # a clique that stays first while none is larger
    name_of: Callable[[int], str] = str  # for messages
    more_figures: tuple[NodeFigure, ...] = ()


@dataclass(frozen=True)
class Answer:
    cliques: list[list[int]]  # never none, though the first may be empty
    bound: int
    timed_out: bool
    figures: Figures | None
    more_ties: bool | None = None


Answerer = Callable[[Engine, Question], Answer]


def unlinked_pairs(engine: Engine, group: Sequence[int]) -> list[tuple[int, int]]:
    linked = engine.links_among(group) if len(group) > 1 else set()
    return [pair for pair in combinations(sorted(group), 2) if pair not in linked]
