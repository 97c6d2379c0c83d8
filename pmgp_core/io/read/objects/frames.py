"""Read data frames, arrays and iterables of rows."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from pmgp_core.errors import InputError
from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.graph.reading import Reading
from pmgp_core.io.read.objects.graphs import as_weights
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.rows.links import links_of
from pmgp_core.io.read.tables.cells import is_missing, text_of
from pmgp_core.io.read.tables.lists import as_groups
from pmgp_core.io.read.tables.typed_table import TypedTable, as_list, matrix_or_lists
from pmgp_core.runtime.words.callers import say


def unreadable(graph: object, cause: str = "") -> InputError:
    """Return the error for an object that is not a graph, which lists the kinds that are."""
    return InputError(
        f"Cannot read this {type(graph).__name__} as a graph{cause}. Give a graph of NetworkX, "
        "igraph, rustworkx or networkit, a table of links, a matrix, a dict of lists, pairs, or a "
        "path."
    )


def from_pandas(origin: Origin, frame: Any) -> EdgeList:
    """Read a pandas DataFrame. Its index labels the rows, unless it just counts from 0."""
    columns = [frame.iloc[:, place] for place in range(frame.shape[1])]
    is_counted = frame.index.dtype.kind == "i" and np.array_equal(frame.index, range(len(frame)))
    index = None if is_counted else frame.index
    table = TypedTable(list(frame.columns), columns, index)
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if found := frame.index.nlevels == 1 and other_shape(origin, table):
        return found
    if levels:  # as after groupby, so they may be the ends. Numbers count only the columns.
        at, values = (
            len(columns) if origin.options.source else 0,
            map(frame.index.get_level_values, levels),
        )
        names = list(frame.columns)
        table = TypedTable(
            [*names[:at], *levels, *names[at:]], [*columns[:at], *values, *columns[at:]]
        )
    return _links(origin, table)


def from_rows(origin: Origin, graph: Iterable[Any]) -> EdgeList:
    """Read pairs, records, or the rows of a matrix.

    In a row without titles, the third value is the weight, whatever name the caller gives for it.
    """
    if isinstance(graph, np.ndarray) and graph.dtype != object:
        if graph.size and graph.ndim != 2:
            raise unreadable(graph)
        columns = list(np.asarray(graph).T) if graph.size else []
    else:
        rows = list(graph)
        kinds = set(map(type, rows))
        are_records = all(issubclass(k, Mapping) and not issubclass(k, tuple) for k in kinds)
        if rows and are_records:
            names = list({key: None for row in rows for key in row})
            columns = [objects([row.get(name) for row in rows]) for name in names]
            return from_table(origin, TypedTable(names, columns))
        are_collections = all(issubclass(kind, Sequence | Set | np.ndarray) for kind in kinds)
        if not are_collections or kinds & {str, bytes}:
            raise unreadable(graph)
        if origin.options.shape == "groups" and not origin.options.source:
            return as_groups(rows)
        if any(issubclass(kind, Set) for kind in kinds):
            pairs = [(*row, *row)[:2] if len(row) == 1 else tuple(row) for row in rows]
            if set(map(len, pairs)) != {2}:
                raise unreadable(graph, " (a set must hold two nodes)")
            return replace(from_rows(origin, pairs), two_way=True)
        if len(set(map(len, rows))) > 1:
            if origin.options.shape != "lists":
                raise unreadable(
                    graph, " (its rows differ in length; see shape='lists' or 'groups')"
                )
            return as_lists([(row[0], row[1:]) for row in rows if len(row)])
        columns = list(map(objects, zip(*rows, strict=True)))
        is_unspecified = not (origin.options.source or origin.options.shape)
        if kinds == {tuple} and len(columns) == 3 and origin.expects_weights and is_unspecified:
            origin = origin.with_options(source="1", target="2")
    if not columns:
        return EdgeList(*np.empty((3, 0), np.int64))
    if len(columns) == 1:
        raise unreadable(graph)
    if not (origin.options.source or "1").isdecimal():
        origin = origin.with_options(source=None, target=None)
    options, table = origin.options, TypedTable(None, columns)
    if found := other_shape(origin, table):
        return found
    if len(columns) > 3 and not (options.source or options.shape):
        raise origin.ambiguous_shape(
            f"its rows have {len(columns)} values.", "links", "matrix", "lists"
        )
    if len(columns) == 2 and not options.source:
        origin = origin.with_options(source="1", target="2")
    return _links(origin, table)


def from_table(origin: Origin, table: TypedTable) -> EdgeList:
    """Read a table as a matrix, as adjacency lists, or else as a link in each row."""
    return other_shape(origin, table) or _links(origin, table)


def as_lists(lists: Sequence[tuple[Any, Collection[Any]]]) -> EdgeList:
    """Build the edge list of nodes that are each paired with their neighbours."""
    links = EdgeList.from_lists(lists)
    return replace(links, reading=Reading(shape="lists"))


def other_shape(origin: Origin, table: TypedTable) -> EdgeList | None:
    """Read a table as a matrix, adjacency lists or groups. Return None for a table of links.

    A table of two columns is lists if the cells of its second column are collections of nodes.
    """
    if len(table.columns) != 2 or origin.options.names_columns or origin.thing_columns:
        return matrix_or_lists(origin, table.first)
    heads, rest = map(as_list, table.first(100).columns)
    are_lists = bool(rest) and all(isinstance(cell, list | set | np.ndarray) for cell in rest)
    inner = {node for cell in rest if isinstance(cell, tuple | frozenset) for node in cell}
    if inner.intersection(heads) and all(isinstance(cell, tuple | frozenset) for cell in rest):
        if not origin.options.shape:
            raise origin.ambiguous_shape("a tuple may be one node or many.", "lists", "links")
        are_lists = origin.options.shape == "lists"
    if are_lists:
        return as_lists(list(zip(*map(as_list, table.columns), strict=True)))
    is_plain = table.names is None and not origin.options.shape
    return None if is_plain else matrix_or_lists(origin, table.first)


def _links(origin: Origin, table: TypedTable) -> EdgeList:
    """Read a table that has a link in each row."""
    key = origin.weight
    if key and table.names is None and not key.isdecimal():
        filters = (f._replace(column="weight") if f.column == key else f for f in origin.filters)
        origin = replace(origin, weight="weight", filters=tuple(filters))
    columns = table.choose_columns(origin)
    cells = {place: _as_cells(table.columns[place]) for place in columns.others}
    if columns.weight is not None and pa.types.is_nested(cells[columns.weight].type):
        cells[columns.weight] = pa.chunked_array(
            [as_weights(as_list(table.columns[columns.weight]), key)]
        )
    ends = [table.columns[place] for place in columns.ends]
    if columns.is_spread:
        return links_of(
            origin, columns, cells | dict(zip(columns.ends, map(_as_cells, ends), strict=True))
        )
    # Ids other than integers and texts might come back from Arrow as another type.
    arrays = [array for array in map(_as_arrow, ends) if array is not None]
    kinds = [pa.int64() if pa.types.is_integer(array.type) else array.type for array in arrays]
    if kinds in ([pa.int64()] * 2, [pa.string()] * 2):
        return links_of(origin, columns, cells | dict(zip(columns.ends, arrays, strict=True)))
    sources, targets = map(as_list, ends)
    numbered = EdgeList.from_names(sources, targets)
    if not origin.options.shape:
        _check_ids(origin, numbered.names, sources, targets)
    places = (pa.chunked_array([end]) for end in (numbered.sources, numbered.targets))
    return links_of(
        origin, columns, cells | dict(zip(columns.ends, places, strict=True)), numbered.names
    )


def _check_ids(origin: Origin, names: Collection[Any], *ends: list[Any]) -> None:
    """Refuse ids that suggest a mistake: booleans, inexact floats, or 1 opposite "1"."""
    if len(names) and all(isinstance(name, bool | np.bool_) for name in names):
        raise origin.ambiguous_shape("True and False are no nodes.", "matrix", "incidence")
    if any(isinstance(name, float) and abs(name) >= 2**53 for name in names):
        raise origin.error(
            "its ids are floats too large to be exact, so different nodes may have become one. "
            "Read them as integers or as text."
        )
    kinds = [{isinstance(node, str) for node in end if not is_missing(node)} for end in ends]
    if kinds in ([{True}, {False}], [{False}, {True}]) and not origin.via:
        for name in set(map(text_of, ends[0])) & set(map(text_of, ends[1])):
            raise origin.error(
                say(
                    "{} is a number at one end and text at the other. Give both ends one type, or "
                    "give --shape links if they are different nodes.",
                    name,
                )
            )


def _as_arrow(column: Any) -> pa.ChunkedArray | None:
    """Convert a column to Arrow, with text as plain strings. Return None if its types are mixed."""
    try:
        array = (
            column if isinstance(column, pa.ChunkedArray) else pa.array(column, from_pandas=True)
        )
    except (pa.ArrowException, OverflowError):
        return None
    array = array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
    array = array.cast(array.type.value_type) if pa.types.is_dictionary(array.type) else array
    return array.cast(pa.string()) if array.type in (pa.large_string(), pa.string_view()) else array


def _as_cells(column: Any) -> pa.ChunkedArray:
    """Convert a column to Arrow, as text if its types are mixed."""
    array = _as_arrow(column)
    return (
        pa.chunked_array([list(map(text_of, as_list(column)))], pa.string())
        if array is None
        else array
    )
