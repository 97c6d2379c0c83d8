"""The Spark engine against the local one."""

import sys

import networkx as nx
import numpy as np
import pytest
from graphframes import GraphFrame
from hypothesis import given, settings
from hypothesis import strategies as st

from pmgp_core import InputError, SearchOptions, max_clique
from pmgp_core.engines.spark.blocks import ENTRIES_IN_A_BLOCK
from pmgp_core.engines.spark.session import SHARD_MEMORY, Spark
from tests.graphs import (
    clique_number,
    expected_metrics,
    is_clique,
    public_graphs,
    skewed_graphs,
    small_graphs,
)
from tests.processes import started

pytestmark = pytest.mark.usefixtures("spark")

TURAN = nx.turan_graph(30, 3)  # high degrees, and no more than triangles


def on_both(graph, **options):
    ours, theirs = (max_clique(graph, engine=engine, **options) for engine in ("spark", "local"))
    for name in ("size", "upper_bound", "nodes", "edges", "partition", "more_ties", "timed_out"):
        assert getattr(ours, name) == getattr(theirs, name), name
    assert ours.engine == "spark"
    assert theirs.subgraphs is None or ours.subgraphs.equals(theirs.subgraphs)
    return ours, theirs


@pytest.mark.parametrize("method", ["exact", "pmgp-smc", "psgp-smc", "pmgp-mce"])
def test_methods(method):
    graph = nx.powerlaw_cluster_graph(400, 12, 0.7, seed=1)
    graph.add_nodes_from(range(400, 405))
    ours, _ = on_both(graph, method=method, subgraphs=True, split_above=8, max_layers=3, seed=5)
    assert is_clique(graph, ours.clique)


@settings(max_examples=3)
@given(small_graphs().filter(nx.number_of_edges))
def test_ties_and_per_node(graph):
    ours, theirs = on_both(graph, ties=10**6, per_node=True)
    assert sorted(ours.cliques) == sorted(theirs.cliques)


@settings(max_examples=2)
@given(st.integers(0, 99))
def test_top_among_mutual_and_strong_links(seed):
    directed = nx.gnp_random_graph(25, 0.85, seed=seed, directed=True)
    nx.set_edge_attributes(directed, {(a, b): (a + 3 * b) % 9 for a, b in directed.edges}, "w")
    graph = nx.DiGraph(e for e in directed.edges if directed.edges[e]["w"]).to_undirected(True)
    ours, _ = on_both(directed, top=3, mutual=True, weight="w", min_weight=1)
    assert len(ours.cliques) == 3
    for clique in ours.cliques:
        assert is_clique(graph, clique)
        assert len(clique) == clique_number(graph)
        graph.remove_nodes_from(clique)


def test_containing():
    graph, pair = nx.les_miserables_graph(), ["Valjean", "Javert"]
    ours, theirs = on_both(graph, containing=pair, ties=99)
    assert sorted(ours.cliques) == sorted(theirs.cliques)


def test_graphs_without_links():
    assert on_both(nx.Graph(), subgraphs=True)[0].size == 0
    assert on_both(nx.empty_graph(3))[0].size == 1


def test_a_small_budget_makes_more_shards_and_the_same_metrics(spark, caplog):
    caplog.set_level("INFO", "pmgp")
    spark.conf.set(SHARD_MEMORY, "100k")
    try:
        on_both(nx.powerlaw_cluster_graph(500, 6, 0.5, seed=2), per_node=True)
    finally:
        spark.conf.unset(SHARD_MEMORY)
    [shards] = (int(line.split()[1]) for line in caplog.messages if line.startswith("Searched"))
    assert shards > 4


def test_a_time_limit_gives_a_sound_bound():
    graph = nx.gnp_random_graph(90, 0.6, seed=2)
    result = max_clique(graph, engine="spark", time_limit=1e-9)
    assert result.timed_out
    assert is_clique(graph, result.clique)
    assert 2 <= result.size <= clique_number(graph) <= result.upper_bound


def test_a_dataframe_stays_on_spark(spark):
    rows = [("ann", "bo", 2.0), ("cy", "bo", 2.0), ("cy", "ann", 3.0), ("cy", "di", None)]
    links = spark.createDataFrame(rows, "src string, dst string, `the.weight` double")
    result = max_clique(links, subgraphs=True, weight="the.weight", min_weight=2)
    assert (result.clique, result.engine, result.missing_weights) == (
        ["ann", "bo", "cy"],
        "spark",
        1,
    )
    sizes = {row.node: row["size"] for row in result.subgraphs.collect()}
    assert sizes == {"ann": 3, "bo": 2, "cy": 1, "di": 1}
    with pytest.raises(InputError, match="stays there"):
        max_clique(links, engine="local")


