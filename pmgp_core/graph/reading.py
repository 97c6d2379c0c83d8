"""The account of how a file or an object was read, which every answer about it carries."""

from dataclasses import dataclass, field

from pmgp_core.runtime.words import counted

_SHAPES = {
    "links": "a link to a row",
    "matrix": "an adjacency matrix",
    "incidence": "an incidence matrix",
    "lists": "adjacency lists",
}


@dataclass(frozen=True)
class Reading:
    """How a file or an object was read, and how many of its rows were dropped."""

    format: str = ""
    shape: str | None = None  # of a table: links, matrix, incidence or lists
    header: bool | None = None
    columns: list[str] = field(default_factory=list)  # those of the two ends
    linked_if: str | None = None  # the column in which 0 meant no link
    rows: int = 0  # the pairs that it names; the rest are among them
    loops: int = 0
    repeats: int = 0  # of a pair, in either direction
    non_links: int = 0

    def __str__(self) -> str:
        shape = _SHAPES.get(self.shape or "")
        header = None if self.header is None else "a header" if self.header else "no header"
        ends = " to ".join(self.columns)
        how = ", ".join(filter(None, (self.format, shape, header, ends)))
        kinds = ((self.loops, "loop"), (self.repeats, "repeat"), (self.non_links, "non-link"))
        dropped = ", ".join(counted(count, kind) for count, kind in kinds)
        reason = f" (0 in {self.linked_if})" if self.linked_if else ""
        return f"{how}; {counted(self.rows, 'pair')}, of which {dropped}{reason}"
