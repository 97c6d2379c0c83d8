"""Recognise a grid as an adjacency or an incidence matrix, and read its links."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.graph.reading import Reading
from pmgp_core.io.read.ambiguity import Choice
from pmgp_core.io.read.options import Shape
from pmgp_core.io.read.origin import SAMPLE_ROWS, Origin
from pmgp_core.io.read.tables.cells import is_number
from pmgp_core.io.read.tables.grids import Grid
from pmgp_core.io.read.tables.titles import key_of
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words import list_names
from pmgp_core.runtime.words.callers import say

_TOTAL = re.compile(r"(grand|row|col(umn)?)?(totals?|sum)|summe|gesamt|all")


def read_matrix(origin: Origin, grid_of: Callable[[int | None], Grid | None]) -> EdgeList | None:
    """Read a table as a matrix, or return None if it is not one.

    `grid_of` takes how many rows to look at, or None for all.
    """
    shape = origin.options.shape
    sample = grid_of(SAMPLE_ROWS)
    is_wide = sample and len(sample.values) <= sample.values.shape[1] + 1
    is_likely = sample and (shape or sample.is_sparse or is_wide)
    grid = grid_of(None) if is_likely else None
    if grid is None:
        if shape:
            raise origin.error(say("--shape {} needs rows of numbers, all of one length.", shape))
        return None
    grid = _without_totals(grid)
    shape = shape or _shape_of(origin, grid)
    if shape is None:
        return None
    links = adjacency(origin, grid) if shape == "matrix" else incidence(origin, grid)
    return replace(links, reading=Reading(shape=shape, header=grid.columns is not None))


def _shape_of(origin: Origin, grid: Grid) -> Shape | None:
    """Return "matrix", "incidence" or None for neither, and refuse an ambiguous grid."""
    values, (height, width) = grid.values, grid.values.shape
    is_labelled = grid.rows is not None and grid.columns is not None
    has_names = not all(is_number(str(label)) for label in grid.rows or ())
    shared = len(set(_keys(grid.rows)) & set(_keys(grid.columns)))
    is_square = height == width > 2
    is_symmetric = is_square and np.allclose(values, values.T)
    diagonal = set(values.diagonal().tolist())
    is_hollow = not values.diagonal().any()
    seems_adjacency = is_square and (
        is_hollow or (is_symmetric and (len(diagonal) == 1 or width > 4))
    )

    def ambiguity(*shapes: str) -> Exception:
        cause = f"its {height:,} by {width:,} values can be read in two ways."
        return origin.ambiguous_shape(cause, *shapes)

    if shared == height == width and (has_names or seems_adjacency or width > 3):
        return "matrix"
    if has_names and shared >= max(2, min(height, width) / 2):
        down, across = set(grid.rows or ()), set(grid.columns or ())
        raise origin.ambiguous_shape(
            f"its labels down and across differ, in {list_names(sorted(map(str, down ^ across)))}. "
            "If some are misspelt, correct them.",
            "matrix",
            "incidence",
        )
    if seems_adjacency and width == 3 and not has_names:
        raise ambiguity("matrix", "links")
    if seems_adjacency and (is_symmetric or not is_labelled):
        return "matrix"
    if is_square and (grid.is_sparse or seems_adjacency or width > 7):
        if is_labelled and has_names and not is_hollow and grid.is_binary:
            return "incidence"
        raise ambiguity("matrix", "incidence" if width > 3 or has_names else "links")
    if not grid.is_sparse:
        return None
    if is_hollow and not (is_labelled and has_names):
        raise origin.ambiguous_shape(
            f"it seems an adjacency matrix, but has {height:,} rows and {width:,} columns. Is it "
            "cut short?",
            "incidence",
        )
    if grid.is_binary and (has_names or max(height, width) > 4):
        return "incidence"
    raise ambiguity("incidence", "links")


def adjacency(origin: Origin, grid: Grid) -> EdgeList:
    """Read an adjacency matrix, whose columns are matched to its rows by their labels."""
    values, (height, width) = grid.values, grid.values.shape
    names, across = _labels(origin, grid.rows or grid.columns), np.arange(width)
    # R writes Ada Lee as Ada.Lee across, so only labels that differ are compared loosely.
    keys = _keys(grid.rows), _keys(grid.columns)
    if names and grid.rows != grid.columns and set(keys[0]) & set(keys[1]):
        places = {key: place for place, key in enumerate(_labels(origin, keys[0]))}
        _labels(origin, keys[1])
        for column, (key, label) in enumerate(zip(keys[1], grid.columns or (), strict=True)):
            across[column] = places.setdefault(key, len(names))
            names += [label] if across[column] == len(names) else []
    elif height != width:
        cause = f"an adjacency matrix is square, but this is {height:,} by {width:,}."
        raise origin.ambiguous_shape(cause, "incidence")
    if height == width == across.max(initial=-1) + 1:
        values, across = values[:, np.argsort(across)], np.arange(width)
    check_some_unlinked(origin, values)
    is_symmetric = height == width == (len(names) or width) and np.array_equal(values, values.T)
    sources, targets = np.nonzero(np.triu(values) if is_symmetric else values)
    nodes = objects(names) if names else np.arange(width) + grid.first_number
    weights = values[sources, targets].astype(float)
    return EdgeList(nodes, sources, across[targets], is_symmetric, weights)


def incidence(origin: Origin, grid: Grid) -> EdgeList:
    """Read an incidence matrix as a bipartite graph between its rows and its columns."""
    height, width = grid.values.shape
    rows, columns = (
        _labels(origin, labels) or list(range(grid.first_number, grid.first_number + count))
        for labels, count in ((grid.rows, height), (grid.columns, width))
    )
    if set(map(str, rows)) & set(map(str, columns)):
        rows, columns = [f"row {row}" for row in rows], [f"column {name}" for name in columns]
    sources, targets = np.nonzero(grid.values)
    weights = grid.values[sources, targets].astype(float)
    return EdgeList(objects(rows + columns), sources, targets + height, True, weights)


def check_some_unlinked(origin: Origin, values: Array) -> None:
    """Refuse a matrix with a value for nearly every pair, unless the options say how to read it."""
    if origin.has_threshold or origin.filters or origin.options.shape or len(values) < 3:
        return
    between = values[np.eye(len(values), values.shape[1]) == 0]
    is_full = np.mean(between != 0) > 0.95 and np.ptp(between.astype(float)) > 1e-9
    if is_full and (between.all() or not np.isin(between, (0, 1)).all()):
        raise origin.ambiguity(
            "nearly every pair has a value, as in a matrix of correlations or distances.",
            Choice(
                "To link the pairs that reach some value X", {"weight": "weight", "min_weight": "X"}
            ),
            Choice("To link every pair whose value is not 0", {"shape": "matrix"}),
        )


def _without_totals(grid: Grid) -> Grid:
    """Drop a last row or column of totals."""
    if grid.rows and ends_in_total(grid.rows, grid.values):
        grid = replace(grid, values=grid.values[:-1], rows=grid.rows[:-1])
    if grid.columns and ends_in_total(grid.columns, grid.values.T):
        grid = replace(grid, values=grid.values[:, :-1], columns=grid.columns[:-1])
    return grid


def ends_in_total(labels: Sequence[Hashable], rows: Array) -> bool:
    """Tell whether the last row is labelled as a total, and is the sum of the others."""
    is_titled = _TOTAL.fullmatch(key_of(str(labels[-1]))) is not None
    return is_titled and np.allclose(rows[-1], rows[:-1].sum(axis=0))


def _keys(labels: Sequence[Hashable] | None) -> list[str]:
    """Normalise labels for comparison, and drop the X or V that R puts before a number."""
    return [re.sub(r"^[xv](?=\d)", "", key_of(str(label))) for label in labels or ()]


def _labels(origin: Origin, labels: Sequence[Hashable] | None) -> list[Hashable]:
    """Return the labels as a list, and refuse one that is empty or repeated."""
    seen = set[Hashable]()
    for label in labels or ():
        if label in seen or label == "":
            problem = f"the label {label!r} stands twice" if label != "" else "a label is missing"
            raise origin.error(f"{problem} in this matrix. Give each node a name of its own.")
        seen.add(label)
    return list(labels or ())
