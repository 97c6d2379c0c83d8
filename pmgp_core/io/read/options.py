"""The options that settle doubt about a file."""

import codecs
from dataclasses import dataclass, field
from typing import Literal, get_args

from pmgp_core.errors import InputError, require
from pmgp_core.runtime.declarations import about

Format = Literal[
    "edges", "csv", "tsv", "parquet", "xlsx", "dimacs", "dimacs-binary", "mtx", "metis", "konect",
    "pajek", "gml", "graphml", "gexf", "json", "apoc-csv", "dot", "dl", "gdf", "tgf", "sif",
]  # fmt: skip
Shape = Literal["links", "matrix", "incidence", "lists"]


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    format: Format | None = field(
        default=None, metadata=about("The file's format. Default: told by content and name.")
    )
    shape: Shape | None = field(
        default=None, metadata=about("What the table holds. Default: told by its content.")
    )
    source: str | None = field(
        default=None, metadata=about("The column of one end, by name or number from 1.", "COLUMN")
    )
    target: str | None = field(
        default=None, metadata=about("The column of the other end.", "COLUMN")
    )
    linked_if: str | None = field(
        default=None, metadata=about("The column in which 0 or false means no link.", "COLUMN")
    )
    header: bool | None = field(
        default=None, metadata=about("Whether the first row names the columns.")
    )
    comments: bool | None = field(
        default=None, metadata=about("Whether a line such as `#chess Ada` is a comment.")
    )
    encoding: str | None = field(
        default=None, metadata=about("The text's encoding, such as cp1251.", "NAME")
    )

    def __post_init__(self) -> None:
        for flag, given, choices in (
            ("--format", self.format, get_args(Format)),
            ("--shape", self.shape, get_args(Shape)),
        ):
            require(
                given in (None, *choices),
                f"{flag} must be one of {', '.join(choices)}; got {given!r}.",
            )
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
