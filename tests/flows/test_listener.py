"""`pmgp listen` as a process of its own."""

import signal

import networkx as nx
import pytest

from tests.flows.test_flow import ask_prefect
from tests.graphs import cliques_of
from tests.processes import started_pmgp

pytestmark = pytest.mark.usefixtures("prefect_api")

ENDLESS = {"find": "cliques", "labels": ["Crowd"], "analysis": "endless"}


def settled(db, listener, request):
    listener.wait_until(lambda: db.request(request).get("status") in ("done", "failed"))
    return db.request(request)


def answered(db, listener, **properties):
    request = settled(db, listener, db.ask(**properties))
    return request["status"], request["message"]


def test_right_and_wrong_requests(db):
    db.put(cliques_of("abcd", "def"))
    db.analyse()
    with started_pmgp("listen", "--time-limit", 12) as listener:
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
        assert answered(db, listener, analysis="mine")[0] == "failed"

        with db.driver.session() as session, session.begin_transaction() as blocker:
            blocker.run("MATCH (n:Person) SET n.busy = true").consume()
            status, message = answered(db, listener, analysis="blocked")
            blocker.rollback()
        assert (status, "limit of 12 seconds" in message) == ("failed", True), message
        assert answered(db, listener, analysis="blocked")[0] == "done"

        db.put(nx.complete_multipartite_graph(*[3] * 30), "Crowd")
        request = db.ask(**ENDLESS)
        listener.wait_until(lambda: db.request(request).get("status"))
        listener.process.send_signal(signal.SIGTERM)
        assert listener.wait() == 130
    assert (db.request(request)["status"], db.ready("listening")) == ("failed", [(False,)])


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
