"""Recognise and read adjacency lists, in which each row has a node and then its neighbours."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.graph.reading import Reading
from pmgp_core.graph.row_filter import MISSING
from pmgp_core.io.read.origin import MOST_TITLE_ROWS, SAMPLE_ROWS, Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import FirstRows, TextRows, is_number

_PLACEHOLDERS = (*MISSING, *map(str.upper, MISSING), ":", "->")
_CODES = ("0", "-1", "-9", "-99", "-999", "999", "9999")  # by which surveys mean nobody


def read_lists(origin: Origin, rows_of: FirstRows) -> EdgeList | None:
    """Read a table as adjacency lists, or return None if it does not hold any."""
    shape = origin.options.shape
    if origin.expects_weights and not shape:  # lists have no weights
        return None
    heads = [row[0] for row in rows_of(SAMPLE_ROWS) if row[1:] and not row[2:]]
    if len(set(heads)) < len(heads) - MOST_TITLE_ROWS and not shape:  # a plain list of links
        return None
    if not (shape or _may_be_lists(_split(origin, rows_of(SAMPLE_ROWS))[1])):
        return None
    header, rows = _split(origin, rows_of(None))
    if not shape and not _are_lists(origin, header, rows):
        return None
    links = EdgeList.from_lists([(row[0], row[1:]) for row in rows])
    return replace(links, reading=Reading(shape="lists", header=bool(header)))


def read_groups(origin: Origin, rows_of: FirstRows) -> EdgeList:
    """Read a table in which each row is a thing, shared by the nodes in all its cells."""
    header, rows = _heading(origin, rows_of(None))
    return as_groups([list(filter(None, row)) for row in rows], header=bool(header))


def as_groups(rows: Sequence[Collection[Any]], *, header: bool | None = None) -> EdgeList:
    """Build the edge list that leads from each row's members to a thing for that row."""
    members = [member for row in rows for member in row]
    nodes, sizes = EdgeList.from_names(members, members), list(map(len, rows))
    things = objects([f"row {number + 1}" for number in range(len(rows))])
    return EdgeList(
        np.append(nodes.names, things),
        nodes.sources,
        len(nodes.names) + np.arange(len(rows)).repeat(sizes),
        reading=Reading(shape="groups", header=header),
        first_side=len(nodes.names),
    )


def _split(origin: Origin, rows: TextRows) -> tuple[list[str], TextRows]:
    """Return the header, and each row as a node and its neighbours, without placeholders.

    Where titles form a series, as friend1 and friend2 do, only it and the nodes' column are kept.
    """
    header, rows = _heading(origin, rows)
    if series := titles.series(header):
        listed = {cell for row in rows for cell in row[series[0] :]}
        keyed = [at for at in range(series[0]) if titles.NODE.fullmatch(titles.key_of(header[at]))]
        head = max(keyed or [0], key=lambda at: sum(bool(listed & {*row[at:][:1]}) for row in rows))
        header, *rows = ([row[at] for at in (head, *series) if row[at:]] for row in (header, *rows))
    rows = [[row[0].removesuffix(":").strip(), *row[1:]] for row in rows if row and row[0]]
    heads = {row[0] for row in rows}
    blanks = {*_PLACEHOLDERS, *origin.options.missing, *(_CODES if header else ())} - heads
    if max(map(len, rows), default=0) == 2:  # one cell may list all the neighbours
        rows = [[row[0], *_names_in(row[1], heads)] if row[1:] else row for row in rows]
    return header, [[row[0], *(name for name in row[1:] if name not in blanks)] for row in rows]


def _heading(origin: Origin, rows: TextRows) -> tuple[list[str], TextRows]:
    """Return the header, or an empty list, and the rows below any title and header."""
    if origin.options.header is False:
        return [], rows
    seen = Counter(cell.rstrip(":") for row in rows for cell in row)
    for place, row in enumerate(rows[:MOST_TITLE_ROWS]):
        filled, below = [cell for cell in row if cell], rows[place + 1 :]
        is_apart = all(seen[cell] == 1 for cell in filled) and bool(below)
        if is_apart and len(filled) == 1 and " " in filled[0] and " " not in "".join(rows[-1][:1]):
            continue  # skip a title
        keys = list(map(titles.key_of, row))
        is_named = (
            titles.series(row)
            or titles.named_ends(row)
            or all(map(titles.NODE.fullmatch, keys[:2]))
            or (row[2:] and any(map(titles.AUTHORS.fullmatch, keys)))
        )
        is_over_numbers = not any(map(is_number, row)) and all(is_number(r[0]) for r in below if r)
        if origin.options.header or (is_apart and filled[1:] and (is_named or is_over_numbers)):
            return row, below
        return [], rows[place:]
    return [], rows


def _names_in(cell: str, heads: set[str]) -> list[str]:
    """Split a cell such as `Ada; Ben` or `['Ada', 'Ben']`, if most of its names head a row."""
    if cell not in heads:
        for separator in (r"[;,|]", r"\s+"):
            names = [name.strip(" '\"") for name in re.split(separator, cell.strip("[]"))]
            if 2 * sum(name in heads for name in names) > len(names) or names == [""]:
                return names
    return [cell]


def _may_be_lists(rows: TextRows) -> bool:
    """Tell whether each node heads at most one row, and fields past the second look like nodes."""
    further = {cell for row in rows for cell in row[2:]}
    if not further or len({row[0] for row in rows}) < len(rows):
        return False
    nodes = {cell for row in rows for cell in row[:2]}
    return len(set(map(len, rows))) > 2 or len(further & nodes) >= min(3, len(further))


def _are_lists(origin: Origin, header: list[str], rows: TextRows) -> bool:
    """Tell whether the whole table is adjacency lists. Refuse it if that is only plausible."""
    if not _may_be_lists(rows) or any(len(set(row[1:])) < len(row) - 1 for row in rows):
        return False
    heads, widths = {row[0] for row in rows}, set(map(len, rows))
    pairs = {(row[0], cell) for row in rows for cell in row[1:]}
    nodes = {cell for row in rows for cell in row[:2]}
    further = [cell for row in rows for cell in row[2:]]
    is_closed = all(cell in heads for _, cell in pairs)
    is_known = sum(cell in nodes for cell in further) >= 0.8 * len(further)
    are_words = not any(map(is_number, further))
    has_loops = any(head == cell for head, cell in pairs)
    if series := titles.series(header):
        is_among = 2 * sum(cell in heads for _, cell in pairs) > len(pairs)
        if is_among and (are_words or len(widths) > 1 or len(series) > 2):
            return True
        is_plausible = titles.has_nominations(header) and is_among and not has_loops
    elif len(header) > 2 or (header and widths == {len(header) + 1}):
        return False  # its columns have meanings of their own
    elif is_closed and (len(rows) > 3 or are_words) and all((b, a) in pairs for a, b in pairs):
        return True
    elif len(widths) > 1:
        if is_closed and (are_words or 1 in widths or max(widths) > 4):
            return True
        is_plausible = is_known or (len(widths) > 2 and not are_words and max(widths) > 4)
    else:
        is_plausible = is_known and (are_words or (is_closed and max(widths) > 3 and not has_loops))
    if is_plausible:
        raise origin.ambiguous_shape(
            "the fields beyond the second seem to be nodes too.", "lists", "groups", "links"
        )
    return False
