"""What the problems share that count all of their groups, and keep the largest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from pmgp_core.errors import require
from pmgp_core.problems.options import SizedOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Group, Summary
from pmgp_core.runtime.declarations import QUESTION, option
from pmgp_core.runtime.words.callers import say

BYTES_PER_MEMBER = 100  # as Python's objects, in the result

_MEMBERS_PER_SECOND, _SECONDS_FOR_THE_LIST = 400_000, 0.4  # the latter comes after the time limit


@dataclass(frozen=True, kw_only=True)
class ListingOptions(SizedOptions):
    """Which groups are counted, and how many are kept."""

    keep: int = option(
        QUESTION, 1000, "Keep the N largest cliques or communities.", "N", positive=True
    )

    @property
    def least_size(self) -> int:
        return int(self.min_size or 3)


class ListingProblem(Problem[ListingOptions]):
    """A problem whose answer is a count of groups, and a list of the largest."""

    options = ListingOptions
    lists_all = True

    def check(self, options: ListingOptions) -> None:
        require(
            not (options.ties or options.top),
            say(
                "--ties and --top are for the maximum clique and other best groups, but --find {} "
                "lists them all: use --keep instead.",
                self.find,
            ),
        )

    def parameters(self, options: ListingOptions) -> dict[str, Any]:
        return {"min_size": options.least_size}


def ranked(groups: Iterable[list[int]], previous: Sequence[Sequence[int]]) -> list[Group]:
    """Put the largest first. Among equals, the previous first leads and ids order the rest."""
    first = sorted(previous[0]) if previous else []
    ordered = sorted(map(sorted, groups))
    if first in ordered:
        ordered.insert(0, ordered.pop(ordered.index(first)))
    ordered.sort(key=len, reverse=True)
    return [Group(members, len(members)) for members in ordered]


def most_members(seconds_left: float) -> float:
    """Return how many members, of all groups together, can be verified and named in time.

    A kernel finds groups far faster than that, so a time limit has to bound the list too.
    """
    return (seconds_left + _SECONDS_FOR_THE_LIST) * _MEMBERS_PER_SECOND


def and_the_largest(summary: Summary) -> str:
    """Return the end of a headline."""
    return f"; the largest has {summary.size:,}" if summary.size else ""
