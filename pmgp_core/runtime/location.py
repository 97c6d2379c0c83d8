"""Names staged files and folders in a way that both Arrow and Spark can open."""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import pyarrow as pa
from pyarrow import fs

from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.words.callers import say


@dataclass(frozen=True)
class Location:
    """A file or folder, as a path in one of Arrow's file systems and as a URI for Spark."""

    files: fs.FileSystem
    path: str  # for Arrow
    for_spark: str

    @classmethod
    def parse(cls, uri: str) -> Self:
        """Make a location from a local path or a URI, as given to --staging."""
        try:
            if "://" in uri and not uri.startswith("file:"):
                # Hadoop calls S3 "s3a", and takes no settings in a URI.
                files, path = fs.FileSystem.from_uri(re.sub("^s3a:", "s3:", uri))
                return cls(files, path, re.sub("^s3:", "s3a:", uri.partition("?")[0].rstrip("/")))
            path = fs.FileSystem.from_uri(uri)[1] if uri.startswith("file:") else uri
        except (pa.ArrowException, OSError):
            raise InputError(
                say(
                    "--staging must be a folder, or a URI that Arrow can open (file, hdfs, s3, gs)."
                )
            ) from None
        path = Path(path).expanduser().absolute().as_posix()
        return cls(fs.LocalFileSystem(), path, f"file:///{path.removeprefix('/')}")  # also for C:/

    def __truediv__(self, name: str) -> Self:
        return replace(self, path=f"{self.path}/{name}", for_spark=f"{self.for_spark}/{name}")

    def new_folder(self) -> Self:
        """Create a folder with a random name inside this one, and return it."""
        folder = self / secrets.token_hex(4)
        with folder.writing():
            self.files.create_dir(folder.path)
        return folder

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Turn a failure to write inside the block into an error that names the remedy."""
        try:
            yield
        except OSError as error:
            cause = str(error).rpartition("] ")[2].rstrip(".")
            raise PmgpError(
                say(
                    "Cannot write to the staging folder {}: {}. [Free some space there, or choose "
                    "another folder with --staging|Tell the operator].",
                    self.path,
                    cause,
                )
            ) from error
