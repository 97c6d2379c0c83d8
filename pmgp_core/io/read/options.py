"""The options that say how to read a file whose content leaves that open."""

import codecs
from dataclasses import dataclass
from typing import Literal

from pmgp_core.errors import InputError, require
from pmgp_core.runtime.declarations import READING, Options, option

Format = Literal[
    "edges", "csv", "tsv", "parquet", "xlsx", "dimacs", "dimacs-binary", "mtx", "metis", "konect",
    "pajek", "gml", "graphml", "gexf", "json", "apoc-csv", "dot", "dl", "gdf", "tgf", "sif",
]  # fmt: skip
Shape = Literal["links", "matrix", "incidence", "lists"]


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
        require(
            self.shape in (None, "links") or not (self.source or self.linked_if),
            f"--source, --target and --linked-if are for links, not for --shape {self.shape}.",
        )
        require(
            (self.source is None) == (self.target is None),
            "--source and --target go together: give both or neither.",
        )
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"--encoding {self.encoding!r} is not a text encoding; try utf-8 or cp1252."
            ) from None
