"""Read a file's table from rows that are already split into cells of text."""

import pyarrow as pa

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.node_names import links_of_cells
from pmgp_core.io.read.files.readers.tabular.heading import split_heading
from pmgp_core.io.read.origin import MOST_TITLE_ROWS, SAMPLE_ROWS
from pmgp_core.io.read.tables.cells import FirstRows, NumberedRow
from pmgp_core.io.read.tables.columns import choose_columns
from pmgp_core.io.read.tables.grids import grid_of_rows
from pmgp_core.io.read.tables.shapes import read_matrix_or_lists


def matrix_or_lists(document: Document, rows_of: FirstRows) -> EdgeList | None:
    """Read text rows as a matrix or as adjacency lists. Return None for a table of links."""
    return read_matrix_or_lists(
        document,
        rows_of(MOST_TITLE_ROWS),
        lambda limit: grid_of_rows(document, rows_of(limit)),
        rows_of,
    )


def read_cells(document: Document, rows: list[NumberedRow]) -> EdgeList:
    """Read a table of any shape from its numbered rows, none of which may be empty."""
    if found := matrix_or_lists(document, lambda limit: [row for _, row in rows[:limit]]):
        return found
    header, skipped = split_heading(document, rows[:SAMPLE_ROWS], refuse_ambiguous=True)
    data = [row for _, row in rows[skipped:]]
    width = max(map(len, [header, *data]))
    columns = choose_columns(document, header, data[:SAMPLE_ROWS], max(2, width))
    values = [
        pa.chunked_array([[row[column] if row[column:] else "" for row in data]], pa.string())
        for column in columns.wanted
    ]
    return links_of_cells(document, columns, values, [number for number, _ in rows[skipped:]])
