"""The account of how a file or an object was read, which every answer about it carries."""

from dataclasses import dataclass, field, replace
from typing import Self

from pmgp_core.runtime.words import counted
from pmgp_core.runtime.words.callers import say

# These reasons are keys of the JSON, so they are the same for every caller until they are shown.
FILTERED_OUT, TOO_WEAK = "left out by --filter", "below --min-weight"

_SHAPES = {
    "links": "a link to a row",
    "matrix": "an adjacency matrix",
    "incidence": "an incidence matrix",
    "lists": "adjacency lists",
    "groups": "a group to a row",
}


@dataclass(frozen=True)
class Reading:
    """How a file or an object was read, and how many of its rows were dropped."""

    format: str = ""
    shape: str | None = None  # of a table: links, matrix, incidence, lists or groups
    header: bool | None = None
    columns: list[str] = field(
        default_factory=list
    )  # that of the sources, and those of the targets
    sides: list[str] = field(default_factory=list)  # kinds put before numbers that would collide
    linked_if: str | None = None  # the column in which 0 meant no link
    rows: int = 0  # the pairs that it names; the rest are among them
    loops: int = 0
    repeats: int = 0  # of a pair, in either direction
    non_links: int = 0
    left_out: dict[str, int] = field(
        default_factory=dict
    )  # the other rows that gave no link, by reason

    @property
    def dropped(self) -> int:
        """How many of its rows are no longer among the links."""
        return self.non_links + sum(self.left_out.values())

    def leaving_out(self, count: int, reason: str) -> Self:
        """Return a copy that counts so many more rows as left out."""
        more = {reason: self.left_out.get(reason, 0) + count} if count else {}
        return replace(self, left_out=self.left_out | more)

    def __str__(self) -> str:
        shape = _SHAPES.get(self.shape or "")
        header = None if self.header is None else "a header" if self.header else "no header"
        ends = " to ".join(filter(None, (*self.columns[:1], " and ".join(self.columns[1:]))))
        sides = self.sides and f"{' and '.join(self.sides)} numbered apart"
        how = ", ".join(filter(None, (self.format, shape, header, ends, sides or "")))
        kinds = ((self.loops, "loop"), (self.repeats, "repeat"), (self.non_links, "non-link"))
        dropped = ", ".join(counted(count, kind) for count, kind in kinds)
        reason = f" (0 in {self.linked_if})" if self.linked_if else ""
        others = "".join(f", {count:,} {say(why)}" for why, count in self.left_out.items())
        return f"{how}; {counted(self.rows, 'pair')}, of which {dropped}{reason}{others}"
