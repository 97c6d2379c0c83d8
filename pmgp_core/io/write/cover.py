"""What a report says beside the result: its origin, its date and its history."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from pmgp_core.runtime.words import Fact


class PastRun(NamedTuple):
    """One line of the history."""

    number: int
    finished: datetime
    size: int
    change: str


@dataclass(frozen=True)
class Cover:
    """The facts about a search that its result does not hold."""

    origin: Fact
    date: datetime
    top: int | None
    ties: int | None
    facts: Sequence[Fact] = ()
    history: Sequence[PastRun] = ()
