"""The content of a graph file, decoded in one place for every text format."""

from dataclasses import dataclass
from functools import cached_property

from pmgp_core.io.read.origin import Origin
from pmgp_core.runtime.encodings import as_utf8
from pmgp_core.runtime.words.callers import say

MOST_UNLISTED_NODES = 50_000_000  # a file may declare this many nodes more than it has bytes
MOST_NESTING = 200
HEAD_BYTES = 1 << 20


@dataclass(frozen=True)
class Document(Origin):
    """The unpacked bytes of a graph file, with the caller's options for reading it."""

    name: str  # in lower case, without the suffixes of compression
    parts: list[bytes]  # the files of a table that is saved in parts, or else one file

    @property
    def is_typed(self) -> bool:
        """Whether it is Parquet, which knows its columns' types better than we could tell."""
        return self.parts[0].startswith(b"PAR1")

    @cached_property
    def data(self) -> bytes:
        return b"\n".join(self.parts)

    @cached_property
    def text(self) -> bytes:
        """Return the content as UTF-8, with no byte-order mark and with LF between lines."""
        text = as_utf8(self.data, self.title, self.options.encoding)
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in text:
            raise self.error(
                say("this is binary data, not a graph in a format that pmgp reads (see --format)."),
                text.count(b"\n", 0, text.index(b"\0")) + 1,
            )
        if text.startswith(b"```"):  # Markdown's fence, copied with the text
            text = text[text.find(b"\n") :].rstrip().removesuffix(b"```")
        return text.removesuffix(b"\x1a")  # MS-DOS's mark for the end of a file

    def line_at(self, offset: int) -> int:
        """Return the number, from 1, of the line that holds a byte offset of `text`."""
        return self.text.count(b"\n", 0, offset) + 1

    def check_declared_nodes(self, count: int, line: int) -> None:
        """Refuse a node count far beyond the file's size, before memory is allocated for it."""
        if count > MOST_UNLISTED_NODES + len(self.data):
            raise self.error(
                f"it declares {count:,} nodes, far more than a file of this size can describe "
                f"(the limit is {MOST_UNLISTED_NODES:,} more than its bytes). Correct the count.",
                line,
            )

    def check_link_count(self, found: int, declared: int) -> None:
        """Refuse a file that has fewer links than it declares."""
        if found < declared:
            raise self.error(
                f"the file ends after {found:,} of the {declared:,} links that it declares, so it "
                "seems cut short. Get it again, or correct the count.",
                self.line_at(len(self.text) - 1),
            )
