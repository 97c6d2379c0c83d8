"""Deployments on a real Prefect server."""

import os
import signal
import sys
from dataclasses import fields
from pathlib import Path

import httpx
import networkx as nx
import pytest
from prefect.client.orchestration import get_client
from prefect.deployments import run_deployment
from prefect.states import Cancelling

from neo4j_plugin import Projection, WriteOptions
from pmgp_core import SearchOptions
from tests.graphs import ROOT, worked_example
from tests.plugin.pipeline.test_kills import assert_the_next_run_is_clean, staged
from tests.processes import details, is_alive, started, started_pmgp, wait_for

pytestmark = pytest.mark.usefixtures("prefect_api")

PREFECT = (sys.executable, "-m", "prefect")


def state_of(run):
    with get_client(sync_client=True) as client:
        return client.read_flow_run(run.id).state


def test_a_served_deployment_runs_and_is_paused_at_the_end(db, server):
    db.put(worked_example())
    options = ("--engine", "local", "--label", "Person", "--analysis", "timed")
    with started_pmgp("serve", "--cron", "0 0 29 2 *", *options) as serving:
        serving.wait_to_say("Serving")
        run = run_deployment("pmgp/timed", timeout=0)
        serving.wait_to_say("4 members, proven: 1, 2, 3, 4")
        serving.wait_until(lambda: state_of(run).is_completed())
        assert db.members("MaxClique_timed") == {1, 2, 3, 4}
        with get_client(sync_client=True) as client:
            deployment = client.read_deployment_by_name("pmgp/timed")
        assert f"/deployments/deployment/{deployment.id}" in serving.said
        assert deployment.global_concurrency_limit.limit == 1
        assert server.running().password not in deployment.model_dump_json() + serving.said
        assert "Publishing the clique" in serving.said
        form = deployment.parameter_openapi_schema["definitions"]
        for group in (Projection, SearchOptions, WriteOptions):
            shown = form[group.__name__]["properties"]
            assert set(shown) == {field.name for field in fields(group)}
            assert all(field["description"] for field in shown.values())
        assert form["Projection"]["properties"]["labels"]["position"] == 0
        assert "Traceback" not in serving.said
        serving.process.send_signal(signal.SIGINT)
        assert serving.wait() == 0, serving.said
    with get_client(sync_client=True) as client:
        assert client.read_deployment(deployment.id).paused


@pytest.mark.slow
def test_a_schedule_fires_by_itself(db):
    db.put(worked_example())
    with started_pmgp("serve", "--interval", 15, "--engine", "local") as serving:
        serving.wait_until(lambda: db("MATCH (r:PmgpRun) WHERE r.checks > 0 RETURN r"))
        assert db.members() == {1, 2, 3, 4}
        serving.process.send_signal(signal.SIGINT)
        serving.wait()
    db.analyse()  # sweeps up after a run that the interrupt may have cut


def test_our_server_keeps_its_page_outside_prefects_package(prefect_api):
    assert "<html" in httpx.get(prefect_api.removesuffix("api"), follow_redirects=True).text
    assert list(Path(os.environ["PREFECT_HOME"], "pmgp-ui").rglob("index.html"))


@pytest.mark.slow
def test_prefect_yaml_through_a_worker(db, pmgp):
    db.put(worked_example())
    assert pmgp("save-credentials", "neo4j").status == 0
    for command in ("work-pool create pmgp --type process", "--no-prompt deploy --name nightly"):
        with started(*PREFECT, *command.split(), cwd=ROOT / "flows") as step:
            assert step.wait() == 0, step.said
    run = run_deployment("pmgp/nightly", {"search": {"engine": "local"}}, timeout=0)
    with started(*PREFECT, "worker", "start", "--pool", "pmgp", "--run-once") as worker:
        assert worker.wait() == 0, worker.said
        assert state_of(run).is_completed(), worker.said
    db.assert_up_to_date()


@pytest.mark.slow
def test_cancelling_from_prefect_leaves_no_jvm(db):
    db.put(worked_example())
    db.analyse()
    db.put(nx.gnp_random_graph(400, 0.9, seed=1), "Hard")
    before = db.users_data()
    with started_pmgp("serve", "--cron", "0 0 1 1 *") as serving:
        serving.wait_to_say("Serving")
        run = run_deployment("pmgp/default", timeout=0)

        def spark_processes():
            found = [p for p in serving.descendants() if "spark" in str(details([p], "cmdline"))]
            return found if len(found) > 2 else []

        family = serving.wait_until(spark_processes)
        with get_client(sync_client=True) as client:
            client.set_flow_run_state(run.id, Cancelling())
        wait_for(lambda: state_of(run).is_cancelled(), every=1)
        wait_for(lambda: not any(map(is_alive, family)) and not staged(), 60)
    assert db.users_data() == before
    db.assert_whole_clique(4)
    db("MATCH (n:Hard) DETACH DELETE n")
    db.link(5, 6)
    assert_the_next_run_is_clean(db)


@pytest.mark.slow
def test_serve_starts_a_server_of_its_own_and_runs_on_spark(db, tmp_path):
    db.put(worked_example())
    own = {"PREFECT_API_URL": None, "PREFECT_HOME": str(tmp_path)}
    with started_pmgp("serve", "--interval", 20, **own) as serving:
        serving.wait_to_say("http://127.0.0.1:")
        serving.wait_until(db.members)
        family = serving.descendants()
        serving.process.send_signal(signal.SIGINT)
        serving.wait()
    wait_for(lambda: not any(map(is_alive, family)), 60)
    db.assert_up_to_date()
    assert db.one("MATCH (r:PmgpRun) RETURN r.engine") == "spark"
