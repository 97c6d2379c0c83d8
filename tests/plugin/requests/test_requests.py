"""How a request is read, and the queue that listeners share."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from neo4j_plugin import Projection
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.options import ListenOptions
from neo4j_plugin.requests import queue
from neo4j_plugin.requests.queue import Queue
from neo4j_plugin.requests.reading import REQUEST, read_request
from pmgp_core import InputError
from pmgp_core.runtime.words.callers import speaking_to
from tests.graphs import cliques_of


def test_a_request_is_held_to_the_listeners_limits():
    listening = ListenOptions(time_limit=10, master="local[1]")
    given = {"labels": "Person", "minCount": 2, "containing": [7, "Ann"], "timeLimit": 99}
    request = read_request(given | {"maxMemory": 500, "status": "running"}, listening)
    assert request.projection == Projection(labels=("Person",), min_count=2)
    search = request.search
    assert (search.containing, search.time_limit, search.max_memory) == (("7", "Ann"), 5, 2)
    assert (search.engine, search.master) == ("auto", "local[1]")
    assert read_request({"engine": "local", "timeLimit": 1}, listening).search.time_limit == 1


@pytest.mark.parametrize(
    ("given", "words"),
    [
        *(
            ({name: "x"}, "cannot carry Cypher, paths or settings")
            for name in ("cypher", "where", "nodeWhere", "master", "sparkConf", "report", "staging")
        ),
        ({"resultLabel": "Admin"}, "cannot carry"),
        ({"groups": "out.csv"}, "cannot carry"),
        ({"graphFile": "out.csv"}, "cannot carry"),
        ({"forbidRefresh": False}, "cannot carry"),
        ({"refresh": "yes"}, "true or false"),
        ({"refesh": True}, "Did you mean 'refresh'"),
        ({"lables": ["Person"]}, "Did you mean 'labels'"),
        ({"min_count": 2}, "Did you mean 'minCount'"),
        ({"node_where": "true"}, "no property 'node_where'"),
        ({"colour": "red"}, "no property 'colour'. It may have analysis, by, "),
        ({"top": "3"}, "'top' must be a whole number"),
        ({"top": True}, "'top' must be a whole number"),
        ({"mutual": 1}, "true or false"),
        ({"labels": [1.5]}, "must be a text"),
        ({"analysis": 3}, "must be a text"),
        ({"top": 0}, "`top` must be a whole number above 0"),
        ({"timeLimit": float("nan")}, "`timeLimit` must be"),
        ({"find": "all"}, "`find` must be one of"),
    ],
    ids=str,
)
def test_what_a_request_may_not_say(given, words):
    with pytest.raises(InputError, match=words), speaking_to(REQUEST):
        read_request(given, ListenOptions())


def statuses(db):
    return [status for (status,) in db("MATCH (r:PmgpRequest) RETURN r.status ORDER BY r.analysis")]


def test_each_request_is_taken_once(db):
    for number in range(30):
        db.ask(analysis=f"a{number}")

    def work(own):
        taken = []
        while request := own.take():
            taken.append(request.properties["analysis"])
            own.finish(request.ticket, "", failed=False)
        return taken

    with ThreadPoolExecutor() as pool:
        shares = list(pool.map(work, [Queue(Database(db.driver)) for _ in range(3)]))
    assert sorted(name for share in shares for name in share) == sorted(f"a{n}" for n in range(30))
    assert statuses(db) == ["done"] * 30


def test_one_analysis_is_worked_on_by_one_listener_at_a_time(db):
    one, other = Queue(Database(db.driver)), Queue(Database(db.driver))
    db.ask(), db.ask(analysis="default")
    taken = one.take()
    assert (other.take(), one.take()) == (None, taken)
    one.finish(taken.ticket, "", failed=True)
    assert other.take().ticket != taken.ticket


def test_a_dead_listeners_request_fails_and_a_live_ones_does_not(db):
    dead, alive = Queue(Database(db.driver)), Queue(Database(db.driver))
    assert db.ready("listening") == [(False,)]
    for name, own in (("a", dead), ("b", alive)):
        db.ask(analysis=name)
        own.take()
    shift = "MATCH (l:PmgpListener {id: $id}) SET l.seenAt = l.seenAt + duration({seconds: $by})"
    db(shift, id=dead.listener, by=-21)
    db(shift, id=alive.listener, by=3600)  # it sends no heartbeat, and the machine may be slow
    with (last := Queue(Database(db.driver))).attended():
        assert db.ready("listening") == [(True,)]
        db.ask(analysis="c")
        last.take()
        assert statuses(db) == ["failed", "running", "running"]
    assert statuses(db) == ["failed", "running", "failed"]


def test_the_queue_and_the_kept_requests_are_limited(db, monkeypatch):
    monkeypatch.setattr(queue, "MOST_WAITING", 3)
    monkeypatch.setattr(queue, "MOST_KEPT", 2)
    for number in range(7):
        db.ask(analysis=f"a{number}")
    with Queue(Database(db.driver)).attended():
        shown = sorted((row[1], row[-1]) for row in db.ready("requests"))
    assert (
        shown
        == [("failed", "3 requests were waiting already. Ask again later.")] * 2
        + [("waiting", None)] * 3
    )


def test_the_list_shows_each_question_and_the_newest_answer_first(db):
    one, other = Queue(Database(db.driver)), Queue(Database(db.driver))
    db.ask(analysis="slow", labels=["A", "B"])
    db.ask(analysis="quick", find="communities")
    for own, taken in reversed([(one, one.take()), (other, other.take())]):
        own.finish(taken.ticket, "Done.", failed=False)
    db.ask(refresh=True)
    finished = dict(db("MATCH (r:PmgpRequest) RETURN r.analysis, toString(r.finishedAt)"))
    newest, oldest = sorted(["slow", "quick"], key=finished.get, reverse=True)
    questions = {"slow": "labels: A B", "quick": "find: communities"}
    assert db.ready("requests") == [
        ("default", "waiting", None, "refresh: true", None),
        *(
            (name, "done", finished[name][:19], questions[name], "Done.")
            for name in (newest, oldest)
        ),
    ]


def test_requests_are_in_no_projection_and_are_cleared(db, pmgp):
    db.put(cliques_of("abc"))
    before = db.everything()[:2]
    db.ask(), db.ask(analysis="other"), db.ask(analysis=[1])
    Queue(Database(db.driver)).take()
    db("MATCH (r:PmgpRequest), (p:Person) CREATE (r)-[:ABOUT]->(p)")
    every_pair = {"cypher": "MATCH (source), (target) RETURN source, target"}
    for projection in ({}, every_pair):
        assert db.analyse(projection=projection).nodes == 3
    assert pmgp("clear", "--analysis", "other").status == 0
    assert len(statuses(db)) == 2
    assert pmgp("clear", "--all").status == 0
    assert db.everything()[:2] == before
