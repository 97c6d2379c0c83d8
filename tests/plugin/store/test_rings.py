"""Times, bicliques, evidence and chance in the database."""

from datetime import UTC, datetime

import pytest

from neo4j_plugin.options import ListenOptions
from neo4j_plugin.pipeline import attempts
from neo4j_plugin.requests.reading import read_request
from pmgp_core import InputError
from pmgp_core.result import facts
from tests.actions import ask, bicliques, graph_of, random_actions
from tests.core.graph.test_link_rules import assert_answers
from tests.reports import outsiders_of

ACTS = {"labels": ("Account",), "via": ("DID",), "time": "at"}
RING = [(node, thing, 100 * place) for node in "abc" for place, thing in enumerate("wxyz")]
AROUND = [("d", "w", 5), ("d", "x", 105), ("d", "y", 999), ("e", "v", 0), ("f", "v", 0)]
SECOND = [(node, thing, 7) for node in "ef" for thing in "tu"]


def put_actions(db, rows, time="row[2]"):
    db(
        "UNWIND $rows AS row MERGE (a:Account {name: row[0]}) MERGE (t:Thing {name: row[1]}) "
        f"CREATE (a)-[:DID {{at: {time}}}]->(t)",
        rows=list(map(list, rows)),
    )


def named(result):
    return result.renamed(result.name_of)


@pytest.mark.usefixtures("either_path")
def test_the_link_rules_with_time(db):
    put_actions(db, rows := random_actions(5, nodes=14, things=9, rows=110, gaps=0.1))
    for window, rule in (
        (3, {}),
        (8, {"min_count": 2, "min_jaccard": 0.25, "via_limit": 9}),
        (None, {"min_jaccard": 0.6, "via_limit": 9}),
    ):
        within = {"within": None if window is None else f"{window}s"}
        result = db.analyse(projection=ACTS | rule | within, subgraphs=False)
        assert result.size > 1
        assert_answers(named(result), graph_of(rows, window, **rule))
        [ours], [theirs] = (
            result.found,
            ask(rows, window, containing=named(result).clique, **rule).found,
        )
        assert (ours.things, ours.first, ours.last) == (theirs.things, theirs.first, theirs.last)


def test_lockstep_and_shuffles_on_spark(db, spark):
    put_actions(db, rows := random_actions(6, nodes=9, things=8, rows=120))
    asked = {"find": "biclique", "shuffles": 5}
    ours, local = (
        db.analyse(projection=ACTS | {"within": "6s"}, search=asked | {"engine": engine})
        for engine in ("spark", "local")
    )
    assert (ours.value, ours.chance) == (max(bicliques(rows, 6).values()), local.chance)


@pytest.mark.parametrize(
    "time",
    [
        "toFloat(row[2])",
        "datetime({epochSeconds: row[2], timezone: 'Asia/Tokyo'})",
        "localdatetime({datetime: datetime({epochSeconds: row[2]})})",
        "toString(datetime({epochSeconds: row[2]}))",
    ],
)
def test_every_type_of_time(db, time):
    start = 1_600_000_020
    put_actions(db, [("a", "x", start), ("b", "x", start + 60), ("c", "x", start + 121)], time)
    [group] = db.analyse(projection=ACTS | {"within": "1m"}).found
    assert sorted(group.members) == ["a", "b"]
    assert (group.first.timestamp(), group.last.timestamp()) == (start, start + 60)


def test_dates_and_doubtful_texts(db):
    put_actions(db, [("a", "x", "2021-02-01"), ("b", "x", "2021-02-02")], "date(row[2])")
    assert db.analyse(projection=ACTS | {"within": "1d"}).size == 2
    db.wipe()
    put_actions(db, [("a", "x", "01/02/2021"), ("b", "x", "02/02/2021")])
    with pytest.raises(InputError, match="either way round"):
        db.analyse(projection=ACTS)
    with pytest.raises(InputError, match="no property 'when'"):
        db.analyse(projection=ACTS | {"time": "when"})
    # The live check reads only the members' rows, which do not show the order.
    put_actions(db, [("c", "y", "13/02/2021")])
    [group] = db.analyse(projection=ACTS | {"within": "1d"}).found
    assert (group.size, group.first) == (2, datetime(2021, 2, 1, tzinfo=UTC))


