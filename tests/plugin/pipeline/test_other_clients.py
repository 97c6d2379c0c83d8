"""Runs that meet each other, other writers, a failure of Spark, or a restart."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import networkx as nx
import pytest

from neo4j_plugin.bolt.database import Database, connect
from neo4j_plugin.errors import SupersededError
from neo4j_plugin.options import Request
from neo4j_plugin.pipeline import attempts, publish_stage
from neo4j_plugin.pipeline.run import open_run
from neo4j_plugin.store import subgraph_rows
from pmgp_core import SearchOptions
from pmgp_core.errors import SparkFailedError
from tests.graphs import cliques_of, expected_metrics
from tests.processes import wait_for

LOCAL = Request(search=SearchOptions(engine="local"))


def run_with_pause(database, pause):
    """`pause` is called between each search and its publish."""

    def publish(*arguments):
        pause()
        return publish_stage.publish_result(*arguments)

    with open_run(database, LOCAL) as run:
        return attempts.carry_out(run, publish=publish)


@contextmanager
def meanwhile(work):
    """Repeats `work` on another thread, and yields the list of what it returned."""
    outcomes, done = [], threading.Event()

    def repeat():
        while not done.wait(0.01):
            outcomes.append(work())

    with ThreadPoolExecutor() as pool:
        running = pool.submit(repeat)
        try:
            yield outcomes
        finally:
            done.set()
        running.result()


@pytest.mark.parametrize("is_first_run", [True, False])
def test_of_two_racing_runs_one_wins_whole(outdated, pmgp, is_first_run):
    if is_first_run:
        pmgp("clear")
    before, together = outdated.users_data(), threading.Barrier(2)
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(run_with_pause, Database(outdated.driver), together.wait) for _ in "12"]
    [loser] = [run.exception() for run in runs if run.exception()]
    assert isinstance(loser, SupersededError)
    assert "Another run" in str(loser)
    assert outdated.one("MATCH (a:PmgpAnalysis) RETURN count(a)") == 1
    assert outdated.users_data() == before
    outdated.assert_up_to_date()
    assert outdated.analyse().unchanged


def test_a_run_that_was_overtaken_publishes_no_stale_metric(outdated):
    def overtake():
        outdated.link("a", 5)
        outdated.analyse()

    with pytest.raises(SupersededError):
        run_with_pause(Database(outdated.driver), overtake)
    outdated.assert_up_to_date()


def test_two_analyses_at_once(outdated):
    before = outdated.users_data()
    with ThreadPoolExecutor() as pool:
        sizes = list(pool.map(lambda name: outdated.analyse(analysis=name).size, ["default", "b"]))
    assert sizes == [6, 6]
    assert outdated.users_data() == before
    outdated.assert_up_to_date()
    assert (outdated.rows("b"), outdated.members("MaxClique_b")) == (
        outdated.rows(),
        outdated.members(),
    )


def test_with_a_writer_throughout_readers_see_a_whole_answer(outdated):
    def write_and_read():
        outdated("MATCH (n:Person {name: 7}) SET n.visits = rand() CREATE (n)-[:SAW]->(:Visit)")
        outdated("MATCH (v:Visit) WITH v ORDER BY rand() SKIP 5 DETACH DELETE v")
        return outdated.one("MATCH (n:MaxClique) RETURN count(n)")

    with meanwhile(write_and_read) as sizes:
        wait_for(lambda: sizes)
        assert outdated.analyse().size == 6
    assert 3 in sizes
    assert set(sizes) <= {3, 6}
    outdated.assert_whole_clique(6)
    outdated.analyse()
    outdated.assert_up_to_date()


def replace_nodes(db):
    """Deletes nodes, then creates others until one reuses an id. Returns whether one did."""
    freed = set(db("MATCH (n:Doomed) WITH n, id(n) AS id DETACH DELETE n RETURN id"))
    deadline = time.monotonic() + 8
    while freed and time.monotonic() < deadline:
        made = set(db("UNWIND range(1, 20000) AS i CREATE (n:Newcomer) RETURN id(n)"))
        if freed & made:
            return True
        time.sleep(0.5)
    return False


@pytest.mark.slow
def test_neo4j_does_reuse_ids_when_no_run_holds_them(db):
    db.put(nx.path_graph(300), "Doomed")
    assert replace_nodes(db)


@pytest.mark.slow
def test_no_metric_lands_on_a_node_that_reused_an_id(db):
    db.put(cliques_of("abcd"))
    db.put(nx.path_graph(300), "Doomed")
    expected, reused = expected_metrics(db.graph()), []
    run_with_pause(Database(db.driver), lambda: reused.append(replace_nodes(db)))
    assert reused == [False]
    assert db.one("MATCH (:Newcomer)-[r]-() RETURN count(r)") == 0
    assert db.rows().items() < expected.items()
    db("MATCH (n:Newcomer) DELETE n")
    db.analyse()
    db.assert_up_to_date()


def test_a_run_that_loses_its_hold_on_the_ids_starts_again(db):
    db.put(cliques_of("abcd"))
    pauses = []

    def end_the_reservation():
        pauses.append(db.rows())
        if len(pauses) == 1:
            held = db.one(
                "SHOW TRANSACTIONS YIELD metaData AS m, transactionId AS t "
                "WHERE m.pmgp IS NOT NULL RETURN t"
            )
            db("TERMINATE TRANSACTION $id", id=held)

    run_with_pause(Database(db.driver), end_the_reservation)
    assert pauses == [{}, {}]
    db.assert_up_to_date()


def test_a_failed_spark_job_is_tried_once_more(db, monkeypatch):
    db.put(cliques_of("abcd"))
    search, failures = attempts.search_graph, [SparkFailedError("A worker was lost.")] * 3

    def fail_at_first(run, exported):
        if failures:
            raise failures.pop()
        return search(run, exported)

    monkeypatch.setattr(attempts, "search_graph", fail_at_first)
    with pytest.raises(SparkFailedError):
        db.analyse()
    assert len(failures) == 1
    assert db.analyse().size == 4


@pytest.mark.slow
def test_neo4j_restarts_among_the_subgraph_rows(outdated, server, monkeypatch, caplog):
    before, write, batches = outdated.users_data(), subgraph_rows._write, []

    def restart_then_write(*arguments):
        batches.append(threading.Thread(target=server.start))
        if len(batches) == 2:
            server.stop()
            batches[1].start()
        return write(*arguments)

    monkeypatch.setattr(subgraph_rows, "_write", restart_then_write)
    with connect(server.running().credentials) as database:
        assert run_with_pause(database, lambda: None).size == 6
    batches[1].join()
    assert "Starting again from the export" in caplog.text
    assert outdated.users_data() == before
    outdated.assert_up_to_date()
    assert outdated.analyse().unchanged
