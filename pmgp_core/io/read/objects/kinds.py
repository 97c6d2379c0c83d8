"""Tell what kind of object a graph is, and pass it to the reader for that kind."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from pmgp_core.errors import InputError
from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.objects import graphs
from pmgp_core.io.read.objects.frames import from_pandas, from_rows, from_table, unreadable
from pmgp_core.io.read.objects.mappings import from_mapping
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.rows.finishing import finished
from pmgp_core.io.read.tables.typed_table import TypedTable

_GRAPHS = (
    ("networkx", ("Graph",), graphs.from_networkx),
    ("igraph", ("Graph",), graphs.from_igraph),
    ("rustworkx", ("PyGraph", "PyDiGraph"), graphs.from_rustworkx),
    ("networkit", ("Graph",), graphs.from_networkit),
    ("scipy.sparse", ("sparray", "spmatrix"), graphs.from_sparse),
)


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Tell whether a value is an instance of one of a module's classes, without importing it.

    If the module has not been imported, no instance can exist.
    """
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, c) for c in classes))


def to_edge_list(graph: Any, origin: Origin) -> EdgeList:
    """Read any supported in-memory graph, or raise an InputError that says why it cannot be."""
    try:
        links = _read(graph, origin)
    except InputError:
        raise
    except (TypeError, OverflowError, pa.ArrowException) as error:  # such as a list for a node
        raise unreadable(graph, f" ({error})") from error
    links = finished(origin, links, lambda name: _read(graph, replace(origin, weight=name)))
    return replace(links, reading=replace(links.reading, format=type(graph).__name__))


def _read(graph: Any, origin: Origin) -> EdgeList:
    for module, classes, read in _GRAPHS:
        if is_instance(graph, module, *classes):
            links = read(graph, origin.weight)
            return graphs.with_attributes(graph, links) if origin.needs_properties else links
    if is_instance(graph, "pandas", "DataFrame"):
        return from_pandas(origin, graph)
    if is_instance(graph, "polars", "LazyFrame"):
        graph = graph.collect()
    if hasattr(graph, "__arrow_c_stream__") and not is_instance(graph, "pandas", "Series"):
        return from_table(origin, TypedTable.of_arrow(pa.table(graph)))
    if isinstance(graph, np.ndarray) and graph.dtype.names:
        names = graph.dtype.names
        return from_table(origin, TypedTable(names, [graph[name] for name in names]))
    if is_instance(graph, "networkx.classes.reportviews", "OutEdgeView"):
        graph = list(graph())  # a mapping too, but one of links
    if isinstance(graph, Mapping):
        return from_mapping(origin, graph)
    if not isinstance(graph, Iterable) or isinstance(graph, bytes):
        raise unreadable(graph)
    return from_rows(origin, graph)
