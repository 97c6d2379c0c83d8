"""Weights on Spark, with more shards than cores."""

import networkx as nx
import pandas
import pytest
from graphframes import GraphFrame

from pmgp_core import InputError, max_clique
from tests.actions import ask, random_actions
from tests.graphs import as_sets, cliques_of
from tests.reports import data_of
from tests.weights import BY, assert_heaviest, assert_top, best_cliques, heaviest, weighed

GRAPH = weighed(nx.powerlaw_cluster_graph(400, 6, 0.8, seed=3), "spread")

either = pytest.mark.parametrize("by", BY)


@either
@pytest.mark.usefixtures("small_shards")
def test_top_and_its_report(by, tmp_path):
    reports = {engine: tmp_path / f"{engine}.html" for engine in ("spark", "local")}
    for engine, report in reports.items():
        assert_top(heaviest(GRAPH, by, top=2, engine=engine, report=report), GRAPH, by, 2)
    assert data_of(reports["spark"])["groups"] == data_of(reports["local"])["groups"]


@either
@pytest.mark.usefixtures("spark")
def test_containing_and_shuffles(by):
    result = heaviest(GRAPH, by, containing=[7], engine="spark", time_limit=600)
    assert_heaviest(result, GRAPH, by, [7])
    ours, local = (heaviest(GRAPH, by, shuffles=3, engine=name) for name in ("spark", "local"))
    assert ours.chance == local.chance


@pytest.mark.usefixtures("spark")
def test_ties_with_links_of_no_weight():
    nx.set_edge_attributes(graph := cliques_of("abc", "abd"), {("a", "b"): 2.5}, "w")
    result = heaviest(graph, "links", ties=3, engine="spark")
    assert set(as_sets(result.groups)) == best_cliques(graph, "links")[1]


@pytest.mark.usefixtures("spark")
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weight": "w", "combine": "sum", "mutual": True},
        {"weight": "w", "time": "at", "by": "1s"},
        {"node_weight": "w", "time": "at", "by": "1s"},
    ],
    ids=str,
)
def test_the_link_rules(options):
    links = list(GRAPH.subgraph(range(40)).edges(data="w"))
    rows = [(a, b, w, n % 2) for n, (a, b, w) in enumerate(links * 2)]
    rows += [(b, a, 1 / 3, 0) for a, b, _ in links[::2]]
    table = pandas.DataFrame(rows, columns=["source", "target", "w", "at"])
    options |= {"nodes": pandas.DataFrame(GRAPH.nodes(data="w"), columns=["id", "w"])}
    ours, local = (
        max_clique(table, find="heaviest", engine=name, **options) for name in ("spark", "local")
    )
    assert ours.value == local.value > 0
    assert [p.value for p in ours.periods or ()] == [p.value for p in local.periods or ()]


@pytest.mark.usefixtures("spark")
def test_shared_things():
    rows = random_actions(1, nodes=12, things=20)
    ours, local = (
        ask(rows, 20, find="heaviest", shuffles=2, engine=name) for name in ("spark", "local")
    )
    assert (ours.value, ours.chance) == (local.value, local.chance)


def test_a_graph_that_stays_on_spark(spark):
    graph = nx.relabel_nodes(weighed(nx.gnp_random_graph(20, 0.5, 1), "tenths"), "n{}".format)
    links = spark.createDataFrame(list(graph.edges(data="w")), ["src", "dst", "w"])
    frame = GraphFrame(spark.createDataFrame(list(graph.nodes(data="w")), ["id", "w"]), links)
    assert_heaviest(heaviest(frame, "members"), graph, "members")
    assert_heaviest(heaviest(links, "links", min_weight=0), graph, "links")
    with pytest.raises(InputError, match="w >= 0"):
        heaviest(links.selectExpr("src", "dst", "w - 0.25 AS w"), "links")
    with pytest.raises(InputError, match="GraphFrame"):
        heaviest(links, "members")
