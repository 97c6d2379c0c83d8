"""A file's content: unpacked, and decoded in this one place for every text format."""

import bz2
import gzip
import io
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import IO, Any, Self

from pmgp_core.errors import InputError
from pmgp_core.inputs.columns import Origin
from pmgp_core.runtime.encodings import as_utf8

MOST_EXPANSION = 200  # real graphs compress some 3 to 50 times
EXPANSION_ALWAYS_ALLOWED = 256 << 20
MOST_SILENT_NODES = 50_000_000  # declared, beyond one for each byte of the file
HEAD_BYTES = 1 << 20

_MOST_NESTED_ARCHIVES = 3
_PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".zip")
_NOT_THE_GRAPH = re.compile(r"(^|/)(\.|__MACOSX|readme|licen[cs]e|meta\.)|\.(html?|md|pdf)$", re.I)


@dataclass(frozen=True)
class Document(Origin):
    name: str  # in lower case, without the suffixes of compression
    data: bytes

    @cached_property
    def text(self) -> bytes:
        """In UTF-8, with no byte-order mark and with LF between lines."""
        text = as_utf8(self.data, self.title, self.options.encoding)
        if b"\r" in text:
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\0" in text:
            raise self.error(
                "this is binary data, not a graph in a format that pmgp reads (see --format).",
                text.count(b"\n", 0, text.index(b"\0")) + 1,
            )
        return text.removesuffix(b"\x1a")  # MS-DOS's mark for the end of a file

    def line_at(self, offset: int) -> int:
        return self.text.count(b"\n", 0, offset) + 1

    def check_declared_nodes(self, count: int, line: int) -> None:
        if count > MOST_SILENT_NODES + len(self.data):
            raise self.error(
                f"it declares {count:,} nodes, far more than a file of this size can describe "
                f"(the limit is {MOST_SILENT_NODES:,} more than its bytes). Correct the count.",
                line,
            )

    def check_link_count(self, found: int, declared: int) -> None:
        if found < declared:
            raise self.error(
                f"the file ends after {found:,} of the {declared:,} links that it declares, so it "
                "seems cut short. Get it again, or correct the count.",
                self.line_at(len(self.text) - 1),
            )

    @classmethod
    def open(cls, path: str | Path, **asked: Any) -> Self:
        """The path "-" is standard input. `asked` are the fields of an Origin."""
        title = "standard input" if path == "-" else str(path)
        try:
            data = sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes()
        except OSError as error:
            raise InputError(
                f"Cannot read {title}: {error.strerror}. Give the path of a graph file."
            ) from None
        try:
            name, data = _unpack(title, PurePath(path).name.lower(), data)
        except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
            raise InputError(
                f"{title}: the archive is cut short or broken ({error}). Get it again."
            ) from None
        return cls(name, data, title=title, **asked)


def _unpack(title: str, name: str, data: bytes) -> tuple[str, bytes]:
    allowed = max(EXPANSION_ALWAYS_ALLOWED, MOST_EXPANSION * len(data))
    too_large = InputError(
        f"{title}: it expands to over {MOST_EXPANSION} times its size, which no real graph does. "
        "If you trust it, unpack it yourself."
    )
    for _ in range(_MOST_NESTED_ARCHIVES + 1):
        name = PurePath(name).stem if name.endswith(_PACKED_SUFFIXES) else name
        stream: IO[bytes] | io.BufferedIOBase
        if data.startswith(b"\x1f\x8b"):
            stream = gzip.GzipFile(fileobj=io.BytesIO(data))
        elif re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", data):
            stream = bz2.BZ2File(io.BytesIO(data))
        elif data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(member.file_size for member in archive.infolist()) > allowed:
                raise too_large
            if "[Content_Types].xml" in archive.namelist():
                return name, data
            member = _only_graph(title, archive)
            name, stream = PurePath(member).name.lower(), archive.open(member)
        else:
            return name, data
        data = b"".join(_read_up_to(stream, allowed, too_large))
    raise InputError(f"{title}: archives nest over {_MOST_NESTED_ARCHIVES} deep. Unpack it first.")


def _read_up_to(
    stream: IO[bytes] | io.BufferedIOBase, allowed: int, too_large: InputError
) -> Iterator[bytes]:
    while chunk := stream.read(1 << 22):
        allowed -= len(chunk)
        if allowed < 0:
            raise too_large
        yield chunk


def _only_graph(title: str, archive: zipfile.ZipFile) -> str:
    files = [member.filename for member in archive.infolist() if not member.is_dir()]
    graphs = [name for name in files if not _NOT_THE_GRAPH.search(name)]
    if len(graphs) != 1:
        raise InputError(
            f"{title}: the archive should hold one graph file, but holds "
            f"{', '.join(files[:10]) or 'nothing'}. Unpack the one that you mean."
        )
    return graphs[0]
