"""Turn columns of text into an edge list, with its node names and weights."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.line_splitting import TextBlock
from pmgp_core.io.read.origin import SAMPLE_ROWS
from pmgp_core.io.read.rows.cell_types import infer_type
from pmgp_core.io.read.rows.links import links_of
from pmgp_core.io.read.rows.naming import check_not_rounded
from pmgp_core.io.read.rows.spreading import Cells
from pmgp_core.io.read.rows.weights import parse_weights
from pmgp_core.io.read.tables.columns import Columns
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_TOTAL = r"(?i)^(grand )?totals?:?$"
_NOTE = r": |:$|^[*(]|(\S+\s+){4}"


class BrokenNameError(Exception):
    """A name runs over several lines. The caller makes a message of `row`, which counts from 0."""

    def __init__(self, row: int) -> None:
        self.row = row


def links_of_text(document: Document, columns: Columns, values: list[pa.ChunkedArray]) -> EdgeList:
    """Build the edge list of a table of links. `values` holds `columns.wanted`, as text."""
    cells, ends, skipped = (
        dict(zip(columns.wanted, values, strict=True)),
        columns.ends,
        dict[str, int](),
    )
    numbers = None if columns.separators else plain_integers([cells[end] for end in ends])
    if numbers is None:
        cells, skipped = _cleaned(columns, cells)
        numbers = None if columns.separators else plain_integers([cells[end] for end in ends])
    links = links_of(document, columns, cells | dict(zip(ends, numbers or (), strict=False)))
    check_not_rounded(document, links)
    reading = links.reading
    for reason, count in skipped.items():
        reading = reading.leaving_out(count, reason)
    typed = (
        {}
        if document.is_typed
        else {name: infer_type(c.cast(pa.string())) for name, c in links.columns.items()}
    )
    return replace(links, columns=links.columns | typed, reading=reading)


def numbered_links(block: TextBlock, wanted: list[int], nodes: int) -> EdgeList:
    """Read links between the nodes 1 to `nodes`. A third wanted column is the weight."""
    values = block.columns(wanted)
    try:
        ends = [column.cast(pa.int64()).to_numpy() for column in values[:2]]
    except pa.ArrowInvalid:
        ends = []
    if not ends or not all(((end >= 1) & (end <= nodes)).all() for end in ends):
        for line, fields in block.rows():
            for field in [*fields, "", ""][wanted[0] : wanted[1] + 1]:
                check_node(block.document, field, nodes, line)
        raise block.document.error("its links are not pairs of node numbers.", block.first_line)
    weights = parse_weights(block.document, values[2]) if wanted[2:] else None
    return EdgeList(np.arange(1, nodes + 1), ends[0] - 1, ends[1] - 1, weights=weights)


def check_node(document: Document, field: str, nodes: int, line: int) -> int:
    """Return the node number in a field, and refuse anything but 1 to `nodes`."""
    if not (field.isascii() and field.isdecimal() and len(field) < 19 and 1 <= int(field) <= nodes):
        raise document.error(
            f"expected a node from 1 to {nodes:,}, but found {field[:40]!r}.", line
        )
    return int(field)


def labels_or(ids: Array, labels: list[str | None]) -> Array:
    """Return the labels if every node has a distinct one, or else the ids."""
    distinct = {label for label in labels if label}
    return objects(labels) if len(distinct) == len(ids) else ids


def plain_integers(columns: list[pa.ChunkedArray]) -> list[pa.ChunkedArray] | None:
    """Return text columns as integers, or None if that would change a name, as from 007 to 7."""
    try:
        with ThreadPoolExecutor(pa.cpu_count()) as pool:
            chunks = [pool.map(_plain_integers, column.chunks) for column in columns]
            return [pa.chunked_array(list(column), pa.int64()) for column in chunks]
    except pa.ArrowInvalid:
        return None


def _plain_integers(chunk: pa.StringArray) -> pa.Int64Array:
    """Cast one chunk to integers, or raise ArrowInvalid for a null, a sign or a leading zero."""
    chunk[:1].cast(pa.int64())  # fail early: a failed cast of a whole chunk is slow
    integers = chunk.cast(pa.int64())
    if len(chunk):
        _, offsets, characters = chunk.buffers()
        starts = np.frombuffer(offsets, np.int32)[chunk.offset : chunk.offset + len(chunk) + 1]
        if chunk.null_count:
            raise pa.ArrowInvalid
        suspect = np.flatnonzero(np.frombuffer(characters, np.uint8).take(starts[:-1]) <= ord("0"))
        if (starts[suspect + 1] - starts[suspect] > 1).any():
            raise pa.ArrowInvalid
    return integers


def _cleaned(columns: Columns, cells: Cells) -> tuple[dict[int, pa.ChunkedArray], dict[str, int]]:
    """Trim the names, and drop blank rows, notes and the repeated headers of concatenated files.

    Also returns how many rows of the last two kinds there were.
    """
    places = [place for place in columns.ends if cells[place].type == pa.string()]
    ends = {place: pc.utf8_trim_whitespace(cells[place]).fill_null("") for place in places}
    for place in ends.keys() - columns.separators.keys():
        if (row := pc.index(pc.match_substring(ends[place], "\n"), True).as_py()) >= 0:
            raise BrokenNameError(row)
    if len(ends) < len(columns.ends):
        return {**cells, **ends}, {}
    filled = sum(pc.not_equal(end, "").to_numpy().astype(np.int8) for end in ends.values())
    is_title = np.all(
        [pc.equal(end, columns.title_of(at)).to_numpy() for at, end in ends.items()], axis=0
    ) & (filled > 0)
    is_note = np.asarray(filled == 1) & (len(ends) > 1) & (not columns.separators)
    if is_note.any():
        lone = pc.binary_join_element_wise(*(end.filter(is_note) for end in ends.values()), "")
        whole = (end.filter(filled > 1)[:SAMPLE_ROWS] for end in ends.values())
        is_numbered = all(pc.all(pc.utf8_is_decimal(end)).as_py() for end in whole)
        is_note[is_note] = pc.match_substring_regex(
            lone, r"[^\d.-]" if is_numbered else _NOTE
        ).to_numpy()
    is_note[-1:] |= pc.match_substring_regex(ends[columns.source][-1:], _TOTAL).to_numpy()
    kept = (filled > 0) & ~is_title & ~is_note
    counts = {
        "repeating the header": int(is_title.sum()),
        "with a note or a total": int(is_note.sum()),
    }
    return {
        place: column if kept.all() else column.filter(kept)
        for place, column in {**cells, **ends}.items()
    }, counts


def links_of_cells(
    document: Document, columns: Columns, values: list[pa.ChunkedArray], rows: list[int] | None
) -> EdgeList:
    """Build the edge list of a table that is not delimited text, and name a faulty row.

    `rows` gives the rows' numbers, if they do not simply count from 1.
    """
    try:
        return links_of_text(document, columns, values)
    except BrokenNameError as broken:
        row = rows[broken.row] if rows else broken.row + 1
        located = replace(document, title=f"{document.title}, row {row}")
        raise located.error(
            say("a name runs over several lines. For a list of names, see --split.")
        ) from None
