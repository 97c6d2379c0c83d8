"""Extract a table's grid of numbers and its labels, leaving out titles, margins and notes."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import dropwhile
from typing import Any

import numpy as np

from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import TextRows, counts_up, is_missing, is_number, value_of
from pmgp_core.runtime.arrays import Array

NUMERIC: tuple[type[Any], ...] = (int, float, np.number, np.bool_)


@dataclass(frozen=True)
class Grid:
    """A rectangle of numbers that may be a matrix, with the labels of its rows and columns."""

    values: Array  # 0 where there is no link
    rows: Sequence[Hashable] | None = None  # the rows' labels
    columns: Sequence[Hashable] | None = None
    first_number: int = 1  # rows and columns without labels are numbered from this

    @property
    def is_binary(self) -> bool:
        return bool(np.isin(self.values, (0, 1)).all())

    @property
    def is_sparse(self) -> bool:
        """Tell whether the zeros suggest a matrix.

        They do if the rest are all 1, or if the first two columns, as links, would often join 0 to
        itself.
        """
        if min(self.values.shape) < 3 or self.values.all():
            return False
        loops = np.sum(~self.values[:, :2].any(axis=1))
        return self.is_binary or bool(loops >= max(2, len(self.values) / 10))


def grid_of_columns(
    names: Sequence[Hashable] | None, columns: Sequence[Any], index: Sequence[Hashable] | None
) -> Grid | None:
    """Return the grid in typed columns, or None if there is none.

    The first or the last column may hold the rows' labels.
    """
    values, labels = list(map(_as_numbers, columns)), list(names or ())
    textual = [place for place, column in enumerate(values) if column is None]
    if labels[-1:] == ["__index_level_0__"]:  # as pandas stores its index
        textual = sorted({*textual, len(values) - 1})
    if not textual and labels and index is None and _is_corner(str(labels[0])):
        textual = [0] if len(set(np.asarray(columns[0]).tolist())) == len(columns[0]) else []
    if textual in ([0], [len(values) - 1]) and index is None and labels:
        index = np.asarray(columns[textual[0]]).tolist()
        del values[textual[0]], labels[textual[0]]
    numeric = [column for column in values if column is not None]
    if len(numeric) < max(2, len(values)) or not len(numeric[0]):
        return None
    return Grid(np.nan_to_num(np.column_stack(numeric)), index, labels or None, 0)


def _as_numbers(column: Any) -> Array | None:
    """Return a column as a numeric array, or None if it holds anything but numbers and gaps."""
    values = np.asarray(column)
    if values.dtype == object:
        cells = [0 if is_missing(cell) else cell for cell in values.tolist()]
        if not all(isinstance(cell, NUMERIC) for cell in cells):
            return None
        values = np.array(cells)
    return values if values.dtype.kind in "biuf" else None


def grid_of_rows(origin: Origin, rows: TextRows) -> Grid | None:
    """Return the grid in rows of text, or None. A row may omit the empty cells at its end."""
    rows = _without_margins(rows)
    if len(rows) < 2:
        return None
    rows = _labels_first(rows)
    width = max(map(len, rows))
    header, body = (rows[0], rows[1:]) if _has_header(origin, rows) else ([], rows)
    labels = [row[0] for row in body] if _has_labels(header, body, width) else None
    if labels:
        body = [row[1:] for row in body]
        is_shifted = len(header) == width - 1 and header[:1] != [""]  # as R writes it
        header, width = header if is_shifted else header[1:], width - 1
    if width < 2 or len(header) not in (0, width):
        return None
    parse = cache(value_of)
    values = np.zeros((len(body), width))
    for place, row in enumerate(body):
        cells = list(map(parse, row))
        if None in cells:
            is_mirrored = len(set(header) & set(labels or ())) > max(2, width / 2)
            if labels and is_mirrored and row[cells.index(None)] not in (*labels, *rows[0]):
                raise origin.error(
                    f"it seems a matrix, but {row[cells.index(None)][:40]!r} in the row of "
                    f"{labels[place]} is no number. Write 0 where there is no link."
                )
            return None
        values[place, : len(row)] = cells
    grid = Grid(values, labels, header or None)
    return grid if (labels and header) or _is_whole(origin, grid, body) else None


def _without_margins(rows: TextRows) -> TextRows:
    """Drop the left margin, titles above and notes below. Split a row such as 0110 into cells."""
    if all(len(row) == 1 and not row[0].strip("01") for row in rows):
        return [list(row[0]) for row in rows]
    margin = min((next(at for at, cell in enumerate(row) if cell) for row in rows[-3:]), default=0)
    rows = [row[margin:] for row in rows if any(row[margin:])]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0

    def is_prose(row: list[str]) -> bool:
        filled = [cell for cell in row if cell]
        is_label = len(row) < max(map(len, rows[:20])) and any(row[0] in r[1:] for r in rows[:10])
        has_values = any(value_of(cell) is not None for cell in filled[1:3])
        is_short = len(filled) < max(2, width - 1)
        return is_short and value_of(filled[0]) is None and not (is_label or has_values)

    body = list(dropwhile(is_prose, rows))
    while body[1:] and is_prose(body[-1]) and " " in " ".join(body[-1]):
        body.pop()
    return body


def _labels_first(rows: TextRows) -> TextRows:
    """Move the column that repeats the header to the front, and drop the other text columns."""
    header, *body = rows
    if len(header) < 3 or is_number(header[-1]):
        return rows
    header = header + [""] * (max(map(len, body)) - len(header))
    columns = [["".join(row[at : at + 1]) for row in body[:50]] for at in range(len(header))]
    textual = [at for at, cells in enumerate(columns) if all(value_of(c) is None for c in cells)]
    labels = [at for at in textual if set(columns[at]) <= set(header)]
    if not labels or textual == [0] or len(header) - len(textual) < 3:
        return rows
    places = [labels[0], *(at for at in range(len(header)) if at not in textual)]
    return [["".join(row[at : at + 1]) for at in places] for row in rows]


def _has_header(origin: Origin, rows: TextRows) -> bool:
    """Tell whether the first row holds the columns' labels, and not values."""
    first, below = rows[0], rows[1:]
    if origin.options.header is not None:
        return origin.options.header
    if any(value_of(cell) is None for cell in first[1:]):
        return True
    heads = [row[0] for row in below]
    if len(set(heads)) == len(heads) > 2 and heads == first[not is_number(first[0]) :]:
        return True
    is_numbering = counts_up(first if value_of(first[0]) is not None and first[0] else first[1:])
    is_binary = all(value_of(cell) in (0, 1) for row in below[:20] for cell in row[1:])
    is_one_too_many = len(below) == len(first) == len(set(first)) > 3
    is_hollow = not any(value_of("".join(row[at : at + 1])) for at, row in enumerate(below))
    is_over_square = is_one_too_many and (is_numbering or is_binary or is_hollow)
    return is_over_square or (is_numbering and is_binary and len(first) > 2)