def test_rings_are_stored_shown_drawn_and_cleared(db, pmgp, tmp_path):
    put_actions(db, RING + AROUND + SECOND)
    before = db.everything()[:2]
    asked = {"projection": ACTS | {"within": "10s"}, "search": {"find": "biclique", "top": 3}}
    asked["search"] |= {"shuffles": 19}
    result = db.analyse(**asked)
    stored = db(
        "MATCH (g:PmgpGroup {kind: 'biclique'}) RETURN g.value, g.pValue, g.last.epochSeconds, "
        "[(n)-[:IN_GROUP]->(g) | n.name], [(t)-[:SHARED_IN]->(g) | t.name] ORDER BY g.rank"
    )
    assert [(*row[:3], *map(set, row[3:])) for row in stored] == [
        (12, 0.05, 300, set("abc"), set("wxyz")),
        (6, result.found[1].p_value, 7, set("ef"), set("tuv")),
    ]
    assert db.rows() == {}
    drawn = {(member["name"], thing["name"]) for member, _, thing, *_ in db.ready("ring")}
    assert drawn == {row[:2] for row in RING}
    assert len([link for _, link, *_ in db.ready("clique") if link is not None]) == 12
    assert [(rank, p, set(names)) for rank, _, p, _, names, *_ in db.ready("suspects")] == [
        (group.rank, group.p_value, set(group.members)) for group in result.found
    ]
    assert [(name, set(lacked)) for name, _, lacked in db.ready("near-misses")] == [
        ("d", set("yz"))
    ]

    repeat = db.analyse(**asked)
    shown = pmgp("show", "--json", "--report", report := tmp_path / "ring.html").json
    assert repeat.unchanged
    for key in ("found", "chance", "via", "value", "min_things", "missing_times"):
        assert shown[key] == repeat.to_dict()[key] == result.to_dict()[key]
    assert outsiders_of(report) == {"d": {"w", "x"}}
    assert dict(facts(repeat))["Chance"].startswith("larger than in all of 19")

    db("MATCH (:Thing {name: 'u'})-[shared:SHARED_IN]->() DELETE shared")
    assert not db.analyse(**asked).unchanged
    db("MATCH (:Account {name: 'a'})-[act]->(:Thing {name: 'z'}) SET act.at = 0")
    assert db.analyse(**asked).value == 9
    db("MATCH (:Account {name: 'a'})-[act]->(:Thing {name: 'z'}) SET act.at = 300")
    assert pmgp("clear").status == 0
    assert db.everything()[:2] == before


def test_a_later_question_does_not_see_what_a_ring_stored(db):
    put_actions(db, RING)
    db("MATCH (a {name: 'a'}), (t {name: 'w'}) CREATE (a)-[:SHARED_IN]->(t)")
    questions = {}, {"via": ("SHARED_IN",)}, {"cypher": "MATCH (source)--(target) RETURN *"}

    def sizes():
        results = (db.analyse(projection=each, dry_run=True) for each in questions)
        return [(result.nodes, result.edges) for result in results]

    before = sizes()
    db.analyse(projection=ACTS, search={"find": "biclique"})
    assert sizes() == before == [(7, 12), (1, 0), (7, 12)]


@pytest.mark.parametrize(
    ("rule", "find", "change", "value"),
    [
        ({"within": "10s"}, "biclique", "SET act.at = 50", 9),
        ({}, "biclique", "WITH endNode(act) AS thing DETACH DELETE thing", 9),
        ({"within": "10s", "min_count": 4}, "clique", "SET act.at = 50", 2),
        ({"min_jaccard": 1}, "clique", "CREATE (a)-[:DID]->(:Thing)", 2),
    ],
)
def test_the_live_check_obeys_the_same_rules(db, monkeypatch, rule, find, change, value):
    put_actions(db, RING)
    search, changes = attempts.search_graph, [change]

    def search_and_change(*given):
        finding = search(*given)
        if changes:
            db(f"MATCH (a:Account {{name: 'a'}})-[act]->(:Thing {{name: 'w'}}) {changes.pop()}")
        return finding

    monkeypatch.setattr(attempts, "search_graph", search_and_change)
    assert db.analyse(projection=ACTS | rule, search={"find": find}).value == value


def test_a_request_can_ask_for_rings():
    given = {"via": "DID", "time": "at", "within": "1h", "find": "biclique", "minThings": 3}
    request = read_request(given | {"shuffles": 99}, ListenOptions())
    assert (request.projection.window, request.search.least_things) == (3600 * 10**6, 3)
    assert request.search.shuffles == 99
