"""Ties, top, containing, per-node, mutual and weights, against NetworkX."""

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmgp_core import InputError, max_clique
from tests.graphs import clique_number, is_clique, metrics_of, small_graphs, wide_graphs

graphs = small_graphs().filter(len)


@given(graphs, st.integers(1, 12))
def test_ties(graph, most):
    size = clique_number(graph)
    every = {frozenset(clique) for clique in nx.find_cliques(graph) if len(clique) == size}
    result = max_clique(graph, ties=most)
    found = set(map(frozenset, result.cliques))
    assert found <= every
    assert len(found) == len(result.cliques) == min(most, len(every))
    assert result.more_ties == (len(every) > most)


def test_billions_of_ties():
    result = max_clique(nx.complete_multipartite_graph(*[3] * 20), ties=2000)
    assert (result.size, result.more_ties) == (20, True)
    assert len(set(map(frozenset, result.cliques))) == 2000


@given(graphs, st.integers(1, 8))
def test_top(graph, count):
    cliques = max_clique(graph, top=count).cliques
    for clique in cliques:
        assert is_clique(graph, clique)
        assert len(clique) == clique_number(graph)
        graph.remove_nodes_from(clique)
    assert len(cliques) == count or not graph


@given(graphs, st.data())
def test_containing(graph, data):
    nodes = data.draw(st.lists(st.sampled_from(sorted(graph)), min_size=1, max_size=3, unique=True))
    if not is_clique(graph, nodes):
        with pytest.raises(InputError, match="not linked"):
            max_clique(graph, containing=nodes)
        return
    holding = list(nx.find_cliques(graph, nodes))
    size = max(map(len, holding))
    result = max_clique(graph, containing=nodes, ties=10**6, subgraphs=True)
    assert (result.size, result.upper_bound, len(result.subgraphs)) == (size, size, len(graph))
    assert sorted(map(sorted, result.cliques)) == sorted(
        sorted(c) for c in holding if len(c) == size
    )


def test_containing_names_what_is_wrong():
    with pytest.raises(InputError, match="no node 'zed'"):
        max_clique([("ann", "bo")], containing="zed")
    with pytest.raises(InputError, match="not linked: ann and cy"):
        max_clique([("ann", "bo"), ("bo", "cy")], containing=["ann", "bo", "cy"])


@settings(max_examples=60)
@given(graphs | wide_graphs(), st.integers(1, 3))
def test_per_node(graph, threads):
    metrics = metrics_of(max_clique(graph, per_node=True, threads=threads))
    assert {n: row["largest_clique"] for n, row in metrics.items()} == nx.node_clique_number(graph)


@given(
    st.lists(
        st.tuples(st.integers(0, 6), st.integers(0, 6), st.none() | st.integers(0, 3)), max_size=90
    ),
    st.booleans(),
    st.integers(0, 3),
)
def test_mutual_and_weights(links, mutual, least):
    links = [(0, 1, 3), *links]
    strong = nx.DiGraph((a, b) for a, b, weight in links if weight is not None and weight >= least)
    expected = strong.to_undirected(reciprocal=mutual)
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    expected.add_nodes_from(node for link in links for node in link[:2])
    result = max_clique(links, mutual=mutual, weight="w", min_weight=least)
    assert (result.nodes, result.edges) == (len(expected), expected.number_of_edges())
    assert result.size == clique_number(expected)
    assert is_clique(expected, result.clique)
    assert result.missing_weights == sum(weight is None for *_, weight in links)


def test_a_weight_that_is_nowhere_a_number():
    with pytest.raises(InputError, match="'w' is a number on none"):
        max_clique(nx.Graph([(1, 2, {"w": "5"})]), weight="w", min_weight=1)


@pytest.mark.parametrize("question", [{"ties": 5}, {"top": 3}, {"per_node": True}])
def test_a_cut_answer_says_so(question):
    result = max_clique(nx.gnp_random_graph(90, 0.6, seed=2), time_limit=1e-9, **question)
    assert result.timed_out
    assert result.more_ties is None
