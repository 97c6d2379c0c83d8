"""Cliques, communities and near-cliques against NetworkX, brute force and published values."""

import csv
from collections import Counter
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networkx.algorithms.community import k_clique_communities

from pmgp_core import InputError, PmgpError, max_clique
from tests.graphs import (
    PUBLIC,
    as_sets,
    assert_groups,
    assert_near_clique,
    cliques_of,
    is_clique,
    is_near_clique,
    maximal_cliques,
    near_clique_number,
    needs_public,
    small_graphs,
    wide_graphs,
)

ALL = 10**6
ASKED = {
    "cliques_2": {"find": "cliques", "min_size": 2},
    "cliques_10": {"find": "cliques", "min_size": 10},
    "communities_4": {"find": "communities", "min_size": 4},
    "communities_5": {"find": "communities", "min_size": 5},
    "plex2": {"find": "near-clique", "may_miss": 1},
    "plex3": {"find": "near-clique", "may_miss": 2},
}


def counts_of(result):
    return Counter(dict(zip(result.subgraphs["node"], result.subgraphs["groups"], strict=True)))


def members_of(groups):
    return Counter(member for group in groups for member in group)


def countless():
    """3^40 maximal cliques."""
    return nx.complete_multipartite_graph(*[3] * 40)


@given(small_graphs(), st.integers(1, 6), st.integers(1, 2))
def test_every_maximal_clique_is_counted(graph, least, threads):
    expected = maximal_cliques(graph, least)
    result = max_clique(
        graph, find="cliques", min_size=least, keep=ALL, subgraphs=True, threads=threads
    )
    assert_groups(result, expected)
    assert counts_of(result) == members_of(expected)


@settings(max_examples=15)
@given(wide_graphs(), st.integers(1, 6), st.integers(1, 2))
def test_maximal_cliques_on_both_sides_of_a_word(graph, least, threads):
    expected = maximal_cliques(graph, least)
    result = max_clique(graph, find="cliques", min_size=least, subgraphs=True, threads=threads)
    assert result.sizes == Counter(map(len, expected))
    assert counts_of(result) == members_of(expected)


@given(small_graphs(), st.integers(1, 6), st.data())
def test_the_cliques_that_hold_given_nodes(graph, least, data):
    graph.add_node(0)
    clique = data.draw(st.sampled_from(maximal_cliques(graph, 1)))
    given_nodes = data.draw(st.sets(st.sampled_from(clique), min_size=1))
    expected = [clique for clique in maximal_cliques(graph, least) if given_nodes <= set(clique)]
    result = max_clique(
        graph, find="cliques", min_size=least, containing=given_nodes, subgraphs=True, keep=ALL
    )
    assert_groups(result, expected)
    assert counts_of(result) == members_of(expected)


def test_the_kept_cliques_are_the_largest_whatever_the_threads():
    graph = nx.gnp_random_graph(130, 0.5, seed=1)
    sizes = sorted(map(len, nx.find_cliques(graph)), reverse=True)
    one, two = (max_clique(graph, find="cliques", keep=700, threads=n) for n in (1, 2))
    assert one.groups == two.groups
    assert (one.count, list(map(len, one.groups))) == (len(sizes), sizes[:700])
    assert len(as_sets(one.groups)) == 700
    assert all(is_clique(graph, clique) for clique in one.groups)


@settings(max_examples=300)
@given(small_graphs(16), st.integers(2, 7), st.integers(1, 2))
def test_communities_are_those_of_clique_percolation(graph, size, threads):
    expected = list(k_clique_communities(graph, size))
    result = max_clique(
        graph, find="communities", min_size=size, subgraphs=True, threads=threads, keep=ALL
    )
    assert_groups(result, expected)
    assert counts_of(result) == members_of(expected)
    assert result.clique == result.to_dict()["clique"] == []


@pytest.mark.parametrize("size", range(3, 9))
def test_communities_near_the_point_where_they_merge(size):
    for seed in range(12):
        graph = nx.gnp_random_graph(50 - 4 * size, 0.1 * size - 0.1 + seed / 100, seed=seed)
        result = max_clique(graph, find="communities", min_size=size, keep=ALL)
        assert_groups(result, list(k_clique_communities(graph, size)))


@pytest.mark.parametrize("size", [3, 5, 68, 69, 70])
def test_communities_in_subgraphs_wider_than_a_word(size):
    graph = nx.complete_graph(73)
    graph.remove_edges_from([(0, 70), (1, 71), (63, 64), (64, 65)])
    graph.add_edges_from((f"x{n}", member) for n in range(6) for member in range(n, 64 + 2 * n))
    result = max_clique(graph, find="communities", min_size=size)
    assert_groups(result, list(k_clique_communities(graph, size)))


