"""The link rules on a database of people and things."""

import random
from itertools import cycle, product

import networkx as nx
import pytest

from neo4j_plugin.errors import GraphChangedError
from neo4j_plugin.options import ListenOptions
from neo4j_plugin.pipeline import attempts
from neo4j_plugin.requests.reading import read_request
from pmgp_core import InputError, PmgpError, max_clique
from tests.core.read.test_one_path import RATINGS
from tests.graphs import clique_number, cliques_of, is_clique
from tests.rules import every_rule, graph_under

FILTERS = [
    {"labels": labels, "where": where, "node_where": node_where}
    for labels, where, node_where in product(
        [(), ("Person",)], [None, "r.book = 1"], [None, "n.active"]
    )
]
CASES = list(product(every_rule(), FILTERS))


def put_random(db, seed):
    chance = random.Random(seed)
    nodes = {f"n{n}": chance.choice([True, True, True, False, None]) for n in range(16)}
    links = [
        [
            *chance.choices(list(nodes), k=2),
            kind,
            chance.choice([None, 1, 2, 3, 5]),
            chance.choice([1, 1, 1, 2, None]),
        ]
        for kind in ["CALLED"] * 500 + ["USED"] * 70 + ["FOUND_IN"] * 20
    ]
    labels = {name: "Person" if place < 11 else "Device" for place, name in enumerate(nodes)}
    for label in ("Person", "Device"):
        db(
            f"UNWIND $nodes AS n CREATE (:{label} {{name: n[0], active: n[1]}})",
            nodes=[[name, active] for name, active in nodes.items() if labels[name] == label],
        )
    for kind in ("CALLED", "USED", "FOUND_IN"):
        db(
            "UNWIND $links AS l MATCH (a {name: l[0]}), (b {name: l[1]}) "
            f"CREATE (a)-[:{kind} {{w: l[3], book: l[4]}}]->(b)",
            links=[link for link in links if link[2] == kind],
        )
    return {name: (labels[name], active) for name, active in nodes.items()}, links


def check(db, data, rule, chosen, engine):
    (nodes, links), kinds = data, ("USED", "FOUND_IN") if "via" in rule else ("CALLED",)
    rows = [
        (a, b, w)
        for a, b, kind, w, book in links
        if kind in kinds and (book == 1 or not chosen["where"])
    ]
    nodes = {
        name
        for name, (label, active) in nodes.items()
        if (label == "Person" or not chosen["labels"]) and (active or not chosen["node_where"])
    }
    if "via" in rule:
        nodes &= nodes if chosen["labels"] else {a for a, _, _ in rows}
        rows = [row for a, b, w in rows for row in ((a, b, w), (b, a, w)) if row[0] in nodes]
    else:
        rows = [row for row in rows if nodes.issuperset(row[:2])]
    graph = graph_under(nodes, rows, **rule)
    projection = rule | chosen | {"via" if "via" in rule else "types": kinds}
    for is_repeat in (False, True):
        result = db.analyse(projection=projection, search={"engine": engine})
        assert (result.nodes, result.edges) == (len(graph), graph.number_of_edges()), projection
        assert (result.size, result.unchanged) == (clique_number(graph), is_repeat), projection
        assert is_clique(graph, db.members())


def test_some_combinations(db, either_path):
    data = put_random(db, 0)
    for rule, chosen in CASES[7::38]:
        check(db, data, rule, chosen, "local")


def test_some_combinations_on_spark(db, spark):
    data = put_random(db, 0)
    for rule, chosen in CASES[47::140]:
        check(db, data, rule, chosen, "spark")


@pytest.mark.slow
def test_every_combination(db, either_path):
    data = put_random(db, 1)
    for rule, chosen in CASES:
        check(db, data, rule, chosen, "local")


@pytest.mark.slow
def test_every_rule_on_spark(db, spark):
    """The filters apply before any engine, so each rule takes just one of them."""
    data = put_random(db, 1)
    for rule, chosen in zip(every_rule(), cycle(FILTERS)):
        check(db, data, rule, chosen, "spark")


