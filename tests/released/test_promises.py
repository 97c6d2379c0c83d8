"""What was released keeps working. `record.py` wrote each folder, at the commit of its name."""

import json
from pathlib import Path

import neo4j
import pytest
from neo4j.time import DateTime

from pmgp_core import InputError
from tests.database import TestDatabase
from tests.graphs import cliques_of, expected_metrics
from tests.released.record import FRIENDS, RUNS, interface, keys_of

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/interface.txt"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def recorded(release):
    def with_moments(value):
        return DateTime.from_iso_format(value["datetime"]) if "datetime" in value else value

    return json.loads((release / "stored.json").read_text("utf-8"), object_hook=with_moments)


def restore(db, stored):
    """With the same ids, which a new database gives out in order."""
    count = stored["nodes"][-1][0] + 1
    assert db("UNWIND range(1, $n) AS i CREATE (n) RETURN id(n)", n=count) == [
        (node,) for node in range(count)
    ]
    db("MATCH (n) WHERE NOT id(n) IN $kept DELETE n", kept=[node for node, *_ in stored["nodes"]])
    db(
        "UNWIND $nodes AS node MATCH (n) WHERE id(n) = node[0] SET n = node[2], n:$(node[1])",
        nodes=stored["nodes"],
    )
    db(
        "UNWIND $links AS link MATCH (a) WHERE id(a) = link[0] MATCH (b) WHERE id(b) = link[2] "
        "CREATE (a)-[r:$(link[1])]->(b) SET r = link[3]",
        links=stored["relationships"],
    )
    for (statement,) in stored["constraints"]:
        db(statement)


def ready_queries(release):
    files = sorted(release.rglob("*.cypher"), key=lambda file: int(file.name.split("-")[0]))
    return [file.read_text("utf-8") for file in files]


def without_element_ids(shown):
    """They begin with the id of the database."""
    prefix = shown.get("groups", shown["cliques"])[0][0].rpartition(":")[0]
    return json.loads(json.dumps(shown).replace(prefix, ""))


def assert_is_refreshed_as_it_was_asked(db, analyses):
    """A release that did not store all options still has them repeated, from what it left."""
    expected = {
        "strong": {"top": 2, "per_node": True},
        "cliques": {"find": "cliques", "min_size": 3, "keep": 2},
        "circles": {"find": "communities", "min_size": 3},
        "near": {"find": "near-clique", "may_miss": 1, "subgraphs": False},
        "shared": {"subgraphs": False},
        "article": {"method": "psgp-smc", "subgraphs": False},
        "spark": {},
    }
    with pytest.raises(InputError, match="holds Cypher"):
        db.answer({"analysis": "asked"})
    db("MATCH (:Person {name: 'a'})-[r:KNOWS]->(:Person {name: 'e'}) SET r.weight = 5")
    for name in expected.keys() & analyses:
        result = db.answer({"analysis": name})
        options = db.one("MATCH (run:PmgpRun {id: $id}) RETURN run.options", id=result.run_id)
        assert (result.compared, json.loads(options)) == ("last run", expected[name]), name
    assert db.members("Strong") and db("MATCH (a:PmgpAnalysis {requested: true}) RETURN a") == []


def test_every_name_and_option_is_still_there(release):
    assert (
        set((release / "interface.txt").read_text("utf-8").splitlines()) - set(interface()) == set()
    )


