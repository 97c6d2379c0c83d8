"""A request that asks an analysis's own question again."""

import json
from dataclasses import replace

import networkx as nx
import pytest

from neo4j_plugin import Projection, WriteOptions
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import SupersededError
from neo4j_plugin.options import Request
from neo4j_plugin.pipeline.attempts import carry_out, search_with_retry
from neo4j_plugin.pipeline.publish_stage import publish_result
from neo4j_plugin.pipeline.run import open_run
from neo4j_plugin.requests.message import message_of
from neo4j_plugin.store.publishing.groups import publish_groups
from neo4j_plugin.store.refresh import repeatable_options
from pmgp_core import InputError, PmgpError, SearchOptions
from tests.graphs import cliques_of

PEOPLE = {"labels": ("Person",)}
LATEST = "MATCH (:PmgpAnalysis)-[:LATEST]->(run) RETURN properties(run)"


def grow(db):
    """Let e join the clique abcd."""
    for member in "abc":
        db.link(member, "e")


def test_a_refresh_says_who_left_and_who_joined(db):
    db.put(nx.les_miserables_graph())
    # Two cliques tie, and the stored one stays for as long as it is a best one.
    db.analyse(projection=PEOPLE, search={"containing": ("Grantaire",)})
    db.analyse(projection=PEOPLE)
    db.unlink("Grantaire", "Prouvaire")
    result = db.answer({"analysis": "default"})
    assert (sorted(result.left), sorted(result.joined)) == (
        ["Grantaire", "Prouvaire"],
        ["Mabeuf", "Marius"],
    )
    assert "run, Grantaire and Prouvaire left, and Mabeuf and Marius joined." in message_of(result)
    assert db.ready("changes") == [
        ("joined", "Mabeuf"), ("joined", "Marius"), ("left", "Grantaire"), ("left", "Prouvaire"),
    ]  # fmt: skip
    db.assert_up_to_date()


def test_the_analysis_stays_as_the_operator_asked_for_it(db, tmp_path):
    db.put(cliques_of("abcd", "def", "xyz"))
    search = {"find": "communities", "keep": 2, "per_node": True, "threads": 1, "time_limit": 9000}
    asked = {"projection": PEOPLE, "search": search, "result_label": "Circle", "keep_runs": 2}
    files = {"report": "a.html", "groups": "a.csv", "graph_file": "a.gexf"}
    db.analyse(**asked, **{option: str(tmp_path / name) for option, name in files.items()})
    before = db.one(LATEST)
    for name in files.values():
        (tmp_path / name).unlink()
    assert "Nothing has changed since the last run." in message_of(db.answer({}))

    grow(db)
    assert (
        db.answer({"labels": "Person", "find": "communities", "minSize": 3}).compared == "last run"
    )
    db.unlink("x", "y")
    assert len(db.answer({"refresh": True, "keep": 2}).found) == 1
    after = db.one(LATEST)
    assert (after["number"], after["options"]) == (3, before["options"])
    assert db("MATCH (run:PmgpRun) RETURN run.number ORDER BY run.number") == [(2,), (3,)]
    assert db.members("Circle") == set("abcdef")
    assert db.one("MATCH (row:PmgpSubgraph) RETURN count(row.largestClique)") == 9
    assert list(tmp_path.iterdir()) == []
    assert db.analyse(**asked).unchanged
    with pytest.raises(InputError, match="No request made the analysis 'default'"):
        db.answer({"containing": "x"})


def test_options_that_were_not_stored_are_worked_out(db):
    db.put(cliques_of("abcd", "def", "xyz"))
    asked = {"search": {"find": "cliques", "keep": 2}, "keep_runs": 1, "linked_subgraphs": 3}
    db.analyse(), db.analyse(**asked)
    stored = json.loads(db.one(LATEST)["options"])
    db("MATCH (run:PmgpRun) REMOVE run.options")
    grow(db)
    assert db.answer({}).joined == ["e"]
    assert json.loads(db.one(LATEST)["options"]) == stored | {"min_size": 3}
    assert not db.analyse(**asked).unchanged


