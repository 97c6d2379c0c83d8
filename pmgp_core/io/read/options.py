"""The options that say how to read a file whose content leaves that open."""

import codecs
from dataclasses import dataclass
from typing import Literal

from pmgp_core.errors import InputError, require
from pmgp_core.runtime.declarations import READING, Options, option
from pmgp_core.runtime.words.callers import say

Format = Literal[
    "edges", "csv", "tsv", "parquet", "xlsx", "dimacs", "dimacs-binary", "mtx", "metis", "konect",
    "pajek", "gml", "graphml", "gexf", "json", "apoc-csv", "dot", "dl", "gdf", "tgf", "sif",
    "multiline-adjlist",
]  # fmt: skip
Shape = Literal["links", "matrix", "incidence", "lists", "groups"]


@dataclass(frozen=True, kw_only=True)
class FileOptions(Options):
    """How a file or a table is read."""

    source: str | None = option(
        READING, None, "The column of one end, by name or number from 1.", "COLUMN"
    )
    target: str | None = option(READING, None, "The column of the other end.", "COLUMN")
    linked_if: str | None = option(
        READING, None, "The column in which 0 or false means no link.", "COLUMN"
    )
    split: tuple[str, ...] = option(
        READING, (), "This column's cells list several names.", "COLUMN"
    )
    split_on: str | None = option(
        READING, None, "What separates those names. Default: told from the column.", "TEXT"
    )
    missing: tuple[str, ...] = option(READING, (), "This text names no node, such as NA.", "TEXT")
    names_within: str | None = option(
        READING, None, "A name means one node only within each value of this column.", "COLUMN"
    )
    merge_lookalikes: bool | None = option(
        READING, None, "Whether names that differ only in case, blanks or a leading @ are one node."
    )
    nodes: str | None = option(READING, None, "A table of nodes, with their properties.", "FILE")
    key: str | None = option(
        READING, None, "The column of --nodes that has the names. Default: the first.", "COLUMN"
    )
    header: bool | None = option(READING, None, "Whether the first row names the columns.")
    shape: Shape | None = option(
        READING, None, "What the table holds. Default: told by its content."
    )
    format: Format | None = option(
        READING, None, "The file's format. Default: told by content and name."
    )
    comments: bool | None = option(
        READING, None, "Whether a line such as `#chess Ada` is a comment."
    )
    encoding: str | None = option(READING, None, "The text's encoding, such as cp1251.", "NAME")

    def __post_init__(self) -> None:
        super().__post_init__()
        has_one_column = self.shape == "groups" and self.source and not self.target
        require(
            self.shape in (None, "links") or has_one_column or not self.names_columns,
            say(
                "--shape {} takes no --target, --linked-if or --names-within, and only --shape "
                "groups takes --source, which --split then needs.",
                self.shape,
            ),
        )
        require(
            self.source or not self.target, say("--target needs --source: give both or neither.")
        )
        require(self.split_on != "", say("--split-on needs some text."))
        require(
            not self.split_on or self.split or has_one_column,
            say("--split-on needs --split COLUMN."),
        )
        require(
            not self.key or self.nodes is not None, say("--key names a column of --nodes FILE.")
        )
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError):
            raise InputError(
                say("--encoding {!r} is not a text encoding; try utf-8 or cp1252.", self.encoding)
            ) from None

    @property
    def names_columns(self) -> bool:
        return bool(self.source or self.linked_if or self.split or self.names_within)