def _has_labels(header: list[str], body: TextRows, width: int) -> bool:
    """Tell whether the first column holds the rows' labels, and not values."""
    heads = [row[0] for row in body]
    if any(value_of(head) is None for head in heads):
        return True
    if len(set(heads)) < len(heads) or "" in heads:
        return False
    if header:
        return len(header) < width or _is_corner(header[0]) or header[1:] == heads
    return len(heads) == width - 1 > 3 and counts_up(heads)


def _is_corner(title: str) -> bool:
    """Tell whether a title is one that stands above the rows' labels, such as "", id or name."""
    return any(k.fullmatch(titles.key_of(title)) for k in (titles.INDEX, titles.KEY, titles.PERSON))


def _is_whole(origin: Origin, grid: Grid, body: TextRows) -> bool:
    """Tell whether a grid that lacks labels on a side is complete. Refuse one that seems cut.

    Its rows may be short only if it is triangular or symmetric.
    """
    widths, (height, width) = list(map(len, body)), grid.values.shape
    if min(widths) == width or (grid.columns and origin.options.shape):
        return True
    if height == width and (grid.values == grid.values.T).all():
        return True
    if height > 3 and widths == list(range(1, height + 1)) and np.ptp(grid.values.diagonal()) == 0:
        return True
    usual = Counter(widths).most_common(1)[0]
    if grid.is_sparse and usual[0] > 4 and usual[1] >= 0.7 * height:
        odd = next(place for place, found in enumerate(widths) if found != usual[0])
        raise origin.error(
            f"it seems a matrix, but its row {odd + 1} has {widths[odd]} values where most have "
            f"{usual[0]}. Is it cut short?"
        )
    return False
