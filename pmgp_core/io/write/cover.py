"""What a report says beside the result."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from pmgp_core.runtime.words import Fact


class PastRun(NamedTuple):
    number: int
    finished: datetime
    size: int
    change: str


@dataclass(frozen=True)
class Cover:
    origin: Fact
    date: datetime
    top: int | None
    ties: int | None
    facts: Sequence[Fact] = ()
    history: Sequence[PastRun] = ()