def test_a_dataframe_is_judged_as_any_table(spark):
    rows = [("a", "b", 1), ("b", "c", 1), ("a", "c", 0), ("c", "d", None)]
    result = max_clique(spark.createDataFrame(rows, "src string, dst string, tie int"))
    assert (result.nodes, result.edges) == (4, 2)
    with pytest.raises(InputError, match="shape matrix"):
        max_clique(
            spark.createDataFrame([(0, 1, 1), (1, 0, 1), (1, 1, 0)], "a int, b int, c int"),
            shape="matrix",
        )


def test_a_graphframe_keeps_its_lone_vertices_and_nothing_stays_cached(spark):
    links = spark.createDataFrame([(5, 6), (6, 7), (7, 5), (7, 8)], "src long, dst long")
    result = max_clique(GraphFrame(spark.range(10), links), containing=[8])
    assert (result.clique, result.nodes) == ([7, 8], 10)
    assert spark._jsparkSession.sharedState().cacheManager().isEmpty()


def test_an_interrupt_is_not_taken_for_a_failure_of_spark(spark):
    def interrupted_then_broken():
        with Spark(SearchOptions()) as ours, ours.session():
            try:
                raise KeyboardInterrupt
            finally:
                spark.sql("SELECT no such thing")

    with pytest.raises(KeyboardInterrupt):
        interrupted_then_broken()


@pytest.mark.slow
def test_a_users_session_needs_no_jar_be_it_classic_or_connect():
    program = (sys.executable, "-m", "tests.core.engines.bare_session")
    with started(*program, SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable) as running:
        assert running.wait() == 0, running.said
        assert '"io.graphframes:graphframes-spark4_2.13:0.12.3"' in running.said
        assert "this one is of Spark Connect" in running.said


def test_ids_of_64_bits_around_a_hub_that_outgrows_a_block(spark):
    core = nx.powerlaw_cluster_graph(60, 7, 0.8, seed=3)
    ids = np.sort(np.random.default_rng(0).integers(-(2**63), 2**63, 60))
    leaves = ENTRIES_IN_A_BLOCK + 5
    pairs = spark.createDataFrame(ids[np.array(core.edges)].tolist(), "src long, dst long")
    star = spark.range(leaves).selectExpr("id * 4294967296 AS src", f"{ids[0]}L AS dst")
    result = max_clique(pairs.union(star), subgraphs=True)
    assert (result.nodes, result.edges) == (60 + leaves, core.number_of_edges() + leaves)
    core.add_edges_from((0, leaf) for leaf in range(100, 200))  # enough to rank it highest
    rows = result.subgraphs.where(result.subgraphs.node.isin(ids.tolist())).collect()
    found = {row.node: {k: v for k, v in row.asDict().items() if k != "node"} for row in rows}
    assert found == {int(ids[n]): f for n, f in expected_metrics(core).items() if n < 60}
    assert is_clique(core, np.searchsorted(ids, result.clique).tolist())
    assert result.size == clique_number(core)


@settings(max_examples=2)
@given(skewed_graphs())
def test_the_well_linked_nodes_rule_out_others_but_never_the_best(graph):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pmgp_core.engines.spark.degree_statistics._WORTH_TWO_PASSES", 0)
        patch.setattr("pmgp_core.engines.spark.degree_statistics._SHARE_OF_THE_FIRST_PASS", 0.5)
        ours, _ = on_both(nx.compose(graph, nx.relabel_nodes(TURAN, lambda node: node + 1000)))
    assert ours.size == max(3, clique_number(graph))


@pytest.mark.slow
@pytest.mark.parametrize(("path", "nodes", "edges", "size"), public_graphs("social"))
def test_public_graphs(path, nodes, edges, size):
    ours, _ = on_both(path, subgraphs=True)
    assert (ours.nodes, ours.edges, ours.size, ours.proven_optimal) == (nodes, edges, size, True)
    assert max_clique(path, engine="spark").size == size
    by_graphframes = max_clique(path, engine="spark", method="pmgp-smc", subgraphs=True)
    partition = ["node", "size", "edges", "density", "layers"]
    assert by_graphframes.subgraphs[partition].equals(ours.subgraphs[partition])


@pytest.mark.parametrize(("memory", "engine"), [(10**9, "local"), (1000, "spark")])
@pytest.mark.usefixtures("spark")
def test_auto_is_local_where_the_graph_fits(monkeypatch, memory, engine):
    monkeypatch.setattr("pmgp_core.engines.choice.available_memory", lambda: memory)
    result = max_clique(nx.karate_club_graph(), engine="auto")
    assert (result.engine, result.size) == (engine, 5)
