"""Servers with a time-out, a limit on memory, a quota or an old version."""

import re
from contextlib import contextmanager

import neo4j
import networkx as nx
import numpy as np
import pytest
from neo4j.exceptions import Neo4jError

from neo4j_plugin.bolt.batches import in_batches, slices
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import LimitError, UnavailableError
from neo4j_plugin.server.local import LocalServer
from neo4j_plugin.store import subgraph_rows
from pmgp_core import PmgpError, max_clique
from tests.graphs import worked_example


def test_batches_shrink_until_they_fit_and_grow_after_a_hub():
    costs = np.ones(100_000)
    costs[5] = 1000

    def work(part):
        if costs[part].sum() > 1000:
            raise LimitError
        return range(part.start, part.stop)

    parts = list(in_batches(work, slices(len(costs)), threads=2))
    assert [item for part in parts for item in part] == list(range(len(costs)))
    assert len(parts) < 1000
    costs[5] = 1001
    with pytest.raises(LimitError):
        list(in_batches(work, slices(len(costs))))


def test_a_time_out_is_named_and_the_query_is_not_blamed(db, monkeypatch):
    db.put(worked_example())
    begin = neo4j.Session.begin_transaction
    endless = "MATCH (source) UNWIND range(1, 1000000000) AS i MATCH (target {name: -i})"

    def with_time_out(session, **settings):
        return begin(session, **{"timeout": 0.3} | settings)

    read = Database.read

    def reading(database, cypher, /, **parameters):
        with monkeypatch.context() as patch:
            if "1000000000" in cypher:
                patch.setattr(neo4j.Session, "begin_transaction", with_time_out)
            return read(database, cypher, **parameters)

    monkeypatch.setattr(Database, "read", reading)
    with pytest.raises(LimitError, match=r"db\.transaction\.timeout.*small pieces"):
        db.analyse(projection={"cypher": f"{endless} RETURN source, target LIMIT 1"})


def test_no_scan_of_the_whole_store_is_needed(db, pmgp, monkeypatch):
    db.put(worked_example())
    read = Database.read

    def refusing_scans(database, cypher, /, **parameters):
        if re.match(r"MATCH .*(DISTINCT|OPTIONAL MATCH \(root\))", cypher):
            raise LimitError("too long")
        return read(database, cypher, **parameters)

    monkeypatch.setattr(Database, "read", refusing_scans)
    db.analyse()
    db.assert_up_to_date()
    assert db.analyse().unchanged
    assert pmgp("clear", "--all").status == 0
    assert db.rows() == {}
    db("UNWIND range(1, 70000) AS i CREATE ()")
    db("MATCH (n:Person) REMOVE n:Person")
    with pytest.raises(LimitError):  # rather than miss nodes that have no label
        db.analyse()


@pytest.mark.parametrize("is_first_run", [True, False])
def test_rows_are_taken_back_if_the_server_refuses_more(db, monkeypatch, caplog, is_first_run):
    db.put(nx.star_graph(1))
    before = set(db.analyse(subgraphs=not is_first_run) and db.rows())
    db.put(nx.complete_graph("abcdefg"))
    db("CREATE ()")  # its row and one other have the size 1
    monkeypatch.setattr(subgraph_rows, "WRITE_BATCH", 1)
    db("CREATE CONSTRAINT quota FOR (row:PmgpSubgraph) REQUIRE row.size IS UNIQUE")
    try:
        with (
            caplog.at_level("INFO", "pmgp"),
            pytest.raises(PmgpError, match=r"The [1-9] new subgraph rows .*`subgraphs=False`"),
        ):
            db.analyse()
    finally:
        db("DROP CONSTRAINT quota")
    assert f"add about {10 - len(before)} nodes" in caplog.text
    assert set(db.rows()) == before
    assert db.analyse(subgraphs=False).size == 7


@pytest.mark.parametrize("code", ["Cluster.NotALeader", "General.ForbiddenOnReadOnlyDatabase"])
def test_a_member_of_a_cluster_that_cannot_write_advises_routing(db, code):
    def refuse(_query):
        # The Community Edition has no cluster, so this is the error as the driver would make it.
        raise Neo4jError._hydrate_neo4j(code=f"Neo.ClientError.{code}", message="No writes here.")

    with pytest.raises(PmgpError, match="must begin with neo4j://") as raised:
        Database(db.driver, address="bolt://follower").transact(refuse)
    assert not isinstance(raised.value, UnavailableError)


@contextmanager
def own_server(monkeypatch, folder, settings=""):
    monkeypatch.setenv("PMGP_HOME", str(folder))
    server = LocalServer()
    (server.home / "conf").mkdir(parents=True)
    (server.home / "conf" / "overrides.conf").write_text(settings)
    try:
        yield server.start()
    finally:
        server.stop()


@pytest.mark.slow
def test_a_million_relationships_within_5_s_and_16_mb(pmgp, prefect_api, tmp_path, monkeypatch):
    pairs = np.unique(
        (np.random.default_rng(1).random((1_010_000, 2)) ** 2 * 2e5).astype(int), axis=0
    )
    np.savetxt(tmp_path / "links.txt", pairs, "%d")
    expected = max_clique(pairs)
    query = "MATCH (source:Person)-[:KNOWS]->(target) RETURN source, target"
    limits = "db.transaction.timeout=5s\ndb.memory.transaction.max=16m\n"
    with own_server(monkeypatch, tmp_path, limits):
        assert pmgp("load", tmp_path / "links.txt", "--json").json["relationships"] == len(pairs)
        for options in ([], ["--cypher", query]):
            for is_repeat in (False, True):
                result = pmgp("run", "--engine", "local", *options, "--json").json
                counts = result["size"], result["edges"], result["unchanged"]
                assert counts == (expected.size, expected.edges, is_repeat)
        assert pmgp("clear").status == 0
        said = pmgp("doctor", "--json").json["Limits"]["detail"]
    assert re.search(rf"memory.transaction.max is 16.*timeout is 5s.* {expected.nodes:,} n", said)


@pytest.mark.slow
def test_a_server_that_is_too_old(pmgp, tmp_path, monkeypatch):
    monkeypatch.setenv("PMGP_NEO4J_VERSION", "5.6.0")
    with own_server(monkeypatch, tmp_path):
        pmgp("show").fails(1, "needs Neo4j 5.7 or later")