@settings(max_examples=300)
@given(small_graphs(14), st.integers(0, 4), st.sets(st.integers(0, 13), max_size=3))
def test_the_largest_near_clique_is_that_of_brute_force(graph, may_miss, required):
    required = sorted(required.intersection(graph))
    result = max_clique(graph, find="near-clique", may_miss=may_miss, containing=required)
    assert_near_clique(result, graph, may_miss, near_clique_number(graph, may_miss, required))
    assert not result.size or set(required) <= set(result.clique)


@pytest.mark.parametrize(
    ("nodes", "density", "may_miss"), [(70, 0.2, 1), (30, 0.4, 2), (26, 0.7, 1)]
)
def test_near_cliques_that_need_a_proof(nodes, density, may_miss):
    for seed in range(3):
        graph = nx.gnp_random_graph(nodes, density, seed=seed)
        one, two = (
            max_clique(graph, find="near-clique", may_miss=may_miss, threads=n) for n in (1, 2)
        )
        assert_near_clique(one, graph, may_miss, near_clique_number(graph, may_miss))
        assert one.clique == two.clique


def all_near_cliques(graph, may_miss, size):
    every = combinations(graph, size) if size else ()
    return [nodes for nodes in every if is_near_clique(graph, nodes, may_miss)]


@settings(max_examples=60)
@given(
    small_graphs(9), st.integers(0, 2), st.integers(1, 40), st.sets(st.integers(0, 8), max_size=2)
)
def test_the_ties_of_a_near_clique(graph, may_miss, most, required):
    required = sorted(required.intersection(graph))
    size = near_clique_number(graph, may_miss, required)
    every = as_sets(g for g in all_near_cliques(graph, may_miss, size) if set(required) <= set(g))
    result = max_clique(
        graph, find="near-clique", may_miss=may_miss, ties=most, containing=required
    )
    assert as_sets(result.groups) <= every
    assert (len(result.found), result.more_ties) == (min(most, len(every)), len(every) > most)
    assert result.tied == (len(every) > 1)


@settings(max_examples=60)
@given(small_graphs(14), st.integers(0, 2), st.integers(1, 5))
def test_the_next_best_near_cliques(graph, may_miss, count):
    found = max_clique(graph, find="near-clique", may_miss=may_miss, top=count).found
    for group in found:
        assert group.size == group.value == near_clique_number(graph, may_miss)
        assert as_sets(group.missing_links) == as_sets(nx.non_edges(graph.subgraph(group.members)))
        graph.remove_nodes_from(group.members)
    assert len(found) == count or near_clique_number(graph, may_miss) == 0


def test_the_workspace_grows_around_a_hub():
    graph = nx.compose(nx.wheel_graph(3000), nx.complete_bipartite_graph([0, "a", "b"], [1, 9, 99]))
    result = max_clique(graph, find="near-clique", may_miss=2, containing=[0])
    assert_near_clique(result, graph, 2, 6)
    with pytest.raises(PmgpError, match=r"two steps.*`max_memory`"):
        max_clique(graph, find="near-clique", may_miss=2, containing=[0], max_memory=0.001)


def published():
    if not PUBLIC.is_dir():
        return [pytest.param(None, None, marks=needs_public)]
    rows = csv.DictReader((PUBLIC / "groups.tsv").read_text("utf-8").splitlines(), delimiter="\t")
    heavy = ("facebook", "twitter", "blogcatalog", "cnr", "gowalla", "soc-")
    return [
        pytest.param(
            row, PUBLIC / file, id=file, marks=[pytest.mark.slow] * any(map(file.count, heavy))
        )
        for row in rows
        if (file := row.pop("file"))
    ]


@pytest.mark.parametrize(("expected", "file"), published())
def test_the_published_values(expected, file):
    results = {name: max_clique(file, **options) for name, options in ASKED.items()}
    found = {name: r.size if r.count is None else r.count for name, r in results.items()}
    found["largest_4"] = results["communities_4"].size
    assert found == {name: int(value) for name, value in expected.items()}
    assert all(result.proven_optimal for result in results.values())