def test_no_path_address_or_setting_is_stored():
    search = SearchOptions(master="spark://secret:1", spark_conf=("secret=1",), top=2)
    write = WriteOptions(report="a.html", groups="a.csv", staging="s3://a", force=True, keep_runs=5)
    assert json.loads(repeatable_options(Request(Projection(), search, write))) == {
        "top": 2,
        "keep_runs": 5,
    }


def test_what_a_refresh_may_not_do(db):
    db.put(cliques_of("abcd", "de"))
    db.analyse(projection=PEOPLE)
    db.analyse(analysis="closed", forbid_refresh=True)
    cyphers = {
        "where": "r.weight IS NULL",
        "node_where": "n.name <> 'z'",
        "cypher": "MATCH (source:Person)-[:KNOWS]->(target:Person) RETURN source, target",
    }
    for name, cypher in cyphers.items():
        db.analyse(analysis=name, projection={name: cypher})
    db.analyse(analysis="edited")
    edited = json.dumps({"report": "x.html"})
    db("MATCH (run:PmgpRun {analysis: 'edited'}) SET run.options = $text", text=edited)
    grow(db)
    before = db.everything()
    for properties, words in [
        ({"types": "KNOWS"}, "give only its name and `refresh: true`"),
        ({"refresh": False}, "none may change its question"),
        ({"refresh": True, "top": 2}, "cannot change 'top'"),
        ({"refresh": True, "timeLimit": 0.001}, "cannot change 'timeLimit'"),
        ({"labels": "Person", "shuffles": 9}, "cannot change 'shuffles'"),
        ({"analysis": "absent", "refresh": True}, "'absent' has no answer yet"),
        ({"analysis": "closed"}, "lets no request refresh the analysis 'closed'"),
        ({"analysis": "edited"}, "options that this pmgp cannot repeat"),
        *(({"analysis": name}, "holds Cypher") for name in cyphers),
    ]:
        with pytest.raises(InputError, match=words):
            db.answer(properties)
    with pytest.raises(InputError, match="lets no request refresh the analysis 'default'"):
        db.answer({}, forbid_refresh=True)
    assert db.everything() == before


def test_an_analyst_refreshes_an_analysis_of_their_own(db):
    db.put(cliques_of("abcd", "de"))
    db.answer({"analysis": "own", "containing": "e"})
    grow(db)
    result = db.answer({"analysis": "own", "refresh": True}, forbid_refresh=True)
    assert "Since the last run, a, b and c joined." in message_of(result)
    assert db.answer({"analysis": "own", "top": 2}).compared == "new question"


def test_an_answer_that_the_listeners_limit_cuts_is_not_stored(db):
    db.put(cliques_of("abcd", "de"))
    db.analyse(search={"time_limit": 9000})
    grow(db)

    def cut(run, exported):
        finding = search_with_retry(run, exported)
        return replace(finding, result=replace(finding.result, timed_out=True))

    with db.opened({}, time_limit=60) as run, pytest.raises(PmgpError, match="the 30 seconds"):
        carry_out(run, search=cut)
    assert run.request.search.time_limit == 30
    db.assert_whole_clique(4)


def test_a_refresh_does_not_bring_back_a_question_that_the_operator_has_changed(db):
    db.put(cliques_of("abcd", "de"))
    db.analyse()
    with db.opened({}) as run:
        db.analyse(search={"containing": ("e",)})
        with pytest.raises(SupersededError):
            carry_out(run)
    assert db.members() == set("de")


@pytest.mark.parametrize("moment", ["while it searches", "while it writes"])
def test_a_refresh_cannot_make_the_operators_run_fail(db, monkeypatch, moment):
    db.put(cliques_of("abcd", "de", "xyz"))
    db.analyse()
    grow(db)
    refreshed = []

    def after_a_refresh(step):
        def overtaken(*arguments):
            if not refreshed:
                monkeypatch.undo()
                refreshed.append(db.answer({}))
            return step(*arguments)

        return overtaken

    publish = after_a_refresh(publish_result) if "searches" in moment else publish_result
    where = "neo4j_plugin.pipeline.publish_stage.publish_groups"
    monkeypatch.setattr(where, after_a_refresh(publish_groups))
    request = Request(search=SearchOptions(engine="local", containing=("x",)))
    with open_run(Database(db.driver), request) as run:
        carry_out(run, publish=publish)
    assert (refreshed[0].joined, run.exports, db.members()) == (["e"], 2, set("xyz"))
