"""The flow on a real Prefect server."""

import sqlite3
from contextlib import closing

import psutil
import pytest
from prefect import flow
from prefect.artifacts import Artifact
from prefect.client.orchestration import get_client

import pmgp_flows
from pmgp_core import SearchOptions
from tests.graphs import AWKWARD_NAMES, cliques_of, worked_example
from tests.processes import details, own_prefect_server, started_pmgp, wait_for

pytestmark = pytest.mark.usefixtures("prefect_api")


def ask_prefect(path, **body):
    with get_client(sync_client=True) as client:
        return client.request("POST", path, json=body).json()


def test_the_flow_its_artifact_and_its_event(db, pmgp):
    db.put(cliques_of(AWKWARD_NAMES, "xyz"))
    run = ("run", "--engine", "local", "--analysis", "awkward", "--json")
    assert set(pmgp(*run).json["names"]) == set(AWKWARD_NAMES)
    tasks = {"export", "partition-and-search", "publish"}
    wait_for(lambda: tasks <= {task["name"][:-4] for task in ask_prefect("/task_runs/filter")})
    markdown = Artifact.get("pmgp-awkward").data
    assert "up to 1 node: 2; up to 2 nodes: 2; up to 4 nodes: 3; " in markdown

    assert pmgp(*run).json["unchanged"]
    db("MATCH (n:Person) WHERE NOT n.name IN ['x', 'y', 'z', 'a|b'] DETACH DELETE n")
    assert pmgp(*run).json["size"] == 3
    assert "**Left:**" in Artifact.get("pmgp-awkward").data

    def events():
        wanted = {
            "event": {"name": ["pmgp.clique.changed"]},
            "resource": {"id": ["pmgp.analysis.awkward"]},
        }
        return [
            event["payload"] for event in ask_prefect("/events/filter", filter=wanted)["events"]
        ]

    other = pmgp(*run[:-1], "--node-where", "n.name <> 'x'").out
    assert all(words in other for words in ("another question", "--analysis", "n.name <> 'x'"))
    assert "Left" not in other
    wait_for(lambda: any(event["size"] == 3 for event in events()))
    latest, _first = events()
    assert (sorted(latest["joined"]), set(latest["left"])) == (list("xyz"), set(AWKWARD_NAMES))


@pytest.mark.parametrize("version", ["", "/v2"], ids=["older page", "newer page"])
def test_prefect_draws_the_artifacts_names_as_they_are(db, prefect_api, page, tmp_path, version):
    names = [*AWKWARD_NAMES[:-1], "snake_case_name", "a`b", "R&D", "*", "www.x.y", "x" * 70]
    db.put(cliques_of(names))
    pmgp_flows.find_max_clique(search=SearchOptions(engine="local"))
    address = prefect_api.removesuffix("/api")
    artifact = ask_prefect("/artifacts/filter", sort="CREATED_DESC")[0]["id"]
    page.context.add_cookies(
        [{"name": "prefect_ui_version", "value": version[1:] or "v1", "url": address}]
    )
    page.goto(f"{address}{version}/artifacts/artifact/{artifact}")
    members = page.locator("li", has_text="Members:")
    members.wait_for(timeout=90_000)
    page.screenshot(path=tmp_path / "artifact.png", full_page=True)
    assert ("/v2" in page.url) == bool(version)
    assert set(members.inner_text().removeprefix("Members: ").split(", ")) == set(names)
    assert members.locator("a, script").count() == 0


def test_the_tasks_in_a_flow_of_the_users_own(db):
    @flow
    def mine():
        with pmgp_flows.open_run(search=SearchOptions(engine="local")) as run:
            exported = pmgp_flows.export_graph(run)
            return pmgp_flows.publish_result(run, exported, pmgp_flows.search_graph(run, exported))

    db.put(worked_example())
    assert mine().size == 4
    db.assert_up_to_date()


def test_a_temporary_server_records_the_run_before_it_ends(db, tmp_path):
    db.put(worked_example())
    options = ("--engine", "local", "--analysis", "recorded")
    with started_pmgp("run", *options, **own_prefect_server(tmp_path)) as run:
        assert run.wait() == 0, run.said
        assert "temporary Prefect server" in run.said
    assert db.members("MaxClique_recorded") == {1, 2, 3, 4}
    with closing(sqlite3.connect(tmp_path / "prefect.db")) as records:
        latest = "SELECT id, state_type FROM flow_run WHERE parameters LIKE '%recorded%'"
        [(flow_run, state)] = records.execute(latest)
        logs = records.execute("SELECT message FROM log WHERE flow_run_id = ?", [flow_run])
        assert (state, "4 members, proven" in str(logs.fetchall())) == ("COMPLETED", True)


def test_the_form_describes_every_parameter():
    schema = pmgp_flows.find_max_clique.parameters.model_dump()
    forms = [schema, *schema["definitions"].values()]
    fields = [field for form in forms for field in form["properties"].values()]
    assert len(forms) == 4
    assert all(form["description"] for form in forms[1:])
    assert all("$ref" in field or field["description"] for field in fields)


def test_a_block_keeps_the_password_out_of_sight(db, pmgp, login, monkeypatch):
    db.put(worked_example())
    assert pmgp("save-credentials", "mine").status == 0
    monkeypatch.setenv("NEO4J_PASSWORD", "wrong")
    outcome = pmgp("run", "--block", "mine", "--engine", "local", "--verbose")
    assert outcome.status == 0
    wait_for(lambda: "Publishing the clique" in str(ask_prefect("/logs/filter")))
    kinds = ("flow_runs", "task_runs", "logs", "artifacts", "block_documents")
    seen = [outcome, [ask_prefect(f"/{kind}/filter") for kind in kinds]]
    seen += details(psutil.Process().children(recursive=True), "cmdline")
    assert login.password not in str(seen)
    pmgp("run", "--block", "absent").fails(2, "no pmgp credentials block 'absent'")