@pytest.mark.slow
def test_a_cut_answer_never_passes_for_a_count(pmgp, tmp_path):
    nx.write_edgelist(countless(), file := tmp_path / "g.txt", data=False)
    asking = ("solve", file, "--time-limit", 0.2, "--find")
    cut = pmgp(*asking, "cliques", "--json", "--subgraphs", tmp_path / "rows.csv").json
    assert (cut["count"], cut["sizes"], cut["proven_optimal"]) == (None, None, False)
    assert cut["partial"] and cut["timed_out"] and cut["found_so_far"] >= len(cut["groups"]) > 0
    assert "groups" not in pd.read_csv(tmp_path / "rows.csv")
    assert pmgp(*asking, "cliques").out.startswith("Partial")
    cut = max_clique(countless(), find="communities", min_size=14, time_limit=0.001)
    assert (cut.count, cut.groups, cut.partial, cut.proven_optimal) == (None, [], True, False)
    dense = nx.gnp_random_graph(400, 0.8, seed=1)
    cut = max_clique(dense, find="near-clique", time_limit=0.3)
    assert cut.timed_out and cut.upper_bound > cut.size > 20
    assert is_near_clique(dense, cut.clique, 1)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"find": "cliques", "keep": 10**9}, "Lower `keep`"),
        ({"find": "communities", "min_size": 30}, "Lower `min_size`"),
        ({"find": "communities", "min_size": 6}, "another `min_size`"),
    ],
)
def test_the_memory_budget_stops_an_explosion(options, advice):
    with pytest.raises(PmgpError, match=f"`max_memory`.*{advice}"):
        max_clique(countless(), max_memory=0.001, **options)


@pytest.mark.parametrize("name", ["all.csv", "all.parquet"])
@pytest.mark.parametrize("options", [{}, {"containing": ["a|b"]}, {"find": "communities"}], ids=str)
def test_all_groups_go_to_a_file(name, options, tmp_path):
    graph = nx.gnp_random_graph(110, 0.05 if "find" in options else 0.5, seed=2)
    graph = nx.relabel_nodes(graph, dict(enumerate(["a|b", 'say "hi", Bo', "é\nx"])))
    graph = nx.relabel_nodes(graph, str)
    max_clique(graph, **{"find": "cliques"} | options, keep=2, groups=tmp_path / name)
    rows = (
        pd.read_csv(tmp_path / name, dtype={"node": str})
        if "csv" in name
        else pd.read_parquet(tmp_path / name)
    )
    expected = k_clique_communities(graph, 3) if "find" in options else maximal_cliques(graph, 3)
    expected = [group for group in expected if set(options.get("containing", ())) <= set(group)]
    written = {}
    for group, node in zip(rows["group"], rows["node"], strict=True):
        written.setdefault(group, []).append(node)
    assert as_sets(written.values()) == as_sets(expected) != {}
    assert list(rows["size"]) == [len(written[group]) for group in rows["group"]]


@pytest.mark.parametrize("find", ["cliques", "communities"])
def test_a_count_with_no_time_is_partial(find):
    cut = max_clique(countless(), find=find, min_size=14, time_limit=1e-9)
    assert (cut.count, cut.partial, cut.proven_optimal, cut.timed_out) == (None, True, False, True)


def test_the_command_says_what_it_found(pmgp, tmp_path):
    nx.write_edgelist(cliques_of("abcd", "bcde", "efg"), file := tmp_path / "g.txt", data=False)
    found = pmgp("solve", file, "--find", "cliques", "--keep", 2, "--json").json
    assert (found["count"], found["sizes"]) == (3, {"3": 1, "4": 2})
    assert found["groups"] == [list("abcd"), list("bcde")]
    assert pmgp("solve", file, "--find", "communities").out.startswith(
        "2 communities formed by cliques of 3; the largest has 5"
    )
    near = pmgp("solve", file, "--find", "near-clique", "--json").json
    assert (near["clique"], near["missing_links"]) == (list("abcde"), [["a", "e"]])
    assert pmgp("solve", file, "--find", "near-clique", "--may-miss", 4).out.startswith(
        "There is no"
    )
    pmgp("solve", file, "--find", "cliques", "--groups", file).fails(2, "would overwrite")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"find": "plex"}, "`find` must be one of"),
        ({"min_size": 4}, "`min_size` needs `find='cliques'` or"),
        ({"find": "cliques", "may_miss": 1}, "`may_miss` needs"),
        ({"find": "cliques", "top": 2}, "are for the maximum clique"),
        ({"find": "near-clique", "method": "pmgp-mce"}, "cannot answer `find='near-clique'`"),
        ({"find": "cliques", "keep": 0}, "`keep` must be"),
        ({"find": "communities", "min_size": 1}, "at least 2"),
        ({"find": "communities", "containing": [0]}, "does not apply"),
        ({"find": "near-clique", "may_miss": -1}, "`may_miss` must be"),
        ({"find": "cliques", "groups": "all.csv", "engine": "spark"}, "engine='local'"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        max_clique(nx.path_graph(3), **options)
