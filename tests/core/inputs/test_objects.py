"""Every kind of graph that `max_clique` takes gives back the caller's own ids."""

from datetime import date

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse

from pmgp_core import InputError, max_clique

PAIRS = [(10, 20), (20, 30), (30, 10), (30, 40)]
NAMED = [("ann", "bo"), ("bo", "cy"), ("cy", "ann"), ("cy", "di")]
SOURCES, TARGETS = map(list, zip(*NAMED, strict=True))
DAYS = {number: date(2020, 1, number // 10) for number in (10, 20, 30, 40)}


@pytest.mark.parametrize(
    ("graph", "clique"),
    [
        (PAIRS, {10, 20, 30}),
        (iter(NAMED), {"ann", "bo", "cy"}),
        (np.array(PAIRS, np.int16), {10, 20, 30}),
        (np.array(PAIRS, np.uint64) << 58, {10 << 58, 20 << 58, 30 << 58}),
        (-np.array(PAIRS), {-10, -20, -30}),
        (np.array(NAMED), {"ann", "bo", "cy"}),
        ([(1, "1"), ("1", (1, 2)), ((1, 2), 1)], {1, "1", (1, 2)}),
        ([(DAYS[a], DAYS[b]) for a, b in PAIRS], {DAYS[10], DAYS[20], DAYS[30]}),
        (nx.MultiDiGraph(PAIRS * 2), {10, 20, 30}),
        (nx.relabel_nodes(nx.Graph(PAIRS), lambda n: (n, n)), {(10, 10), (20, 20), (30, 30)}),
        (igraph.Graph(PAIRS), {10, 20, 30}),
        (igraph.Graph.TupleList(NAMED), {"ann", "bo", "cy"}),
        (pd.DataFrame(PAIRS), {10, 20, 30}),
        (pd.DataFrame(NAMED, dtype="category"), {"ann", "bo", "cy"}),
        (pd.DataFrame({"w": 1, "Target": TARGETS, "Source": SOURCES}), {"ann", "bo", "cy"}),
        (pa.table({"a": SOURCES, "b": TARGETS}), {"ann", "bo", "cy"}),
        (scipy.sparse.coo_array((np.ones(4), np.array(PAIRS).T), shape=(50, 50)), {10, 20, 30}),
    ],
)
def test_kinds_of_graph(graph, clique):
    result = max_clique(graph, subgraphs=True)
    assert set(result.clique) == clique
    assert set(map(type, result.clique)) == set(map(type, clique))
    assert clique <= set(result.subgraphs["node"])
    assert list(result.subgraphs) == ["node", "size", "edges", "density", "layers", "clique_size"]


def test_weights_of_each_kind():
    rows = [(0, 1, 5), (1, 2, 5), (2, 0, 1)]
    table = pd.DataFrame(rows, columns=["source", "target", "w"])
    matrix = scipy.sparse.csr_matrix((table.w, (table.source, table.target)))
    graphs = [table, pa.table(table), matrix, np.array(rows), igraph.Graph.DataFrame(table)]
    for graph in (*graphs, nx.from_pandas_edgelist(table, edge_attr="w")):
        assert max_clique(graph, weight="w", min_weight=2).edges == 2


def test_an_undirected_graph_is_mutual():
    assert max_clique(nx.Graph(PAIRS), mutual=True).size == 3
    assert max_clique(nx.DiGraph(PAIRS), mutual=True).size == 1


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        (42, {}, "Cannot read this int"),
        ({1: [2]}, {}, "Cannot read this dict"),
        (np.eye(5), {}, "Cannot read this ndarray"),
        ([(1, 2), (3,)], {}, "Cannot read this list"),
        ([(1, None)], {}, "lack a node"),
        (pd.DataFrame({"a": [1.0, np.nan], "b": [2, 3]}), {}, "lack a node"),
        (pd.DataFrame({"a": [1]}), {}, "two columns"),
        (scipy.sparse.eye(2, 3), {}, "must be square"),
        (PAIRS, {"method": "fast"}, "one of exact"),
        (PAIRS, {"ties": 1.5}, "whole number"),
        (PAIRS, {"time_limit": float("nan")}, "above 0"),
    ],
)
def test_what_is_refused(graph, options, words):
    with pytest.raises(InputError, match=words):
        max_clique(graph, **options)
