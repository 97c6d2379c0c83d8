"""A file's content: unpacked, and decoded in this one place for every text format."""

import bz2
import codecs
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
from typing import IO, Self

from pmgp_core.errors import InputError
from pmgp_core.progress import log
from pmgp_core.readers.options import FileOptions

MOST_EXPANSION = 200  # real graphs compress some 3 to 50 times
EXPANSION_ALWAYS_ALLOWED = 256 << 20
MOST_SILENT_NODES = 50_000_000  # declared, beyond one for each byte of the file
HEAD_BYTES = 1 << 20

_MOST_NESTED_ARCHIVES = 3
_PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".zip")
_NOT_THE_GRAPH = re.compile(r"(^|/)(\.|__MACOSX|readme|licen[cs]e|meta\.)|\.(html?|md|pdf)$", re.I)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@dataclass(frozen=True)
class Document:
    title: str  # how messages name it
    name: str  # in lower case, without the suffixes of compression
    data: bytes
    options: FileOptions
    weight: str | None  # the column or attribute to read as the links' weights
    weight_is_optional: bool = False

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.title}{f', line {line}' if line else ''}: {cause}")

    @cached_property
    def text(self) -> bytes:
        """In UTF-8, with no byte-order mark and with LF between lines."""
        text = self._as_utf8()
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

    def _as_utf8(self) -> bytes:
        encoding = _marked_encoding(self.data) or self.options.encoding
        if encoding is None and self.data.isascii():
            return self.data
        try:
            text = self.data.decode(encoding or "utf-8")
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if encoding:
                raise self.error(f"this is not {encoding} text. Give --encoding.", line) from None
            text = self._decode_legacy(line)
        return text.replace("\ufeff", "").encode(errors="replace")

    def _decode_legacy(self, line: int) -> str:
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", self.data, re.I)
        encoding = declared[1].decode() if declared else "cp1252"
        valid = self.data.decode(errors="ignore")
        # Accents in a code page hardly ever form valid UTF-8 by chance.
        if len(valid.encode()) - len(valid) >= len(self.data) - len(valid.encode()):
            raise self.error(
                "this UTF-8 text has a stray byte of another encoding. Retype it.", line
            )
        try:
            text = self.data.decode(encoding)
        except (UnicodeError, LookupError):
            raise self.error("this is not UTF-8 text. Give --encoding.", line) from None
        if not declared:
            log.warning(
                "%s, line %d: not UTF-8, so read as Windows-1252. If names look wrong, give "
                "--encoding.",
                self.title,
                line,
            )
        return text

    @classmethod
    def open(
        cls, path: str | Path, options: FileOptions, weight: str | None, *, optional: bool = False
    ) -> Self:
        """The path "-" is standard input."""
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
        return cls(title, name, data, options, weight, optional)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of digits and Latin letters.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8 and min(even, odd) * 10 < max(even, odd) - 1:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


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
