"""The heaviest clique, against NetworkX and brute force."""

import math
import random
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas
import pytest
import rustworkx
from hypothesis import given, settings
from hypothesis import strategies as st

from pmgp_core import InputError, PmgpError, max_clique
from pmgp_core.errors import NotLinkedError
from pmgp_core.problems.heaviest import shards
from pmgp_core.result import facts, headline
from tests.actions import ask, by_thing, graph_of, random_actions
from tests.graphs import PUBLIC, as_sets, cliques_of, is_clique, needs_public, wide_graphs
from tests.weights import (
    BY,
    assert_heaviest,
    assert_top,
    best_cliques,
    heaviest,
    weighed,
    weighed_graphs,
    weight_of,
)

either = pytest.mark.parametrize("by", BY)


@either
@settings(max_examples=150)
@given(graph=weighed_graphs(22))
def test_small_graphs_agree_with_networkx(by, graph):
    assert_heaviest(heaviest(graph, by), graph, by)


@either
@given(graph=weighed_graphs(9))
def test_tiny_graphs_agree_with_brute_force(by, graph):
    subsets = (some for size in range(len(graph) + 1) for some in combinations(graph, size))
    best = max(weight_of(graph, by, some) for some in subsets if is_clique(graph, some))
    assert heaviest(graph, by).value == best


@either
@settings(max_examples=5)
@given(graph=wide_graphs())
def test_subgraphs_next_to_a_word_boundary(by, graph):
    assert_heaviest(heaviest(weighed(graph), by), graph, by)


@pytest.mark.parametrize("seed", range(4))
def test_dense_graphs_agree_with_networkxs_own_search(seed):
    graph = weighed(nx.gnp_random_graph(90 + 20 * seed, 0.7 - seed / 15, seed), seed=seed)
    assert heaviest(graph, "members").value == nx.max_weight_clique(graph, "w")[1]


@either
@pytest.mark.parametrize("draw", ["few", "tenths"])
def test_every_pass_and_any_threads_give_one_clique(monkeypatch, by, draw):
    monkeypatch.setattr(shards, "_STEPS", (1, 3, 9, 1 << 62))
    monkeypatch.setattr(shards, "_BRIEF_PAIRS", 0)
    graph = weighed(nx.gnp_random_graph(60, 0.55, 1), draw)
    results = [heaviest(graph, by, threads=threads) for threads in (1, 3, 3, 3, 3)]
    assert_heaviest(results[0], graph, by)
    assert {result.value for result in results} == {results[0].value}
    assert len({frozenset(result.members) for result in results[1:]}) == 1


@either
@given(graph=weighed_graphs(12), most=st.integers(1, 6), required=st.integers(0, 2))
def test_ties_and_containing(by, graph, most, required):
    required = max(nx.find_cliques(graph), default=[])[:required]
    result = heaviest(graph, by, ties=most, containing=required)
    cliques = best_cliques(graph, by, required)[1]
    assert_heaviest(result, graph, by, required)
    assert set(as_sets(result.groups)) <= cliques
    assert (len(result.groups), result.more_ties) == (min(most, len(cliques)), len(cliques) > most)


@either
@given(graph=weighed_graphs())
def test_top(by, graph):
    assert_top(heaviest(graph, by, top=3), graph, by, 3)


def test_required_nodes_must_be_linked():
    with pytest.raises(NotLinkedError):
        heaviest(weighed(nx.path_graph(3)), "links", containing=[0, 2])


