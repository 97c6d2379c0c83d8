"""Turn columns of text into an edge list, with its node names and weights."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.io.read.files.cell_types import infer_type
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.line_splitting import TextBlock
from pmgp_core.io.read.tables.columns import Columns
from pmgp_core.io.read.tables.naming import check_not_rounded, in_id_spaces, with_whole_numbers
from pmgp_core.io.read.tables.non_links import without_non_links
from pmgp_core.io.read.tables.weights import parse_weights
from pmgp_core.runtime.arrays import Array


class MissingEndError(Exception):
    """A row names only one node. The caller turns `row`, which counts from 0, into a message."""

    def __init__(self, row: int) -> None:
        self.row = row


def links_of(document: Document, columns: Columns, values: list[pa.ChunkedArray]) -> EdgeList:
    """Build the edge list of a table of links. `values` holds `columns.wanted`, as text."""
    ends = plain_integers(values[:2])
    if ends is None:
        values = _cleaned(columns, values)
        ends = plain_integers(values[:2]) or values[:2]
    cells = dict(zip(columns.wanted, values, strict=True))
    links = replace(
        EdgeList.from_ends(*ends),
        columns={columns.name_of(place): infer_type(cells[place]) for place in columns.kept},
        unread=tuple(map(columns.name_of, columns.unread)),
        reading=columns.reading,
    )
    if columns.weight is not None:
        links = replace(links, weights=parse_weights(document, cells[columns.weight]))
    if columns.direction is not None:
        kinds = pc.utf8_lower(pc.utf8_trim_whitespace(cells[columns.direction]))
        links = replace(links, two_way=pc.equal(kinds, "undirected").fill_null(False).to_numpy())
    check_not_rounded(document, links)
    links = in_id_spaces(document, columns, with_whole_numbers(links))
    return without_non_links(document, columns, links, cells)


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


def _cleaned(columns: Columns, values: list[pa.ChunkedArray]) -> list[pa.ChunkedArray]:
    """Trim the names, and drop blank rows and the repeated headers of concatenated files."""
    ends = [pc.utf8_trim_whitespace(column).fill_null("") for column in values[:2]]
    empty = [pc.equal(end, "") for end in ends]
    broken = pc.or_(pc.xor(*empty), pc.or_(*(pc.match_substring(end, "\n") for end in ends)))
    if pc.any(broken).as_py():
        raise MissingEndError(pc.index(broken, True).as_py())
    dropped = empty[0]
    if len(columns.header) > max(columns.source, columns.target):
        titles = (columns.header[columns.source], columns.header[columns.target])
        dropped = pc.or_(dropped, pc.and_(*map(pc.equal, ends, titles)))
    kept = pc.invert(dropped)
    return [column.filter(kept) for column in (*ends, *values[2:])]


def links_of_cells(
    document: Document, columns: Columns, values: list[pa.ChunkedArray], rows: list[int] | None
) -> EdgeList:
    """Build the edge list of a table that is not delimited text, and name a faulty row.

    `rows` gives the rows' numbers, if they do not simply count from 1.
    """
    try:
        return links_of(document, columns, values)
    except MissingEndError as missing:
        row = rows[missing.row] if rows else missing.row + 1
        located = replace(document, title=f"{document.title}, row {row}")
        raise located.error("a link needs two nodes, each named on one line.") from None
