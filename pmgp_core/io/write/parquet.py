"""Writes a table as Parquet."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

import pyarrow as pa

_ROWS_IN_A_ROW_GROUP = 1 << 20


@contextmanager
def parquet_writer(file: BinaryIO, schema: pa.Schema) -> Iterator[Callable[[pa.Table], None]]:
    """Gather the rows into large row groups, since the writer holds a note of each to the end."""
    from pyarrow.parquet import ParquetWriter

    waiting = [schema.empty_table()]

    def add_rows(rows: pa.Table) -> None:
        waiting.append(rows)
        if sum(map(len, waiting)) >= _ROWS_IN_A_ROW_GROUP:
            flush()

    def flush() -> None:
        writer.write_table(pa.concat_tables(waiting).unify_dictionaries())
        del waiting[1:]

    with ParquetWriter(file, schema, store_schema=False) as writer:
        yield add_rows
        flush()