def test_sums_are_compared_as_decimal_fractions():
    rows = [("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0), ("x", "y", 0.3)]
    result = max_clique(rows, find="heaviest", weight="w", ties=5)
    assert ([group.value for group in result.found], result.more_ties) == ([0.3, 0.3], False)


@pytest.mark.parametrize("unit", [1e-200, 1 / 3, 1e13, 1e90])
def test_weights_of_any_magnitude(unit):
    graph = weighed(nx.gnp_random_graph(30, 0.6, 2))
    best, [clique] = best_cliques(graph, "links")
    rows = [(a, b, weight * unit) for a, b, weight in graph.edges(data="w")]
    result = max_clique(rows, find="heaviest", weight="w")
    assert (set(result.members), result.proven_optimal) == (clique, True)
    assert result.value == pytest.approx(best * unit, rel=1e-11, abs=0)


@either
def test_the_bound_is_sound_whenever_the_search_stops(monkeypatch, by):
    graph = weighed(nx.gnp_random_graph(70, 0.7, 3))
    best, cut = best_cliques(graph, by)[0], 0
    for steps in (0, 1, 4, 16):
        monkeypatch.setattr(shards, "_STEPS", (steps,))
        result = heaviest(graph, by, threads=1)
        assert result.value <= best <= result.upper_bound
        assert result.timed_out != result.proven_optimal
        cut += result.timed_out
    assert cut


@either
@pytest.mark.parametrize("seconds", [1e-9, 0.2])
def test_a_time_limit(by, seconds):
    result = heaviest(graph := weighed(nx.gnp_random_graph(400, 0.9, 1)), by, time_limit=seconds)
    assert 0 < weight_of(graph, by, result.members) == result.value < result.upper_bound
    assert f"none weighs more than {result.upper_bound:,}" in headline(result)


def test_a_subgraph_beyond_the_memory_limit_is_refused():
    with pytest.raises(PmgpError, match="max_memory"):
        heaviest(weighed(nx.complete_graph(100)), "links", max_memory=1e-5)


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({}, 5),
        ({"weight": "w"}, 9),
        ({"weight": "w", "combine": "sum"}, 13),
        ({"weight": "w", "min_weight": 4}, 6),
        ({"weight": "w", "mutual": True}, 3),
        ({"weight": "w", "combine": "sum", "min_count": 2}, 10),
    ],
    ids=str,
)
def test_a_links_weight_follows_the_link_rules(options, value):
    rows = [
        ("a", "b", 3),
        ("b", "a", 6),
        ("a", "b", 1),
        ("b", "c", 2),
        ("a", "c", 1),
        ("c", "c", 99),
    ]
    table = pandas.DataFrame(rows, columns=["source", "target", "w"])
    assert max_clique(table, find="heaviest", **options).value == value


@pytest.mark.parametrize("seed", range(3))
def test_shared_things_are_counted(seed):
    graph = graph_of(rows := random_actions(seed, nodes=12, things=20), min_count=2)
    things = [set(dict(actions)) for actions in by_thing(rows).values()]
    for a, b, link in graph.edges(data=True):
        link["w"] = sum({a, b} <= sharers for sharers in things)
    result = ask(rows, find="heaviest", min_count=2)
    assert_heaviest(result, graph, "links")
    assert result.found[0].things


@either
def test_each_period_has_its_own(by):
    graphs = [weighed(nx.gnp_random_graph(15, 0.5, day), "tenths") for day in range(4)]
    rows = [(*link, 86400 * day) for day, g in enumerate(graphs) for link in g.edges(data="w")]
    table = pandas.DataFrame(rows, columns=["source", "target", "w", "at"])
    nodes = pandas.DataFrame(graphs[0].nodes(data="w"), columns=["id", "w"])
    result = max_clique(table, find="heaviest", nodes=nodes, time="at", by="day", **BY[by])
    values = [best_cliques(graph, by)[0] for graph in graphs]
    assert [period.value for period in result.periods] == values
    cut = max_clique(
        table, find="heaviest", nodes=nodes, time="at", by="day", time_limit=1e-9, **BY[by]
    )
    assert cut.timed_out
    assert all(p.upper_bound >= value for p, value in zip(cut.periods, values, strict=True))


def test_shuffles_move_the_weights_with_their_links():
    graph = nx.random_regular_graph(3, 300, 1)
    graph.add_edges_from(combinations(range(5), 2))
    nx.set_edge_attributes(graph, 1, "w")
    graph[0][1]["w"] = 1000
    result = heaviest(graph, "links", shuffles=19)
    assert (result.value, result.found[0].p_value) == (1009, 0.05)
    assert set(result.chance.values) <= {1000, 1002, 1005}
    assert "each link's weight" in result.chance.keeps


def test_shuffles_leave_the_weights_on_their_nodes():
    graph = nx.star_graph(9)  # which no swap can change
    nx.set_node_attributes(graph, {node: node + 0.5 for node in graph}, "w")
    assert heaviest(graph, "members", shuffles=3).chance.values == [10] * 3


@pytest.mark.parametrize("odd", ["-1", "inf", "-inf", "1e300"])
@pytest.mark.parametrize("other", ["2", "NA"])
def test_the_suggested_filter_leaves_out_a_refused_weight(pmgp, tmp_path, odd, other):
    file = tmp_path / "links.csv"
    file.write_text(f"source,target,sum\na,b,3\nb,c,{odd}\nc,d,{other}\n")
    asked = ("solve", file, "--find", "heaviest", "--weight", "sum", "--json")
    (refused := pmgp(*asked)).fails(2, "finite and not negative")
    condition = refused.err.split("--filter '")[1].split("'")[0]
    assert pmgp(*asked, "--filter", condition).json["value"] == 3


def test_the_filter_knows_the_weights_of_any_source(tmp_path):
    triples = [(0, 1, 3.5), (1, 2, -1), (2, 3, 1), (3, 4, 1.5)]
    (graph := nx.Graph()).add_weighted_edges_from(triples)
    nx.write_weighted_edgelist(graph, file := tmp_path / "untitled.txt")
    for source in (triples, graph, file, nx.to_scipy_sparse_array(graph)):
        with pytest.raises(InputError, match="filter=\\('weight >= 0',\\)"):
            max_clique(source, find="heaviest", weight="weight")
        asked = {"find": "heaviest", "weight": "weight", "filter": "weight >= 0"}
        assert max_clique(source, **asked).value == 3.5
    assert heaviest(triples, "links", filter="w >= 0").value == 3.5


