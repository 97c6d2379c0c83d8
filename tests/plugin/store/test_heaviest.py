"""The heaviest clique in the database."""

import networkx as nx
import pytest

from neo4j_plugin.pipeline import attempts
from pmgp_core import InputError
from tests.graphs import cliques_of
from tests.reports import data_of
from tests.weights import BY, assert_heaviest, assert_top, weighed

either = pytest.mark.parametrize("by", BY)
SET_WEIGHTS = "MATCH (n:Person {name: 'a'})-[r:KNOWS]-({name: 'b'}) SET n.w = $w, r.w = $w"


def put(db, graph):
    db.put(graph)
    db(
        "UNWIND $rows AS row MATCH (n:Person {name: row[0]}) SET n.w = row[1]",
        rows=list(map(list, graph.nodes(data="w"))),
    )
    return graph


def put_two_groups(db):
    """By either weight, `ab` has 5 or 6, and the triangle 4.5."""
    graph = cliques_of("ab", "xyz")
    for *_, attributes in (*graph.nodes(data=True), *graph.edges(data=True)):
        attributes["w"] = 1.5
    graph["a"]["b"]["w"], graph.nodes["a"]["w"], graph.nodes["b"]["w"] = 5, 5, 1
    put(db, graph)


def analyse(db, by, rule=None, search=None, **write):
    own, rule = ({}, BY[by] | (rule or {})) if by == "links" else (BY[by], rule)
    return db.analyse(projection=rule, search={"find": "heaviest"} | own | (search or {}), **write)


@either
def test_it_is_stored_shown_and_found_unchanged(db, pmgp, tmp_path, by):
    graph = put(db, weighed(nx.relabel_nodes(nx.gnp_random_graph(25, 0.5, 1), str), "tenths"))
    result = analyse(db, by, search=(asked := {"top": 2, "shuffles": 9}))
    assert_top(result.renamed(result.name_of), graph, by, 2)
    assert db.members() == set(map(result.name_of, result.members))
    stored = db("MATCH (c:PmgpClique) RETURN c.value ORDER BY c.rank")
    assert stored == [(group.value,) for group in result.found]
    repeat = analyse(db, by, search=asked)
    shown = pmgp("show", "--json", "--report", report := tmp_path / "report.html").json
    assert repeat.unchanged
    for key in ("found", "value", "upper_bound", "chance", "weights", "node_weight"):
        assert shown[key] == repeat.to_dict()[key] == result.to_dict()[key]
    assert f"{by.replace('members', 'nodes')[:-1]}_weights" in data_of(report)["groups"][0]


@either
def test_on_spark(db, spark, by):
    graph = put(db, weighed(nx.relabel_nodes(nx.gnp_random_graph(25, 0.5, 2), str), "spread"))
    result = analyse(db, by, search={"engine": "spark"})
    assert_heaviest(result.renamed(result.name_of), graph, by)


@either
def test_a_new_weight_is_a_change(db, by):
    put_two_groups(db)
    rule = {"min_weight": 1} if by == "links" else {}
    assert analyse(db, by, rule).size == 2
    db(SET_WEIGHTS, w=2)
    result = analyse(db, by, rule)
    assert (result.value, [change.kind for change in result.changes]) == (4.5, ["new"])


def test_weighing_the_members_is_another_question(db):
    put_two_groups(db)
    db.analyse(search={"find": "heaviest"})
    assert analyse(db, "members").compared == "new question"
    assert db.analyse(search={"find": "heaviest"}).compared == "new question"


@either
def test_the_live_check_sees_a_new_value(db, monkeypatch, by):
    put_two_groups(db)
    search, weights = attempts.search_graph, [7]

    def search_and_change(*given):
        finding = search(*given)
        if weights:
            db(SET_WEIGHTS, w=weights.pop())
        return finding

    monkeypatch.setattr(attempts, "search_graph", search_and_change)
    assert analyse(db, by).value == (7 if by == "links" else 8)


@either
def test_odd_weights(db, by):
    put_two_groups(db)
    for odd in (-1, float("inf")):
        db(SET_WEIGHTS, w=odd)
        with pytest.raises(InputError, match="finite and not negative"):
            analyse(db, by)
    assert analyse(db, "links", {"filter": ("w < 1e+99",)}).value == 4.5
    db(SET_WEIGHTS, w="text")
    result = analyse(db, by)
    assert (result.value, result.missing_weights) == (4.5, 1)


def test_counts_of_relationships_of_things_and_of_a_querys_rows(db):
    db.put_films({"One": "ab", "Two": "ab", "Three": "ab", "Four": "ab", "Five": "xyz"})
    cypher = "MATCH (source)-->()<--(target) WHERE source.name < target.name RETURN source, target"
    for rule in ({"via": ("ACTED_IN",), "labels": ("Person",)}, {"cypher": cypher}):
        assert db.analyse(projection=rule, search={"find": "heaviest"}).value == 4
    db.link("x", "y")
    db.link("y", "x")
    assert db.analyse(projection={"types": ("KNOWS",)}, search={"find": "heaviest"}).value == 2


def test_periods(db):
    put_two_groups(db)
    db("MATCH (n)-[r]->() SET r.at = CASE WHEN n.name IN ['a', 'b'] THEN 0 ELSE 86400 END")
    for by, values in (("links", [5, 4.5]), ("members", [6, 4.5])):
        result = analyse(db, by, {"time": "at", "by": "day"})
        assert [period.value for period in result.periods] == values


def test_a_request_and_its_refresh(db):
    put_two_groups(db)
    assert db.answer({"find": "heaviest", "weight": "w", "analysis": "links"}).value == 5
    assert db.answer({"find": "heaviest", "nodeWeight": "w", "analysis": "nodes"}).value == 6
    db(SET_WEIGHTS, w=9)
    assert db.answer({"refresh": True, "analysis": "nodes"}).value == 10


def test_the_value_is_not_known_once_a_member_is_deleted(db, pmgp):
    db.put(cliques_of("abc"))
    assert db.analyse(search={"find": "heaviest"}).value == 3
    db("MATCH (n {name: 'a'}) DETACH DELETE n")
    assert pmgp("show", "--json").json["proven_optimal"] is False