@pytest.mark.parametrize("rule", [{}, {"via_limit": 30}, {"labels": ("Person",)}])
def test_a_predicate_captures_no_variable_of_ours(db, either_path, rule):
    graph = nx.les_miserables_graph()
    db.put(graph)
    few = [node for node in graph if graph.degree[node] < 10]
    said = {"node_where": f"n.name IN {few}", "where": "r.weight > 0"}
    counted = {
        "node_where": "COUNT { (n)-[r:KNOWS]-() } < 10",
        "where": "COUNT { (n)-[r]->(weight) } = 1",
    }
    one, other = (db.analyse(projection={"via": ("KNOWS",), **rule, **p}) for p in (said, counted))
    assert (one.nodes, one.edges, one.size) == (other.nodes, other.edges, other.size)
    assert one.size > 8


def put_cast(db):
    db(
        "UNWIND $films AS film CREATE (m:Movie {title: film[0]}) WITH m, film "
        "UNWIND film[1] AS name MERGE (p:Person {name: name}) CREATE (p)-[:ACTED_IN {fee: 1}]->(m)",
        films=[["Up", list("abc")], ["Jaws", list("abd")], ["Big", list("cd")]],
    )


def test_the_dead_end_names_the_way_out(db, pmgp):
    put_cast(db)
    mixed, way_out = db.analyse().notes
    assert "Movie, Person" in mixed
    stuck = db.analyse(projection={"labels": ("Person",), "types": ("ACTED_IN",)})
    assert (stuck.size, stuck.notes[1:]) == (1, [way_out])
    assert way_out.endswith("`labels=('Person',)` and `via=('ACTED_IN',)`")
    result = db.analyse(projection={"labels": ("Person",), "via": ("ACTED_IN",)})
    assert (db.members(), result.notes) == (set("abcd"), [])
    assert result.via.things == {"Up": 3, "Jaws": 3, "Big": 2}
    assert "Person nodes sharing a thing by ACTED_IN" in pmgp("show").out
    assert pmgp("show", "--json").json["via"]["things"] == result.via.things


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ({"min_count": 2}, "MATCH ({name: 'a'})-[r]->({title: 'Up'}) DELETE r"),
        ({"via_limit": 3}, "MATCH (m {title: 'Up'}) CREATE (:Person {name: 'e'})-[:ACTED_IN]->(m)"),
        ({"filter": ("fee = 1",)}, "MATCH ()-[r]->({title: 'Big'}) SET r.fee = 2"),
        ({"where": "r.fee = 1"}, "MATCH ()-[r]->({title: 'Big'}) SET r.fee = 2"),
        ({"node_where": "n.name < 'x'"}, "MATCH (n {name: 'a'}) SET n.name = 'z'"),
    ],
)
def test_the_rules_count_in_the_check_before_publishing(db, monkeypatch, rule, change):
    put_cast(db)
    searched = attempts.carry_out.__defaults__[1]

    def search_then_change(run, exported):
        return (searched(run, exported), db(change))[0]

    export, _, publish = attempts.carry_out.__defaults__
    monkeypatch.setattr(attempts.carry_out, "__defaults__", (export, search_then_change, publish))
    monkeypatch.setattr(attempts, "ATTEMPTS", 1)
    with pytest.raises(PmgpError) as raised:
        db.analyse(projection={"via": ("ACTED_IN",), **rule})
    assert isinstance(raised.value.__cause__, GraphChangedError)


def test_a_filter_that_nothing_passes_says_so(db):
    put_cast(db)
    result = db.analyse(projection={"where": "r.fee = '1'"})
    assert (result.edges, result.notes[1]) == (0, "A date or a number never equals a text.")


@pytest.mark.parametrize("is_typed", [True, False], ids=["typed", "as text"])
def test_a_filter_is_the_same_for_a_file_and_a_database(db, pmgp, tmp_path, is_typed):
    hostile = "x' OR true //\\u0027 \\"
    (file := tmp_path / "ratings.csv").write_text(f"{RATINGS}d,e,2,,{hostile},\n")
    assert pmgp("load", file, "--all-columns").status == 0
    if not is_typed:
        db("MATCH ()-[r]->() SET r.rating = toString(r.rating), r.day = toString(r.day)")
    for conditions, edges in [
        (["rating != 5"], 3),
        (["day <= 2020-01-31", "sure = true"], 2),
        (["day > 2020-02-01T00:00+01:00"], 1),
        ([f"kind = {hostile}"], 1),
    ]:
        request = read_request({"filter": conditions}, ListenOptions())
        stored = db.analyse(projection=vars(request.projection), dry_run=True)
        assert (stored.nodes, stored.edges) == (5, edges), conditions
        assert max_clique(file, filter=conditions).edges == edges
    for condition, words in [("ratng > 1", "mean 'rating'"), ("kind > 1", "which is no number")]:
        with pytest.raises(InputError, match=words):
            db.analyse(projection={"filter": (condition,)})


