"""The listener: its loop, and `pmgp listen` as a process of its own."""

import signal
import sys
from contextlib import contextmanager

import networkx as nx
import pytest

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import UnavailableError
from neo4j_plugin.options import ListenOptions
from neo4j_plugin.requests.queue import Queue
from pmgp_flows.listener import listen
from tests.flows.test_flow import ask_prefect
from tests.graphs import cliques_of
from tests.processes import started, started_pmgp

pytestmark = pytest.mark.usefixtures("prefect_api")

ENDLESS = {"find": "cliques", "labels": ["Crowd"], "analysis": "endless"}


def settled(db, listener, request):
    listener.wait_until(lambda: db.request(request).get("status") in ("done", "failed"))
    return db.request(request)


def answered(db, listener, **properties):
    request = settled(db, listener, db.ask(**properties))
    return request["status"], request["message"]


@contextmanager
def people_locked(db):
    with db.driver.session() as session, session.begin_transaction() as blocker:
        blocker.run("MATCH (n:Person) SET n.busy = true").consume()
        yield
        blocker.rollback()


def answer_one(db, options, **properties):
    """Ask, run the listener's loop here until it has answered, and return the request."""

    def stop():
        raise KeyboardInterrupt

    request = db.ask(**properties)
    with (queue := Queue(Database(db.driver))).attended(), pytest.raises(KeyboardInterrupt):
        listen(queue, options, stop, restart=stop)
    return db.request(request)


def test_an_answer_that_could_not_be_stored_is_given_again(db, monkeypatch):
    db.put(cliques_of("abcd"))

    def fail_once(*_, **__):
        monkeypatch.undo()
        raise UnavailableError("Neo4j is restarting.")

    monkeypatch.setattr(Queue, "finish", fail_once)
    request = answer_one(db, ListenOptions(), analysis="mine")
    assert (request["status"], "4 members, proven" in request["message"]) == ("done", True)


def test_a_message_speaks_the_requests_language(db):
    db.put(cliques_of("abcd"))
    refused = answer_one(db, ListenOptions(), analysis="mine", minSize=5)
    assert refused["message"].startswith("`minSize` needs `find: 'cliques'` or ")
    unlinked = answer_one(db, ListenOptions(), analysis="mine", minCount=5)
    assert unlinked["message"] == (
        "There are no links: no two nodes are linked at least 5 times. To get links, change or "
        "drop `minCount`."
    )


@pytest.mark.portable
def test_the_time_limit_ends_a_wait_for_a_lock(db, monkeypatch):
    db.put(cliques_of("abcd"))

    def blocked(database, *_, **__):
        database.write("MATCH (n:Person) SET n.seen = true")

    monkeypatch.setattr("pmgp_flows.listener.open_run", blocked)
    with people_locked(db):
        request = answer_one(db, ListenOptions(time_limit=0.5), analysis="mine")
    assert (request["status"], "limit of 0.5 seconds" in request["message"]) == ("failed", True)


def test_right_and_wrong_requests(db):
    db.put(cliques_of("abcd", "def"))
    db.analyse()
    with started_pmgp("listen") as listener:
        status, message = answered(db, listener, labels=["Persn"], analysis="mine")
        assert (status, message) == (
            "failed",
            "The database has no label 'Persn'. Did you mean 'Person'?",
        )
        status, message = answered(db, listener, containing=["e"])
        assert (status, "No request made the analysis 'default'" in message) == ("failed", True)
        db.assert_whole_clique(4)

        runs = len(ask_prefect("/flow_runs/filter"))
        for _ in range(2):
            status, message = answered(db, listener, containing=["e"], analysis="mine")
            assert (status, "3 members, proven" in message) == ("done", True)
        assert len(ask_prefect("/flow_runs/filter")) == runs + 2
        linked = "MATCH (:PmgpRequest)-[:ANSWERED_BY]->(run) RETURN run.number, run.engine"
        assert (db(linked), db.members("MaxClique_mine")) == ([(1, "local")] * 2, set("def"))
        db.analyse(analysis="mine")
        assert answered(db, listener, containing=["e"], analysis="mine")[0] == "failed"
        db.unlink("a", "b")
        db.link("a", "e"), db.link("c", "e")
        status, message = answered(db, listener, analysis="mine")
        assert (status, "Since the last run, b left, and e joined." in message) == ("done", True)

        db.put(nx.complete_multipartite_graph(*[3] * 30), "Crowd")
        request = db.ask(**ENDLESS)
        listener.wait_until(lambda: db.request(request).get("status"))
        listener.process.send_signal(signal.SIGTERM)
        assert listener.wait() == 130
    assert (db.request(request)["status"], db.ready("listening")) == ("failed", [(False,)])


@pytest.mark.slow
def test_the_listener_goes_on_after_a_flow_outlasts_its_time_limit(db):
    db.put(cliques_of("abcd", "def"))
    with started_pmgp("listen", "--time-limit", 20) as listener:
        with people_locked(db):
            status, message = answered(db, listener, analysis="blocked")
        assert (status, "limit of 20 seconds" in message) == ("failed", True), message
        assert answered(db, listener, analysis="blocked")[0] == "done"


@pytest.mark.slow
def test_the_listener_starts_again_if_a_request_cannot_be_stopped(db):
    db.put(cliques_of("abcd"))
    command = sys.executable, "-m", "tests.flows.stuck_listener", "listen", "--time-limit", 15
    with started(*command) as listener:
        status, message = answered(db, listener, analysis="stuck")
        assert (status, "limit of 15 seconds" in message) == ("failed", True), message
        assert answered(db, listener, analysis="next")[0] == "done"
        assert listener.said.count("Listening for requests") == 2


@pytest.mark.slow
def test_a_kill_and_a_restart_of_neo4j(db, server):
    db.put(nx.complete_multipartite_graph(*[3] * 30), "Crowd")
    with started_pmgp("listen") as killed:
        request = db.ask(**ENDLESS)
        killed.wait_until(lambda: db.request(request).get("status"))
        killed.process.kill()
    with started_pmgp("listen") as listener:
        assert "stopped before" in settled(db, listener, request)["message"]
        request = db.ask(**ENDLESS, timeLimit=8, keep=2)
        listener.wait_until(lambda: db.request(request).get("status"))
        server.stop()
        server.start()
        assert settled(db, listener, request)["message"].startswith("Partial answer")
        assert answered(db, listener, engine="spark", analysis="after")[0] == "done"
        assert answered(db, listener, engine="spark", analysis="again")[0] == "done"
