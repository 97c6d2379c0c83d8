"""The options that settle doubt about a file."""

import codecs
from dataclasses import dataclass, field
from typing import Literal, get_args

from pmgp_core.errors import InputError
from pmgp_core.options import about, require

Format = Literal[
    "edges", "csv", "tsv", "parquet", "xlsx", "dimacs", "dimacs-binary", "mtx", "metis", "konect",
    "pajek", "gml", "graphml",
]  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    format: Format | None = field(
        default=None, metadata=about("The file's format. Default: told by content and name.")
    )
    source: str | None = field(
        default=None, metadata=about("The column of one end, by name or number from 1.", "COLUMN")
    )
    target: str | None = field(
        default=None, metadata=about("The column of the other end.", "COLUMN")
    )
    header: bool | None = field(
        default=None, metadata=about("Whether the first row names the columns.")
    )
    encoding: str | None = field(
        default=None, metadata=about("The text's encoding, such as cp1251.", "NAME")
    )

    def __post_init__(self) -> None:
        require(
            self.format in (None, *get_args(Format)),
            f"--format must be one of {', '.join(get_args(Format))}; got {self.format!r}.",
        )
        require(
            (self.source is None) == (self.target is None),
            "--source and --target go together: give both or neither.",
        )
        try:
            codecs.lookup(self.encoding or "utf-8")
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise InputError(
                f"--encoding {self.encoding!r} is not a text encoding; try utf-8 or cp1252."
            ) from None
