"""Writes a table as CSV, in which no name can run as a spreadsheet's formula."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.io.write.lines import as_texts, write_lines


@contextmanager
def csv_writer(file: BinaryIO, schema: pa.Schema) -> Iterator[Callable[[pa.Table], None]]:
    """Yield a function that adds rows. Arrow's own writer would quote every name."""

    def add_rows(rows: pa.Table) -> None:
        for batch in rows.to_batches():
            _, *parts = (part for column in batch.columns for part in (",", _as_cells(column)))
            write_lines(file, *parts)

    file.write(f"{','.join(schema.names)}\n".encode())
    yield add_rows


def without_formulas(names: pa.Array) -> pa.Array:
    """Put an apostrophe before each name that would be a formula."""
    is_number = pc.match_substring_regex(names, r"^[-+]?\d+(\.\d+)?$")
    return pc.if_else(is_number, names, pc.replace_substring_regex(names, "^[-+=@\t\r]", r"'\0"))


def _as_cells(column: pa.Array) -> pa.Array:
    if pa.types.is_list(column.type):  # as JSON, since a name may hold any separator
        lists = (json.dumps(items, ensure_ascii=False) for items in column.to_pylist())
        column = pa.array(lists, pa.string())
    return as_texts(column, _escaped)


def _escaped(names: pa.Array) -> pa.Array:
    names = without_formulas(names)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(names, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(names, '[,"\r\n]'), quoted, names)
