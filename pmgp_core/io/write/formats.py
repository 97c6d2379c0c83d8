"""The one registry of the formats that a table can be written in, chosen by the file's suffix."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa

from pmgp_core.io.write.csv import csv_writer
from pmgp_core.io.write.parquet import parquet_writer
from pmgp_core.runtime.outputs import replacing

AddRows = Callable[[pa.Table], None]

WRITERS: dict[str, Callable[[BinaryIO, pa.Schema], AbstractContextManager[AddRows]]] = {
    ".csv": csv_writer,
    ".parquet": parquet_writer,
}


@contextmanager
def table_file(path: str | Path, schema: pa.Schema) -> Iterator[AddRows]:
    """Yield a function that adds rows. The file appears whole on exit, as CSV by default."""
    writer = WRITERS.get(Path(path).suffix.lower(), csv_writer)
    with replacing(path) as file, writer(file.buffer, schema) as add_rows:
        yield add_rows