@pytest.mark.usefixtures("prefect_api", "spark")
def test_every_key_of_the_json_is_still_there(release, db, pmgp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("friends.csv").write_text(FRIENDS)
    keys = recorded(release)["keys"]
    commands = dict.fromkeys(key.partition(":")[0] for key in keys)
    printed = {key for c in commands for key in keys_of(c, pmgp(*c.split(), "--json").json)}
    assert set(keys) - printed == set()


@pytest.mark.usefixtures("prefect_api")
@pytest.mark.services
def test_what_it_stored_is_shown_repeated_and_cleared(release, pmgp, tmp_path, monkeypatch):
    stored = recorded(release)
    monkeypatch.setenv("PMGP_HOME", str(tmp_path))
    monkeypatch.delenv("PMGP_NEO4J_VERSION", raising=False)
    (tmp_path / "neo4j").mkdir()
    (tmp_path / "neo4j" / "server.json").write_text(json.dumps(stored["server"][0]))
    try:
        uri = pmgp("neo4j", "start", "--json").json["uri"]
        auth = ("neo4j", stored["server"][0]["password"])
        with neo4j.GraphDatabase.driver(uri, auth=auth, notifications_min_severity="OFF") as driver:
            db = TestDatabase(driver)
            restore(db, stored)
            for analysis, then in stored["shown"]:
                now = pmgp("show", "--analysis", analysis, "--json").json
                assert without_element_ids(then).items() <= without_element_ids(now).items()
                repeat = pmgp("run", "--analysis", analysis, *RUNS[analysis], "--json").json
                assert (repeat["unchanged"], repeat["cliques"]) == (True, now["cliques"])
                assert repeat["changes"] == []
            assert db("MATCH (g:PmgpClique|PmgpGroup) RETURN DISTINCT g.id = g.rank") == [(True,)]
            assert db.ready("changes", "strong") == [
                ("joined", name) for name in sorted(db.members("Strong"))
            ]
            assert db.ready("near-misses") == [("e", 2, ["a", "d"]), ("f", 2, ["b", "c"])]
            db.link("a", "e")
            changed = pmgp("run", *RUNS["default"], "--json").json
            assert (changed["unchanged"], changed["joined"], changed["left"]) == (False, [], [])
            assert (changed["changes"], changed["found"][0]["id"]) == ([], 1)
            db.assert_up_to_date()
            assert_is_refreshed_as_it_was_asked(db, [name for name, _ in stored["shown"]])
            db.unlink("a", "e")
            assert pmgp("clear", "--all").status == 0
            nodes, links, constraints, _ = db.everything()
    finally:
        pmgp("neo4j", "stop")
    users = [
        (node, ["Person"], values) for node, labels, values in stored["nodes"] if "Person" in labels
    ]
    assert (nodes, constraints) == (users, [])
    assert [list(link[1:]) for link in links] == [
        link for link in stored["relationships"] if link[1] == "KNOWS"
    ]


def test_its_ready_queries_still_give_their_answers(release, db):
    graph = cliques_of("abcd", "wxyz", ["Valjean", "a", "b", "c"], "eab", "fa")
    db.put(graph)
    db("MATCH (f {name: 'f'}), (b {name: 'b'}) CREATE (f)-[:HATES]->(b)")
    options = {"projection": {"types": ("KNOWS",)}}
    db.analyse(search={"containing": ("Valjean",)}, **options)
    db("MATCH (run:PmgpRun) SET run.containing = ['g']")  # as if g had been in that group
    db.link("d", "Valjean")
    db("CREATE (:Person {name: 'g'})")
    for member in "abcd":
        db.link("g", member)
    db.unlink("c", "Valjean")
    db.analyse(search={"containing": ("g",), "per_node": True}, **options)
    db("MATCH ()-[r:HATES]->() DELETE r")
    name_of = dict(db("MATCH (n:Person) RETURN id(n), n.name"))
    metrics = {name_of[node]: row for node, row in expected_metrics(db.graph()).items()}
    db(
        "MATCH (f {name: 'f'}), (b {name: 'b'}), (c {name: 'c'}) "
        "CREATE (b)<-[:HATES]-(f)-[:HATES]->(c)"
    )

    clique, members, near, changes, history, densest, largest, person = (
        db(query, analysis="default") for query in ready_queries(release)[:8]
    )
    assert {member["name"] for member, _, _ in clique} == set("abcdg")
    assert len([link for _, link, _ in clique if link is not None]) == 10
    assert members == [(1, name, metrics[name]["size"]) for name in "abcdg"]
    assert [(name, missing, sorted(others)) for name, missing, others in near] == [
        ("Valjean", 2, ["c", "g"])
    ]
    assert changes == [("joined", "d"), ("joined", "g"), ("left", "Valjean")]
    assert [(number, size) for number, _, size, *_ in history] == [(1, 4), (2, 5)]
    assert densest == [(name, 1, 5) for name in sorted(metrics) if metrics[name]["size"] >= 5]
    by_size = sorted(metrics, key=lambda name: (-metrics[name]["size"], name))[:10]
    assert [row[:2] for row in largest] == [(name, metrics[name]["size"]) for name in by_size]
    [(*own, linked)] = person
    assert (own, sorted(linked)) == (["Valjean", 4, 1, 4, 4], ["Valjean", "a", "b", "d"])


def test_the_ready_queries_on_other_groups_and_requests_still_give_their_answers(db):
    groups, bridges, missing, since, analyses, requests, listening = ready_queries(
        Path(__file__).parent / "5b0bd33"
    )[8:]
    db.put(cliques_of("abcd", "bcde", "efg"))
    db.analyse(analysis="circles", search={"find": "communities"})
    db.analyse(analysis="near", search={"find": "near-clique"})
    db.ask(analysis="mine")
    drawn = [(group["rank"], member["name"]) for group, _, member in db(groups, analysis="circles")]
    assert sorted(drawn) == [(1, name) for name in "abcde"] + [(2, name) for name in "efg"]
    assert db(bridges, analysis="circles") == [("e", 2, [1, 2])]
    assert [sorted(pair) for pair in db(missing, analysis="near")] == [["a", "e"]]
    assert [row[2:] for row in db(since, analysis="near")] == [("joined", name) for name in "abcde"]
    assert [row[:4] for row in db(analyses)] == [
        ("circles", "communities", 5, True),
        ("near", "near-clique", 5, True),
    ]
    assert (db(requests), db(listening)) == ([("mine", "waiting", None)], [(False,)])
