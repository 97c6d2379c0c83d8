"""Writes a table as an Excel workbook, in which every name is a cell of text."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.errors import InputError, require
from pmgp_core.graph.numbering import differs_from_previous

MOST_ROWS = 2**20 - 1  # of a sheet, below its header

_LONGEST_CELL = 2**15 - 1
_WIDEST_COLUMN = 60  # characters
_REMEDY = "Name a file that ends in .csv or .parquet instead."
_UNFIT = r"\x00-\x08\x0b-\x1f\ufffe\uffff"  # what XML forbids or changes
# Also an underscore that would open an escape. LibreOffice takes fewer than four digits for one.
_TO_ESCAPE = re.compile(rf"[{_UNFIT}]|_(?=x[0-9A-Fa-f]{{1,4}}[_{_UNFIT}])")


@contextmanager
def xlsx_writer(file: BinaryIO, schema: pa.Schema) -> Iterator[Callable[[pa.Table], None]]:
    """Gather the rows, so that too many are refused before the slow work of writing them."""
    from openpyxl import Workbook

    gathered, count = [schema.empty_table()], 0

    def add_rows(rows: pa.Table) -> None:
        nonlocal count
        _check_rows(count := count + len(rows))
        gathered.append(rows)

    yield add_rows
    sheets = {
        title: {name: _as_values(table[name]) for name in table.column_names}
        for title, table in _as_sheets(pa.concat_tables(gathered))
    }
    workbook = Workbook(write_only=True)
    for title, columns in sheets.items():
        _fill(workbook.create_sheet(title), columns)
    workbook.save(file)


def _as_sheets(table: pa.Table) -> Iterator[tuple[str, pa.Table]]:
    """Yield the table, and apart from it each column of lists, which could overflow a cell.

    Such a column gets a row for each item, once for each value of the first column.
    """
    key = table.column_names[0]
    lists = [column.name for column in table.schema if pa.types.is_list(column.type)]
    yield f"{key.title()}s", table.drop_columns(lists)
    for name in lists:
        once = table.filter(differs_from_previous(table[key].to_numpy()))
        items = pc.list_flatten(once[name])
        _check_rows(len(items))
        keys = once[key].take(pc.list_parent_indices(once[name]))
        yield name.title(), pa.table({key: keys, name.removesuffix("s"): items})


def _check_rows(count: int) -> None:
    require(
        count <= MOST_ROWS,
        f"An Excel sheet holds {MOST_ROWS:,} rows below its header, and this table has more. "
        f"{_REMEDY}",
    )


def _as_values(column: pa.ChunkedArray) -> list[Any]:
    return [_escaped(value) if isinstance(value, str) else value for value in column.to_pylist()]


def _escaped(text: str) -> str:
    """Escape a text as the format says, or refuse one that would be cut."""
    escaped = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if (length := len(escaped.encode("utf-16-le")) // 2) > _LONGEST_CELL:
        raise InputError(
            f"An Excel cell holds {_LONGEST_CELL:,} characters, and the name that begins "
            f"{text[:40]!r} needs {length:,}. {_REMEDY}"
        )
    return escaped


def _fill(sheet: Any, columns: dict[str, list[Any]]) -> None:
    """Write the columns, under a header that stays in view and can filter them."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def as_text(text: str) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.quotePrefix = "s", True  # it stays text even when it is edited
        return cell

    for number, (title, values) in enumerate(columns.items(), 1):
        longest = max(len(str(value)) for value in (title, *values))
        sheet.column_dimensions[get_column_letter(number)].width = min(_WIDEST_COLUMN, longest + 4)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(values) + 1}"
    header = list(map(as_text, columns))
    for cell in header:
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(header)
    for row in zip(*columns.values(), strict=True):
        sheet.append([as_text(value) if isinstance(value, str) else value for value in row])
