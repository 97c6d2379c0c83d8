"""Read the graphs of NetworkX, rustworkx, NetworKit and igraph, and SciPy's sparse matrices."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pmgp_core.errors import InputError
from pmgp_core.graph.edge_list import EdgeList, NodeProperties, objects
from pmgp_core.runtime.arrays import Array

SIDE_ATTRIBUTES = ("kind", "mode", "type", "bipartite")  # of nodes, which may mark their sides


def from_networkx(graph: Any, weight: str | None) -> EdgeList:
    links = list(graph.edges(data=weight) if weight else graph.edges())
    found = _listed(graph, links, weight, is_directed=graph.is_directed())
    for attribute in SIDE_ATTRIBUTES if links else ():
        if attribute in graph.nodes[links[0][0]]:
            found = found.marked([graph.nodes[node].get(attribute) for node in found.names])
    return found


def with_attributes(graph: Any, links: EdgeList) -> EdgeList:
    """Add the attributes of the nodes, if the graph is one of NetworkX, igraph or rustworkx."""
    if hasattr(graph, "vs"):
        rows = [vertex.attributes() for vertex in graph.vs]
    elif isinstance(getattr(graph, "nodes", None), Mapping):
        rows = [graph.nodes[node] for node in links.names.tolist()]
    elif hasattr(graph, "node_indices"):
        payloads = (graph[node] for node in links.names.tolist())
        rows = [payload if isinstance(payload, Mapping) else {} for payload in payloads]
    else:
        return links
    return replace(links, properties=NodeProperties.of_rows(rows))


def from_rustworkx(graph: Any, weight: str | None) -> EdgeList:
    """Read a rustworkx graph. Nodes are named by index, since a payload can be anything."""
    links, is_directed = list(graph.weighted_edge_list()), hasattr(graph, "in_degree")
    return _listed(graph.node_indices(), links, weight, is_directed=is_directed)


def from_networkit(graph: Any, weight: str | None) -> EdgeList:
    links = list(graph.iterEdgesWeights())
    return _listed(graph.iterNodes(), links, weight, is_directed=graph.isDirected())


def from_igraph(graph: Any, weight: str | None) -> EdgeList:
    """Read an igraph graph. Nodes are named by `name` if that is distinct, and else by index."""
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    distinct = len(set(names)) == graph.vcount() and None not in names
    sources, targets = np.array(graph.get_edgelist(), np.int64).reshape(-1, 2).T
    weights = as_weights(graph.es[weight]) if weight in graph.es.attributes() else None
    nodes = objects(names) if distinct else np.arange(graph.vcount())
    found = EdgeList(nodes, sources, targets, not graph.is_directed(), weights)
    return found.marked(graph.vs["type"]) if "type" in graph.vs.attributes() else found


def from_sparse(matrix: Any, _weight: str | None) -> EdgeList:
    """Read a sparse adjacency matrix, whose values are the weights. A stored 0 is no link."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"An adjacency matrix must be square; this one is {matrix.shape}.")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    weights = entries.data.real.astype(np.float64)
    links = EdgeList(np.arange(matrix.shape[0]), entries.row, entries.col, weights=weights)
    return links.once_if_symmetric()


def as_weights(values: Iterable[Any], key: str | None = None) -> Array:
    """Convert values to weights, with NaN for what is no number. A dict has its weight at `key`."""
    found = (value.get(key) if isinstance(value, Mapping) else value for value in values)
    return np.fromiter(map(_as_weight, found), np.float64)


def _as_weight(value: Any) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return float(value) if is_number else np.nan


def _listed(
    nodes: Iterable[Any], links: list[Any], weight: str | None, *, is_directed: bool
) -> EdgeList:
    """Build an edge list from nodes, and from links as (source, target, optional data)."""
    found = EdgeList.from_names([link[0] for link in links], [link[1] for link in links], nodes)
    weights = as_weights((link[2] for link in links), weight) if weight else None
    return replace(found, two_way=not is_directed, weights=weights)
