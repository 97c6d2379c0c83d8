"""The other groups on Spark, with more shards than cores."""

import networkx as nx
import pytest
from networkx.algorithms.community import k_clique_communities

from pmgp_core import PmgpError, max_clique
from pmgp_core.runtime.words.callers import COMMAND, speaking_to
from tests.graphs import PUBLIC, assert_groups, assert_near_clique, maximal_cliques, needs_public

GRAPH = nx.powerlaw_cluster_graph(400, 6, 0.8, seed=3)


@pytest.mark.usefixtures("small_shards")
@pytest.mark.parametrize("find", ["cliques", "communities"])
def test_both_engines_find_the_same_groups(find):
    options = {"find": find, "min_size": 4, "keep": 20, "subgraphs": True}
    ours, theirs = (max_clique(GRAPH, engine=name, **options) for name in ("spark", "local"))
    assert (ours.groups, ours.sizes) == (theirs.groups, theirs.sizes)
    assert ours.subgraphs.equals(theirs.subgraphs)
    assert ours.count == len(
        maximal_cliques(GRAPH, 4) if find == "cliques" else [*k_clique_communities(GRAPH, 4)]
    )


@pytest.mark.usefixtures("small_shards")
@pytest.mark.parametrize(
    "options", [{"may_miss": 2}, {"may_miss": 1, "containing": [300]}], ids=str
)
def test_both_engines_find_as_large_a_near_clique(options):
    ours, theirs = (
        max_clique(GRAPH, find="near-clique", engine=name, **options) for name in ("spark", "local")
    )
    assert_near_clique(ours, GRAPH, options["may_miss"], theirs.size)
    assert ours.size > max_clique(GRAPH, containing=options.get("containing", ())).size


@pytest.mark.usefixtures("spark")
@pytest.mark.parametrize("options", [{"top": 2}, {"ties": 2, "containing": ["a", "b"]}], ids=str)
def test_further_near_cliques(options):
    graph = nx.compose(nx.cycle_graph("abcd"), nx.path_graph("xyz"))
    ours, theirs = (
        max_clique(graph, find="near-clique", engine=name, **options) for name in ("spark", "local")
    )
    assert (ours.found, ours.more_ties) == (theirs.found, theirs.more_ties)


def test_a_frame_of_wide_ids_stays_on_spark(spark):
    graph = nx.relabel_nodes(GRAPH, lambda node: (node - 200) * 2**50)
    links = spark.createDataFrame(list(graph.edges), "src long, dst long")
    result = max_clique(links, find="communities", min_size=4, subgraphs=True)
    assert_groups(result, list(k_clique_communities(graph, 4)))
    assert sum(row.groups for row in result.subgraphs.collect()) == sum(map(len, result.groups))


@pytest.mark.usefixtures("spark")
def test_an_explosion_is_cut_or_stopped():
    graph, options = nx.complete_multipartite_graph(*[3] * 40), {"engine": "spark"}
    cut = max_clique(graph, find="cliques", time_limit=0.2, **options)
    assert (cut.partial, cut.count, cut.upper_bound >= 40) == (True, None, True)
    # An executor raises this, and has to be told who is asking.
    with (
        pytest.raises(PmgpError, match=r"^The cliques of one subgraph.*--max-memory"),
        speaking_to(COMMAND),
    ):
        max_clique(graph, find="communities", min_size=30, max_memory=0.001, **options)


@needs_public
@pytest.mark.slow
@pytest.mark.usefixtures("spark")
@pytest.mark.parametrize("name", ["email-Enron.txt.gz", "loc-gowalla.txt.gz", "ego-twitter.txt.gz"])
@pytest.mark.parametrize("find", ["cliques", "communities", "near-clique"])
def test_both_engines_agree_on_public_graphs(name, find):
    options = {"may_miss": 2} if find == "near-clique" else {"min_size": 5}
    ours, theirs = (
        max_clique(PUBLIC / "social" / name, find=find, engine=engine, **options)
        for engine in ("spark", "local")
    )
    assert (ours.size, ours.sizes, ours.proven_optimal) == (theirs.size, theirs.sizes, True)
    assert find == "near-clique" or ours.groups == theirs.groups
