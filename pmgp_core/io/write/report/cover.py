"""What a report says beside the result: its origin, its date, its nodes' names and its history."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import Any, NamedTuple

from pmgp_core.findings.common import Properties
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

    source: str  # such as "the file friends.csv"
    short_name: str  # begins the name of a file that is saved from the page
    _: KW_ONLY
    date: datetime
    top: int | None
    ties: int | None
    name_of: Callable[[Any], str]
    properties: Properties
    changes: str = ""  # since the last run, in brief
    notes: Sequence[str] = ()
    facts: Sequence[Fact] = ()
    history: Sequence[PastRun] = ()
