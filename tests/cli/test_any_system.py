"""The command as a process of its own, in the ways in which Windows differs from Linux."""

import networkx as nx
import pytest

from neo4j_plugin.bolt.database import connect
from neo4j_plugin.server.local import LocalServer
from tests.graphs import cliques_of
from tests.processes import own_prefect_server, started_pmgp

NAMES = ["José", "Ωμέγα", "李"]


@pytest.mark.parametrize(("encoding", "shown"), [(None, "李"), ("cp1252", r"\u674e")])
def test_redirected_output_takes_any_name(tmp_path, encoding, shown):
    nx.write_edgelist(nx.complete_graph(NAMES), file := tmp_path / "李.txt", data=False)
    with started_pmgp("solve", file, PYTHONIOENCODING=encoding) as solve:
        assert (solve.wait(), shown in solve.said) == (0, True), solve.said


@pytest.mark.portable
@pytest.mark.usefixtures("prefect_api")
def test_a_run_on_the_local_engine(db, tmp_path):
    db.put(cliques_of(NAMES, "ab"))
    with started_pmgp("run", "--engine", "local", **own_prefect_server(tmp_path)) as run:
        assert (run.wait(), "李" in run.said) == (0, True), run.said
    assert db.members() == set(NAMES)
    db.put(nx.gnp_random_graph(300, 0.95, 1), "Crowd")
    with started_pmgp(
        "run", "--engine", "local", "--label", "Crowd", "--analysis", "endless"
    ) as run:
        run.wait_to_say("Searching")
        run.press_ctrl_c()
        assert run.wait() == 130, run.said
    assert db.members() == set(NAMES)


@pytest.mark.portable
@pytest.mark.usefixtures("prefect_api")
def test_the_listener_answers_until_ctrl_c(db):
    db.put(cliques_of(NAMES))
    request = db.ask(analysis="mine")
    with started_pmgp("listen") as listener:
        listener.wait_until(lambda: db.request(request).get("status") in ("done", "failed"))
        assert "3 members, proven" in db.request(request)["message"]
        listener.press_ctrl_c()
        assert listener.wait() == 130, listener.said


@pytest.mark.portable
@pytest.mark.services
def test_neo4j_starts_in_any_folder_outlives_the_command_and_stops_in_good_order(tmp_path):
    server = LocalServer(home := tmp_path / "José 李")
    try:
        with started_pmgp("neo4j", "start", PMGP_HOME=str(home)) as start:
            assert start.wait() == 0, start.said
        with connect(server.running().credentials) as database:
            assert database.read("RETURN 1")
    finally:
        server.stop()
    assert "Stopped." in (server.home / "logs" / "console.log").read_text(errors="replace")
    assert (server.home / "data" / "databases" / "neo4j").is_dir()
