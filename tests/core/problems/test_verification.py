"""No wrong answer of a search gets past the verifiers, and they agree with NetworkX."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from networkx.algorithms.community import k_clique_communities

from pmgp_core import PmgpError, SearchOptions, max_clique
from pmgp_core.graph import scanning
from pmgp_core.graph.scanning import Adjacency
from pmgp_core.problems.registry import PROBLEMS, problem_of
from pmgp_core.problems.terms import Group
from pmgp_core.solver import asking
from tests.graphs import as_sets, cliques_of, is_clique, is_near_clique, small_graphs

GRAPH = cliques_of([0, 1, 2, 3], [1, 2, 3, 4], [4, 5, 6], [7, 8, 9], [6, 7])

IS_GROUP = {
    "clique": is_clique,
    "cliques": lambda graph, nodes: len(nodes) > 2 and nodes in map(sorted, nx.find_cliques(graph)),
    "communities": lambda graph, nodes: (
        set(nodes) in k_clique_communities(graph.subgraph(nodes), 3)
    ),
    "near-clique": lambda graph, nodes: len(nodes) > 2 and is_near_clique(graph, nodes, 1),
}


def answering_with(monkeypatch, *groups, **changes):
    search = asking.answer

    def faulty(*arguments):
        return replace(search(*arguments), groups=list(groups), **changes)

    monkeypatch.setattr(asking, "answer", faulty)


@pytest.mark.parametrize("find", IS_GROUP)
@given(graph=small_graphs(12).filter(len), entries=st.sampled_from([3, 1000]), data=st.data())
def test_a_verifier_accepts_just_what_networkx_does(find, graph, entries, data):
    any_nodes = st.sets(st.sampled_from(list(graph)), min_size=1)
    likely = st.sampled_from([*nx.find_cliques(graph), *k_clique_communities(graph, 3)])
    groups = list(map(sorted, data.draw(st.lists(any_nodes | likely, min_size=1, max_size=4))))
    links = Adjacency.of_links(len(graph), *np.array(graph.edges, int).reshape(-1, 2).T)
    options = SearchOptions(find=find)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scanning, "_ENTRIES_IN_A_BLOCK", entries)
        evaluated = problem_of(options).evaluate(links, groups, options)
    assert list(map(bool, evaluated)) == [IS_GROUP[find](graph, nodes) for nodes in groups]
    for group in filter(None, evaluated):
        missing = nx.non_edges(graph.subgraph(group.members)) if find == "near-clique" else []
        assert (group.value, as_sets(group.missing_links)) == (group.size, as_sets(missing))


@pytest.mark.parametrize(("find", "method"), PROBLEMS)
def test_a_wrong_group_is_never_shown_or_written(monkeypatch, pmgp, tmp_path, find, method):
    nx.write_edgelist(GRAPH, file := tmp_path / "graph.txt", data=False)
    answering_with(monkeypatch, Group.by_size([0, 1, 2, 8]))
    asked = ("--find", find, "--method", method, "--report", tmp_path / "report.html")
    if PROBLEMS[find, method].is_two_sided:
        asked += ("--via", "target")
    listed = ("--groups", tmp_path / "all.csv") if PROBLEMS[find, method].lists_all else ()
    pmgp("solve", file, *asked, *listed).fails(1, "failed its verification")
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize(
    ("options", "groups", "fault"),
    [
        ({}, [Group([0, 1, 2], 4)], "not what was asked"),
        ({}, [Group.by_size([0, 1, 2, 2])], "member twice"),
        ({"ties": 2}, [Group.by_size([0, 1, 2, 3])] * 2, "listed twice"),
        ({"ties": 2}, [Group.by_size([0, 1, 2, 3]), Group.by_size([7, 8, 9])], "no tie"),
        ({"top": 2}, [Group.by_size([1, 2, 3, 4]), Group.by_size([4, 5, 6])], "overlaps"),
        ({"containing": [0]}, [Group.by_size([1, 2, 3, 4])], "lacks a required"),
        ({"containing": [4, 5]}, [Group.by_size([4, 5, 6])], "upper bound"),
        ({"find": "cliques"}, [Group.by_size([1, 2, 3])], "not what was asked"),
    ],
)
def test_each_kind_of_fault_is_named(monkeypatch, options, groups, fault):
    answering_with(monkeypatch, *groups, **({"bound": 2} if fault == "upper bound" else {}))
    with pytest.raises(PmgpError, match=fault):
        max_clique(GRAPH, **options)


@pytest.mark.usefixtures("spark")
@pytest.mark.parametrize("find", ["clique", "cliques"])
def test_the_answer_of_spark_is_verified_there(monkeypatch, find):
    answering_with(monkeypatch, Group.by_size([0, 1, 2, 9]))
    with pytest.raises(PmgpError, match="failed its verification"):
        max_clique(GRAPH, find=find, engine="spark")
