"""Get the bytes of one graph out of a file, a compressed stream, an archive or a folder."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import IO

import pyarrow as pa

from pmgp_core.errors import InputError
from pmgp_core.runtime.progress import log

MOST_EXPANSION = 200  # real graphs compress some 3 to 50 times
EXPANSION_ALWAYS_ALLOWED = 256 << 20

_MOST_NESTED_ARCHIVES = 3
_PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".zst", ".zstd", ".zip")
_HIDDEN = re.compile(r"(^|/)(\.[^./]|__MACOSX|_SUCCESS|_committed_|_started_|_(common_)?metadata)")
_NOTES = re.compile(
    r"(?<![a-z])(read_?me|licen[cs]e|copying|citation|notes?|about|info|description|codebook)"
    r"(\.txt)?$|^(readme|licen[cs]e|meta\.)|\.(html?|md|pdf|rtf|docx?|png|jpe?g|bib)$",
    re.IGNORECASE,
)
_LINKS = re.compile(r"edge|link|relationship|^out\.", re.IGNORECASE)
_NODES = re.compile(r"node|vertices|attribute|label|feature|target|^ent\.", re.IGNORECASE)
_PART = re.compile(r"(part[-._]|data_)(\w-)?\d")
_BROKEN = (
    *(OSError, EOFError, RuntimeError, ValueError, OverflowError, zlib.error, lzma.LZMAError),
    *(zipfile.BadZipFile, tarfile.TarError),
)


def unpack(path: str | Path, title: str) -> tuple[str, list[bytes]]:
    """Return the name and the unpacked content of the graph at a path.

    The name is in lower case, without suffixes of compression. The content has several parts only
    for a table that was saved in parts, as Spark does.
    """
    place = Path(path).expanduser()
    try:
        if path == "-":
            files = {"": sys.stdin.buffer.read()}
        elif place.is_dir():
            files = {part.name: part.read_bytes() for part in _parts_in(place, title)}
        else:
            files = {place.name: place.read_bytes()}
    except OSError as error:
        raise InputError(
            f"Cannot read {title}: {error.strerror}. Give the path of a graph file."
        ) from None
    try:
        parts = _Unpacker(title, sum(map(len, files.values()))).unpack(files)
    except _BROKEN as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{title}: the archive is cut short or broken ({error}). Get it again."
        ) from None
    return parts[0][0], [data for _, data in parts]


def _parts_in(folder: Path, title: str) -> list[Path]:
    """List the part files in a folder, and refuse a folder that holds anything else.

    A Delta log or unfinished output would change what the parts mean.
    """
    files = sorted(file for file in folder.iterdir() if not _HIDDEN.search(file.name))
    others = [file.name for file in files if not (_PART.match(file.name) and file.is_file())]
    if others or not files:
        raise InputError(
            f"{title}: a folder must hold only the parts of one table, as Spark writes them, but "
            f"this holds {', '.join(others[:5]) or 'none'}. Give the path of a graph file."
        )
    return files


class _Unpacker:
    """An opener of nested compression and archives, which limits how far they may expand."""

    def __init__(self, title: str, size: int) -> None:
        self.title = title
        self.allowed = max(EXPANSION_ALWAYS_ALLOWED, MOST_EXPANSION * size)

    def unpack(self, files: Mapping[str, bytes]) -> list[tuple[str, bytes]]:
        """Unpack layer after layer, and return the name and content of each remaining file."""
        parts = list(files.items())
        for _ in range(_MOST_NESTED_ARCHIVES + 1):
            self.room = self.allowed
            opened = [self._open(name, data) for name, data in parts]
            if not any(opened):
                return [(_unpacked_name(name), data) for name, data in parts]
            layers = zip(opened, parts, strict=True)
            parts = [part for inner, outer in layers for part in inner or [outer]]
        raise InputError(
            f"{self.title}: archives nest over {_MOST_NESTED_ARCHIVES} deep. Unpack it first."
        )

    def _open(self, name: str, data: bytes) -> list[tuple[str, bytes]]:
        """Unpack one layer. Return an empty list if the data is not packed, or is a workbook."""
        buffer = io.BytesIO(data)
        if data.startswith(b"\x1f\x8b"):
            return [(_unpacked_name(name), self._read(gzip.GzipFile(fileobj=buffer)))]
        if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", data):
            return [(_unpacked_name(name), self._read(bz2.BZ2File(buffer)))]
        if data.startswith(b"\xfd7zXZ\0"):
            return [(_unpacked_name(name), self._read(lzma.LZMAFile(buffer)))]
        if data.startswith(b"\x28\xb5\x2f\xfd"):
            stream = pa.CompressedInputStream(pa.BufferReader(data), "zstd")
            return [(_unpacked_name(name), self._read(stream))]
        if data.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(buffer)
            self._check(sum(member.file_size for member in archive.infolist()))
            if "[Content_Types].xml" in archive.namelist():
                return []
            names = self._choose([m.filename for m in archive.infolist() if not m.is_dir()])
            return [(member, self._read(archive.open(member))) for member in names]
        if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
            with tarfile.open(fileobj=buffer, mode="r:") as tar:
                names = self._choose([member.name for member in tar if member.isfile()])
                return [(member, self._read(tar.extractfile(member) or buffer)) for member in names]
        return []

    def _read(self, stream: IO[bytes] | io.BufferedIOBase) -> bytes:
        """Read a whole stream in chunks, and refuse it as soon as it passes the limit."""
        chunks = []
        while chunk := stream.read(1 << 22):
            self._check(len(chunk))
            self.room -= len(chunk)
            chunks.append(chunk)
        return b"".join(chunks)

    def _check(self, size: int) -> None:
        if size > self.room:
            raise InputError(
                f"{self.title}: it expands to over {MOST_EXPANSION} times its size, which no real "
                "graph does. If you trust it, unpack it yourself."
            )

    def _choose(self, files: list[str]) -> list[str]:
        """Choose an archive's graph file, or all its parts, from among notes and node tables."""
        names = {file: PurePath(file).name for file in files if not _HIDDEN.search(file)}
        graphs = [file for file in names if len(names) == 1 or not _NOTES.search(names[file])]
        folders = {PurePath(file).parent for file in graphs}
        if len(folders) == 1 and all(_PART.match(names[file]) for file in graphs):
            return sorted(graphs)
        links = [g for g in graphs if _LINKS.search(names[g]) or not _NODES.search(names[g])]
        if len(graphs) > 1 and len(links) == 1 and _LINKS.search(names[links[0]]):
            log.warning("%s: of its %d tables, %s is read.", self.title, len(graphs), links[0])
            return links
        if len(graphs) != 1:
            raise InputError(
                f"{self.title}: the archive should hold one graph file, but holds "
                f"{', '.join(files[:10]) or 'nothing'}. Unpack the one that you mean."
            )
        return graphs


def _unpacked_name(name: str) -> str:
    """Return a file's name in lower case, without its folder or a suffix of compression."""
    path = PurePath(name.lower())
    return path.stem if path.suffix in _PACKED_SUFFIXES else path.name
