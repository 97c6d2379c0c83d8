"""Excel workbooks."""

import io
import warnings
from typing import Any

import pyarrow as pa

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.inputs.columns import choose_columns
from pmgp_core.inputs.files.document import Document
from pmgp_core.inputs.files.heading import Row, blank_columns, split_heading
from pmgp_core.inputs.files.node_names import links_of_cells

_SAMPLE_ROWS = 1000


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
    return links_of_cells(document, columns, values, [number for number, _ in data])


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
