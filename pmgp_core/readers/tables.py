"""Tables whose cells are already apart: Parquet and Excel."""

import io
import warnings
from dataclasses import replace
from typing import Any

import pyarrow as pa

from pmgp_core.edges import EdgeList
from pmgp_core.readers.columns import Columns, Row, blank_columns, choose_columns, split_heading
from pmgp_core.readers.document import EXPANSION_ALWAYS_ALLOWED, MOST_EXPANSION, Document
from pmgp_core.readers.values import MissingEndError, links_of

_SAMPLE_ROWS = 1000


def read_parquet(document: Document) -> EdgeList:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(document.data))
        header = file.schema_arrow.names
        if len(header) < 2:
            raise document.error("a table of links needs two columns.")
        if file.metadata.num_rows > max(
            EXPANSION_ALWAYS_ALLOWED // 16, MOST_EXPANSION * len(document.data)
        ):
            raise document.error(f"it has over {MOST_EXPANSION} rows a byte, as no real graph has.")
        columns = choose_columns(document, header, len(header))
        table = file.read([header[column] for column in columns.wanted])
        values = [table[header[column]].cast(pa.string()) for column in columns.wanted]
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise document.error(f"this Parquet file cannot be read as links ({error}).") from None
    return _links(document, columns, values, None)


def read_xlsx(document: Document) -> EdgeList:
    rows = _rows_of_links_sheet(document)
    header, skipped = split_heading(document, rows[:_SAMPLE_ROWS], doubt_unknown=True)
    data = rows[skipped:]
    width = max((len(row) for _, row in rows), default=2)
    columns = choose_columns(
        document, header, width, blank_columns([header, *(row for _, row in data)])
    )
    values = [
        pa.chunked_array([[row[column] if row[column:] else "" for _, row in data]], pa.string())
        for column in columns.wanted
    ]
    return _links(document, columns, values, [number for number, _ in data])


def _links(
    document: Document, columns: Columns, values: list[pa.ChunkedArray], rows: list[int] | None
) -> EdgeList:
    try:
        return links_of(document, columns, values)
    except MissingEndError as missing:
        row = rows[missing.row] if rows else missing.row + 1
        located = replace(document, title=f"{document.title}, row {row}")
        raise located.error("a link needs two nodes, each named on one line.") from None


def _rows_of_links_sheet(document: Document) -> list[Row]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(document.data), read_only=True, data_only=True)
            sheets = {s.title: _rows(s) for s in book.worksheets if s.sheet_state == "visible"}
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise document.error(f"this is not a readable xlsx workbook ({error}).") from None
    tables = {title: rows for title, rows in sheets.items() if any(row[1:] for _, row in rows)}
    named = [title for title in tables if title.strip().lower() in ("edges", "links")]
    if len(named or tables) > 1:
        raise document.error(
            f"the sheets {', '.join(tables)} could each hold the links. Name the right one Edges."
        )
    return next((tables[title] for title in named or tables), next(iter(sheets.values()), []))


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some writers declare too few cells
    cells = enumerate(sheet.iter_rows(values_only=True), 1)
    rows = [(number, [_text(cell) for cell in row]) for number, row in cells if row]
    return [(number, row) for number, row in rows if any(row)]


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()
