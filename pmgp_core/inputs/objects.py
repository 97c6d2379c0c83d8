"""Graphs that are already in memory, as edge lists that keep the caller's own node ids."""

import math
import numbers
import sys
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from pmgp_core.errors import InputError
from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.inputs.columns import Columns, Origin, named_columns
from pmgp_core.inputs.file_options import FileOptions
from pmgp_core.runtime.arrays import Array


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Without importing: whoever holds an instance has imported its module."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, c) for c in classes))


def to_edge_list(
    graph: Any, options: FileOptions, weight: str | None, via: str | None = None
) -> EdgeList:
    if is_instance(graph, "pandas", "DataFrame"):
        columns = table_columns(list(graph.columns), options, weight, via)
        return _from_columns([graph.iloc[:, place] for place in columns.wanted], columns)
    if isinstance(graph, pa.Table | pa.RecordBatch):
        columns = table_columns(graph.column_names, options, weight, via)
        return _from_columns([graph.column(place) for place in columns.wanted], columns)
    if via:
        raise InputError("This graph has no named columns: give via='source' or via='target'.")
    if is_instance(graph, "networkx", "Graph"):
        return from_networkx(graph, weight)
    if is_instance(graph, "igraph", "Graph"):
        return _from_igraph(graph, weight)
    if is_instance(graph, "scipy.sparse", "sparray", "spmatrix"):
        return _from_matrix(graph)
    return _from_pairs(graph, weight)


def table_columns(
    names: Sequence[object], options: FileOptions, weight: str | None, via: str | None
) -> Columns:
    origin = Origin(title="The table", options=options, weight=weight, via=via)
    return replace(named_columns(origin, names), direction=None)


def from_networkx(graph: Any, weight: str | None) -> EdgeList:
    names = _in_order(graph)
    links = list(graph.edges(data=weight) if weight else graph.edges())
    ends = _places(names, [link[0] for link in links], [link[1] for link in links])
    weights = _as_weights(link[2] for link in links) if weight else None
    return EdgeList(objects(names), *ends, not graph.is_directed(), weights)


def _from_igraph(graph: Any, weight: str | None) -> EdgeList:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    distinct = len(set(names)) == graph.vcount() and None not in names
    sources, targets = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    weights = _as_weights(graph.es[weight]) if weight in graph.es.attributes() else None
    nodes = objects(names) if distinct else np.arange(graph.vcount())
    return EdgeList(nodes, sources, targets, not graph.is_directed(), weights)


def _from_matrix(matrix: Any) -> EdgeList:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square; this one is {matrix.shape}.")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    weights = entries.data.real.astype(np.float64)
    return EdgeList(np.arange(matrix.shape[0]), entries.row, entries.col, weights=weights)


def _from_pairs(pairs: Any, weight: str | None) -> EdgeList:
    """A third value is the weight, whatever `weight` calls it."""
    if isinstance(pairs, np.ndarray):
        columns = list(np.asarray(pairs).T) if pairs.ndim == 2 else []
        size = pairs.size
    else:
        listed = isinstance(pairs, Iterable) and not isinstance(pairs, dict | bytes)
        rows: list[Any] = list(pairs) if listed else [None]
        regular = all(isinstance(row, tuple | list | np.ndarray) for row in rows)
        regular = regular and len(set(map(len, rows))) == 1
        columns, size = list(map(objects, zip(*rows, strict=True))) if regular else [], len(rows)
    if size and len(columns) not in (2, 3):
        raise InputError(
            f"Cannot read this {type(pairs).__name__} as a graph. Give a NetworkX or igraph graph, "
            "a pandas, Arrow or Spark table of links, a SciPy sparse matrix, pairs, or a path."
        )
    if not size:
        return EdgeList(*np.empty((3, 0), np.int64))
    return _from_columns(columns, Columns(0, 1, 2 if weight and columns[2:] else None, None, []))


def _from_columns(values: list[Any], columns: Columns) -> EdgeList:
    ends = [_as_arrow(column) for column in values[:2]]
    if ends[0] is not None and ends[1] is not None and ends[0].type == ends[1].type:
        if ends[0].null_count or ends[1].null_count:
            raise missing_end()
        links = EdgeList.from_ends(*ends)
    else:
        sources, targets = (_as_list(column) for column in values[:2])
        if any(_is_missing(node) for node in (*sources, *targets)):
            raise missing_end()
        names = _in_order(dict.fromkeys((*sources, *targets)))
        links = EdgeList(objects(names), *_places(names, sources, targets))
    if columns.weight is None:
        return links
    weights = np.asarray(values[2])
    numeric = weights.dtype.kind in "iuf"
    return replace(links, weights=weights.astype(float) if numeric else _as_weights(weights))


def _as_arrow(column: Any) -> pa.ChunkedArray | None:
    """Only integers and strings: other ids might come back from Arrow as another type."""
    try:
        array = (
            column if isinstance(column, pa.ChunkedArray) else pa.array(column, from_pandas=True)
        )
    except (pa.ArrowException, OverflowError):
        return None
    if pa.types.is_integer(array.type) or array.type in (pa.string(), pa.large_string()):
        return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
    return None


def _as_list(column: Any) -> list[Hashable]:
    return list(column.to_pylist() if hasattr(column, "to_pylist") else column.tolist())


def _is_missing(node: object) -> bool:
    absent = node is None or type(node).__name__ in ("NAType", "NaTType")
    return absent or (isinstance(node, float) and math.isnan(node))


def missing_end() -> InputError:
    return InputError("Some links lack a node (a null or NaN). Drop those rows first.")


def _in_order(nodes: Iterable[Any]) -> list[Hashable]:
    try:
        return sorted(nodes)
    except TypeError:
        return list(nodes)


def _places(
    names: list[Hashable], sources: Sequence[Hashable], targets: Sequence[Hashable]
) -> tuple[Array, Array]:
    place = {name: number for number, name in enumerate(names)}.__getitem__
    return np.fromiter(map(place, sources), np.int64), np.fromiter(map(place, targets), np.int64)


def _as_weights(values: Iterable[object]) -> Array:
    return np.fromiter(
        (
            float(value)
            if isinstance(value, numbers.Real) and not isinstance(value, bool)
            else np.nan
            for value in values
        ),
        np.float64,
    )
