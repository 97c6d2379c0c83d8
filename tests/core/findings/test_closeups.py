"""What a report knows of each group, against NetworkX and plain Python."""

from collections import Counter

import igraph
import networkx as nx
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmgp_core import max_clique
from pmgp_core.findings import closeups
from pmgp_core.graph import scanning
from tests.actions import (
    ask,
    by_thing,
    graph_of,
    in_lockstep,
    random_actions,
    shared_actions,
    small_actions,
)
from tests.graphs import cliques_of, maximal_cliques, small_graphs
from tests.reports import data_of, groups_of, places_in

windows = st.sampled_from([None, 0, 4])
QUESTIONS = [{}, {"top": 3}, {"find": "cliques"}, {"find": "communities"}, {"find": "near-clique"}]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return tmp_path_factory.mktemp("closeups") / "report.html"


def assert_links(graph, group):
    """Check a group's outsiders, their whole count and any links that it draws."""
    members = set(group["members"])
    has = {node: members & set(graph[node]) for node in graph if node not in members}
    near = {node: own for node, own in has.items() if len(own) >= group["least"]}
    assert group["has"] == near
    assert dict(group["spread"]) == Counter(map(len, near.values()))
    for member, mask in zip(group["drawn"], group["links"], strict=False):
        assert {group["drawn"][seat] for seat in places_in(mask)} == members & set(graph[member])


@settings(max_examples=60)
@given(small_graphs(), st.sampled_from(QUESTIONS), st.sampled_from([7, 10**6]))
def test_every_group_has_its_outsiders_and_links(report, graph, question, in_a_block):
    graph = nx.relabel_nodes(graph, str)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scanning, "_ENTRIES_IN_A_BLOCK", in_a_block)
        result = max_clique(graph, **question, report=report)
    groups = list(groups_of(report))
    assert [group["members"] for group in groups] == (result.groups if graph.edges else [])
    for group in groups:
        assert_links(graph, group)
        assert bool(group["links"]) == (question.get("find") == "communities")


def test_each_period_has_outsiders_of_its_own(report):
    rows = random_actions(5, nodes=14, things=9, rows=90, span=30)
    ask(rows, by="10s", find="cliques", report=report)
    groups = list(groups_of(report))
    assert len({group["period"] for group in groups}) == 3
    for group in groups:
        start = pandas.Timestamp(group["period"]).timestamp()
        assert_links(graph_of([row for row in rows if 0 <= row[2] - start < 10]), group)


def test_what_is_cut_keeps_the_nearest_and_the_whole_count(report, monkeypatch):
    monkeypatch.setattr(closeups, "_OUTSIDERS", (3, 3, 3))
    monkeypatch.setattr(closeups, "_DRAWN_PAIRS", (25, 25, 25))
    graph = nx.les_miserables_graph()
    max_clique(graph, find="communities", min_size=5, report=report)
    group = next(groups_of(report))
    into = {node: len(set(group["members"]) & set(graph[node])) for node in graph}
    inner = sorted((into.pop(member) for member in group["members"]), reverse=True)
    near = sorted((count for count in into.values() if count >= 2), reverse=True)
    assert [count for _, count, _ in group["outsiders"]] == near[:3]
    assert dict(group["spread"]) == Counter(near)
    degrees = graph.subgraph(group["members"]).degree
    assert sorted((degrees[member] for member in group["drawn"]), reverse=True) == inner[:5]


def test_people_are_counted_in_the_groups_that_were_not_kept_too(report):
    graph = nx.les_miserables_graph()
    max_clique(graph, find="cliques", keep=2, report=report)
    data = data_of(report)
    counted = {data["names"][node]: count for node, count in data["memberships"]}
    assert counted == Counter(node for clique in maximal_cliques(graph, 3) for node in clique)


def cells_of(group):
    return {(group["members"][m], group["things"][t]): time for m, t, *time in group["grid"][2]}


def first_actions(actions_by_thing):
    times = {}
    for thing, own in actions_by_thing.items():
        for node, time in own:
            times.setdefault((node, thing), []).extend([] if time is None else [1000 * time])
    return {cell: sorted(some)[:1] for cell, some in times.items()}


@settings(max_examples=60)
@given(small_actions(), windows)
def test_a_ring_has_its_lockstep_and_outsiders_who_keep_step(report, rows, window):
    ask(rows, window, find="biclique", top=2, report=report)
    for group in groups_of(report):
        members, everyone = group["members"], {node for node, *_ in rows}
        steps = {t: in_lockstep(own, members, window) for t, own in by_thing(rows, window).items()}
        own = {thing: [a for a in held if a[0] in members] for thing, held in steps.items()}
        assert cells_of(group) == first_actions(own)
        has = {n: {t for t in steps if n in dict(steps[t])} for n in everyone - set(members)}
        assert group["has"] == {n: its for n, its in has.items() if len(its) >= group["least"]}


@settings(max_examples=40)
@given(small_actions(), windows)
def test_the_grid_of_a_clique_has_what_its_members_share(report, rows, window):
    ask(rows, window, find="cliques", min_size=2, report=report)
    for group in groups_of(report):
        assert cells_of(group) == first_actions(shared_actions(rows, group["members"], window))


@pytest.mark.parametrize(
    "question",
    [
        {"find": "communities", "min_size": 6},
        {"find": "biclique", "top": 2},
        {"by": "10s", "top": 2},
    ],
)
def test_both_engines_make_the_same_page(spark, report, question):
    rows, pages = random_actions(3, nodes=25, things=15, rows=200), []
    for engine in ("spark", "local"):
        ask(rows, 3, **question, engine=engine, report=report)
        pages.append(data_of(report))
    assert pages[0] == pages[1]
    assert any(group["outsiders"] for group in pages[0]["groups"])


def people():
    graph = cliques_of("zyxw", "wba")
    for node, city in zip("zyxwba", ["Oslo", "Oslo", "Oslo", "Rome", "Rome", "Rome"], strict=True):
        graph.nodes[node].update(City=city, age=ord(node))
    return graph


@pytest.mark.parametrize("source", ["networkx", "igraph", "graphml", "gexf", "gml", "nodes"])
def test_common_properties_come_from_every_source(report, tmp_path, source):
    graph, options = people(), {}
    if source == "igraph":
        graph = igraph.Graph.from_networkx(graph)
    elif source == "nodes":
        table = pandas.DataFrame([{"name": n} | own for n, own in graph.nodes(data=True)])
        table.to_csv(tmp_path / "people.csv", index=False)
        graph, options = list(graph.edges), {"nodes": str(tmp_path / "people.csv")}
    elif source != "networkx":
        getattr(nx, f"write_{source}")(graph, graph := tmp_path / f"people.{source}")
    max_clique(graph, **options, report=report)
    assert data_of(report)["groups"][0]["traits"] == [["City", "Oslo", 3]]


def test_properties_stay_with_their_nodes_when_those_are_numbered_anew(report):
    graph = nx.Graph([(node, thing) for node in "bdf" for thing in "ace"] + [("?", "a")])
    for node in graph:
        graph.nodes[node].update(bipartite=node in "ace", shade="dark" if node in "bd" else node)
    max_clique(graph, via="target", find="biclique", missing=["?"], report=report)
    assert ["shade", "dark", 2] in data_of(report)["groups"][0]["traits"]
