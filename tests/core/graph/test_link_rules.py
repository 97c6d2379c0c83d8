"""Repeats and shared things, on tables and files."""

import random

import networkx as nx
import numpy as np
import pandas
import pytest

from pmgp_core import InputError, max_clique
from pmgp_core.graph import bipartite
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.repeats import Rows, linked
from tests.graphs import clique_number, cliques_of, expected_metrics, is_clique, metrics_of
from tests.rules import every_rule, graph_under

CAST = "actor,film\nann,Up\nbo,Up\ncy,Up\nann,Jaws\nbo,Jaws\ndi,Jaws\ncy,Big\ndi,Big\n"


def case(seed, rule):
    """Things have the names of nodes, and yet are none."""
    chance, is_via = random.Random(seed), "via" in rule
    rows = [
        (chance.randrange(12), chance.randrange(12), chance.choice([None, 1, 2, 3, 5]))
        for _ in range(70 if is_via else 260)
    ]
    nodes = {end for row in rows for end in row[: 1 if is_via else 2]}
    apart = [(a, f"thing {b}", w) for a, b, w in rows] if is_via else rows
    return rows, graph_under(nodes, apart, **rule), rule | ({"via": "target"} if is_via else {})


def assert_answers(result, graph):
    assert (result.nodes, result.edges) == (len(graph), graph.number_of_edges())
    assert result.size == result.upper_bound == clique_number(graph)
    assert is_clique(graph, result.clique)


@pytest.mark.parametrize("rule", every_rule(), ids=str)
def test_a_table_under_every_rule(rule, monkeypatch):
    monkeypatch.setattr(bipartite, "_PAIRS_AT_ONCE", 7)
    for seed in range(5):
        rows, graph, options = case(seed, rule)
        result = max_clique(
            pandas.DataFrame(rows, columns=["a", "b", "w"]), subgraphs=True, **options
        )
        assert_answers(result, graph)
        assert metrics_of(result) == expected_metrics(graph)


@pytest.mark.parametrize("turn", [5, 10, 15, 23])
def test_on_spark(spark, turn):
    rows, graph, options = case(turn, every_rule()[turn])
    table = pandas.DataFrame(rows, columns=["a", "b", "w"])
    given = (
        table if turn % 2 and turn < 20 else spark.createDataFrame(rows, "a long, b long, w int")
    )
    result = max_clique(given, engine="spark", **options)
    assert_answers(result, graph)
    assert result.via == max_clique(table, containing=result.clique, **options).via


def test_ids_of_64_bits_and_sums_that_round():
    ends = np.array([[-5, 2**60], [2**60, -5], [7, 2**60]]).T
    rule = LinkRule(weight="w", min_weight=0.8, combine="sum")
    assert np.array(linked(Rows(*ends, np.array([0.7, 0.1, 0.79])), rule)[:2]).T.tolist() == [
        [-5, 2**60]
    ]


def test_the_things_that_tie_a_group(pmgp, tmp_path):
    (file := tmp_path / "cast.csv").write_text(CAST)
    result = pmgp("solve", file, "--via", "film", "--json").json
    assert result["clique"] == ["ann", "bo", "cy", "di"]
    assert result["via"].pop("things") == {"Jaws": 3, "Up": 3, "Big": 2}
    assert result["via"] == {"count": 3, "explained_by_one": False, "ignored": 0}
    said = pmgp("solve", file, "--via", "film", "--via-limit", 2).out
    assert all(
        words in said for words in ("every member shares Big", "2 things beyond", "column film")
    )
    assert pmgp("solve", file, "--via", "actor", "--json").json["clique"] == ["Big", "Jaws", "Up"]


def test_too_many_pairs_are_refused_with_the_things_to_blame():
    rows = pandas.DataFrame({"account": range(11_000), "device": ["kiosk"] * 10_990 + ["pad"] * 10})
    with pytest.raises(InputError, match=r"60,384,600 pairs.*kiosk \(10,990\), pad.*`via_limit`"):
        max_clique(rows, via="device")
    assert max_clique(rows, via="device", via_limit=1000).size == 10


def test_a_via_that_cannot_be_meant_is_refused():
    table = pandas.DataFrame({"who": [1], "studio": [2], "film": [3]})
    for graph, options, words in [
        (table, {"via": "film"}, "which column holds the nodes"),
        (pandas.DataFrame({"weight": [1], "film": [2]}), {"via": "film"}, "holds the nodes"),
        (table, {"via": "flim"}, "no column 'flim'"),
        (nx.path_graph(3), {"via": "target"}, "no direction"),
        (table, {"via_limit": 3}, "needs `via`"),
        (table, {"combine": "sum"}, "needs `weight`"),
        (table, {"min_count": 0}, "above 0"),
    ]:
        with pytest.raises(InputError, match=words):
            max_clique(graph, **options)


@pytest.mark.parametrize("subgraphs", [False, True])
def test_a_tie_is_mentioned_only_if_there_is_one(subgraphs):
    assert max_clique(cliques_of("abcd", "wxyz"), subgraphs=subgraphs).tied
    assert max_clique(cliques_of("abcd", "abce"), subgraphs=subgraphs).tied
    for seed in range(40):
        graph = nx.gnp_random_graph(25, 0.4, seed=seed)
        result = max_clique(graph, subgraphs=subgraphs)
        rivals = sum(len(clique) == result.size for clique in nx.find_cliques(graph)) - 1
        assert rivals or result.tied is None