def test_a_new_weight_is_a_change(db):
    db.put(nx.MultiDiGraph([(1, 2, {"w": 1}), (2, 1, {"w": 1})]))
    rule = {"weight": "w", "min_weight": 3, "combine": "sum"}
    assert db.analyse(projection=rule).size == 1
    db("MATCH ({name: 1})-[r:KNOWS]->() SET r.w = 2")
    assert db.analyse(projection=rule).size == 2


def test_a_typing_error_leaves_the_result(db):
    put_cast(db)
    db.analyse()
    before, ends = db.everything(), "RETURN source, target"
    for projection, words in [
        (
            {"cypher": f"MATCH (source:Persn)--(target) {ends}"},
            "no label 'Persn'. Did you mean 'Person'",
        ),
        ({"cypher": f"MATCH (source)-[:ACTED_IN|acted_inn]-(target) {ends}"}, "mean 'ACTED_IN'"),
        ({"cypher": f"MATCH (source)-[:Zzz]-(target) {ends}"}, "no relationship type 'Zzz'"),
        ({"cypher": f"MATCH (source {{nmae: 'a'}})--(target) {ends}"}, "no property 'nmae'"),
        ({"where": "r.feee > 0"}, "`where`: .* Did you mean 'fee'"),
        ({"where": "true) RETURN 1 UNION MATCH (r) WHERE (true"}, "brackets"),
        ({"node_where": "m.name = 'a'"}, "`node_where`: .*not defined"),
        ({"node_where": "n.name"}, "`node_where` failed on some data"),
        ({"via": ("ACTED",)}, "Did you mean 'ACTED_IN'"),
        ({"labels": ("Actor",)}, r"no label 'Actor'\. It has Movie, Person\.$"),
        ({"time": "zzz"}, r"no property 'zzz'\. Check the name\.$"),
        ({"key": "zzz"}, r"the property 'zzz'\. They have name, title\.$"),
        ({"key": "titel"}, "`key`: .* Did you mean 'title'"),
        ({"key": "title", "labels": ("Person",)}, "`key`: no node"),
    ]:
        with pytest.raises(InputError, match=words):
            db.analyse(projection=projection)
    assert db.everything() == before
    unused = f"MATCH (source)--(target) WHERE NOT source:Quarantined {ends}"
    assert db.analyse(projection={"cypher": unused}).edges == 8


def test_a_new_question_is_no_change_in_the_graph(db, pmgp):
    db.put(cliques_of("abc"))
    db.put(cliques_of("wxyz"), "Other")
    db.analyse()
    result = db.analyse(projection={"labels": ("Person",)})
    assert (result.joined, result.left) == ([], [])
    assert result.replaces == "any relationship, in either direction"
    db.unlink("a", "b")
    again = db.analyse(projection={"labels": ("Person",)}, search={"seed": 3})
    assert (again.replaces, len(again.left)) == (None, 1)
    assert db("MATCH (r:PmgpRun) RETURN r.newQuestion ORDER BY r.number") == [
        (True,),
        (True,),
        (False,),
    ]


def test_a_node_without_a_name_is_called_by_what_is_unique(db):
    db("CREATE CONSTRAINT iban FOR (a:Account) REQUIRE a.iban IS UNIQUE")
    try:
        db(
            "CREATE (a:Account {iban: 'DE1', id: 1})-[:PAID]->(:Shop {id: 7})-[:PAID]->"
            "(:Account {iban: 'DE2', name: 'Ann'})-[:PAID]->(a)"
        )
        result = db.analyse()
    finally:
        db("DROP CONSTRAINT iban")
    assert set(map(result.name_of, result.clique)) == {"DE1", "7", "Ann"}