@either
def test_a_missing_weight_counts_as_nothing_and_is_reported(by):
    graph = weighed(cliques_of("abc", "cd"))
    del graph["a"]["b"]["w"], graph.nodes["a"]["w"]
    result = heaviest(graph, by)
    assert_heaviest(result, graph, by)
    assert result.missing_weights == result.to_dict()["weights"]["missing"] == 1
    assert dict(facts(result))["No weight"].endswith("counted as 0")


def test_pairs_that_a_table_lists_as_no_links_join_no_clique():
    weights = {("a", "b"): 5, ("b", "c"): 4, ("d", "e"): 2}
    rows = [(*pair, weights.get(pair, 0)) for pair in combinations("abcde", 2)]
    table = pandas.DataFrame(rows, columns=["source", "target", "weight"])
    assert max_clique(table, find="heaviest", weight="weight").members == ["a", "b"]


def test_node_weights_from_every_source(tmp_path):
    graph = weighed(nx.gnp_random_graph(20, 0.5, 4), "tenths")
    payloads = rustworkx.PyGraph()
    payloads.add_nodes_from([attributes for _, attributes in graph.nodes(data=True)])
    payloads.add_edges_from_no_data(list(graph.edges))
    sources = [igraph.Graph.from_networkx(graph), payloads]
    for suffix in ("graphml", "gexf", "gml"):
        getattr(nx, f"write_{suffix}")(graph, file := tmp_path / f"graph.{suffix}")
        sources.append(file)
    best = best_cliques(graph, "members")[0]
    assert [heaviest(source, "members").value for source in sources] == [best] * 5
    nx.write_edgelist(graph, links := tmp_path / "links.txt", data=False)
    rows = "".join(f"{node};{str(w).replace('.', ',')}\n" for node, w in graph.nodes(data="w"))
    for heading, column in (("id;Sum\n", "sum"), ("", 2)):
        (nodes := tmp_path / "nodes.csv").write_text(heading + rows)
        assert max_clique(links, find="heaviest", nodes=nodes, node_weight=column).value == best


@pytest.mark.parametrize(
    ("weights", "options", "words"),
    [
        ([1, -2], {}, "the node b has w -2"),
        ([math.inf, 2], {}, "the node a has w inf"),
        (["x", "y"], {}, "a number on none"),
        ([1, 2], {"node_weight": "v"}, "no attribute 'v'.* They have w"),
        ([1, 2], {"weight": "w"}, "go together"),
        ([1, 2], {"find": "clique"}, "needs `find='heaviest'`"),
        ([1, 2], {"nodes": pandas.DataFrame({"id": ["a", "a"], "w": [1, 2]})}, "several rows"),
        ([1, 2], {"nodes": pandas.DataFrame({"id": ["a"], "v": [1]})}, "'w' for `node_weight`"),
    ],
)
def test_node_weights_that_are_refused(weights, options, words):
    nx.set_node_attributes(graph := cliques_of("ab"), dict(zip("ab", weights, strict=True)), "w")
    with pytest.raises(InputError, match=words):
        max_clique(graph, **{"find": "heaviest", "node_weight": "w"} | options)


def test_a_row_of_totals_is_no_node():
    nodes = pandas.DataFrame({"id": ["a", "b", "c", "Total"], "w": [1, 2.5, 3, 6.5]})
    with pytest.raises(InputError, match="is a total"):
        heaviest(nx.path_graph("abc"), "members", nodes=nodes)
    assert heaviest(nx.path_graph("abc"), "members", nodes=nodes, missing="Total").value == 5.5


def test_the_table_of_members_has_the_value():
    result = heaviest(weighed(cliques_of("abc", "xy"), "tenths"), "links", top=2)
    values = [group.value for group in result.found for _ in group.members]
    assert result.to_pandas()["value"].tolist() == values


@needs_public
def test_facebook_with_random_weights_is_proven():
    graph = nx.read_edgelist(PUBLIC / "social/facebook_combined.txt.gz", nodetype=int)
    result = heaviest(weighed(graph), "links")
    assert result.proven_optimal
    assert result.value == weight_of(graph, "links", result.members)
    # Other numbers give another order, other colours and other branches.
    numbers = np.array(random.Random(1).sample(range(len(graph)), len(graph)))
    rows = [(*numbers[[a, b]].tolist(), w) for a, b, w in graph.edges(data="w")]
    assert heaviest(rows, "links").value == result.value
