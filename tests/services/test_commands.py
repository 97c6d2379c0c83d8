"""The commands that need a database, with the flow on a real Prefect server."""

import stat

import networkx as nx
import psutil
import pytest
from prefect import flow
from prefect.artifacts import Artifact
from prefect.client.orchestration import get_client

import pmgp_flows
from neo4j_plugin.bolt.credentials import Credentials
from pmgp_core import SearchOptions
from pmgp_core.runtime import folders
from pmgp_core.runtime.processes import free_port
from tests.graphs import AWKWARD_NAMES, PUBLIC, cliques_of, needs_public, worked_example
from tests.processes import wait_for

pytestmark = pytest.mark.usefixtures("prefect_api")


def ask_prefect(path, **body):
    with get_client(sync_client=True) as client:
        return client.request("POST", path, json=body).json()


@pytest.fixture
def login(server, monkeypatch):
    """The local server, reached as if it were the user's own."""
    credentials = server.running().credentials
    monkeypatch.setenv("NEO4J_URI", credentials.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", credentials.password)
    return credentials


def test_the_demo_twice_and_with_another_graph(db, pmgp, spark, tmp_path):
    db.put(cliques_of("abc"))
    shown = pmgp("demo").out
    assert all(word in shown for word in ("10 members, proven", "Gavroche", "/browser/", "MATCH"))
    assert pmgp("demo", "--json").json["unchanged"]
    (tmp_path / "small.txt").write_text("a b\n")
    assert pmgp("demo", tmp_path / "small.txt", "--json", "--engine", "local").json["nodes"] == 2
    assert (len(db.graph()), len(db.rows())) == (5, 2)
    db("MATCH (n:PmgpDemo) SET n.mine = true")
    assert pmgp("demo", "--json", "--engine", "local").json["nodes"] == 77
    assert db.one("MATCH (n:Person {mine: true}) RETURN count(n)") == 2


@needs_public
def test_facebook_end_to_end(db, pmgp, spark):
    first = pmgp("demo", PUBLIC / "social/facebook_combined.txt.gz", "--json").json
    assert (first["engine"], first["proven_optimal"], len(db.members())) == ("spark", True, 69)
    assert db.one("MATCH (:MaxClique)-[r:KNOWS]->(:MaxClique) RETURN count(r)") == 2346
    sums = "MATCH (s:PmgpSubgraph) RETURN count(s), sum(s.size), sum(s.edges)"
    assert db(sums) == [(4039, 92_273, 1_700_244)]
    second = pmgp("run", "--engine", "local", "--json").json
    assert (second["clique"], second["subgraph_rows"]["written"]) == (first["clique"], 0)
    assert list((folders.home() / "staging").iterdir()) == []


def test_the_flow_its_artifact_and_its_event(db, pmgp):
    db.put(cliques_of(AWKWARD_NAMES, "xyz"))
    run = ("run", "--engine", "local", "--analysis", "awkward", "--json")
    assert set(pmgp(*run).json["names"]) == set(AWKWARD_NAMES)
    tasks = {"export", "partition-and-search", "publish"}
    wait_for(lambda: tasks <= {task["name"][:-4] for task in ask_prefect("/task_runs/filter")})
    markdown = Artifact.get("pmgp-awkward").data
    assert "a&#124;b" in markdown
    assert "| Subgraph sizes | up to 1 node: 2; up to 2 nodes: 2; up to 4 nodes: 3; " in markdown
    assert not set("<>[\x1b") & set(markdown)
    assert all(line.count("|") == 3 for line in markdown.splitlines()[2:])

    assert pmgp(*run).json["unchanged"]
    db("MATCH (n:Person) WHERE NOT n.name IN ['x', 'y', 'z', 'a|b'] DETACH DELETE n")
    assert pmgp(*run).json["size"] == 3
    assert "| Left | " in Artifact.get("pmgp-awkward").data

    def events():
        wanted = {
            "event": {"name": ["pmgp.clique.changed"]},
            "resource": {"id": ["pmgp.analysis.awkward"]},
        }
        return [
            event["payload"] for event in ask_prefect("/events/filter", filter=wanted)["events"]
        ]

    wait_for(lambda: any(event["size"] == 3 for event in events()))
    latest, _first = events()
    assert (sorted(latest["joined"]), set(latest["left"])) == (list("xyz"), set(AWKWARD_NAMES))


def test_the_tasks_in_a_flow_of_the_users_own(db):
    @flow
    def mine():
        with pmgp_flows.open_run(search=SearchOptions(engine="local")) as run:
            exported = pmgp_flows.export_graph(run)
            return pmgp_flows.publish_result(run, exported, pmgp_flows.search_graph(run, exported))

    db.put(worked_example())
    assert mine().size == 4
    db.assert_up_to_date()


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
    seen += [process.as_dict(["cmdline"]) for process in psutil.Process().children(recursive=True)]
    assert login.password not in str(seen)
    pmgp("run", "--block", "absent").fails(2, "no pmgp credentials block 'absent'")


def test_mistakes_get_one_message_and_lose_nothing(db, pmgp, login, monkeypatch, tmp_path):
    db.put(worked_example())
    db.analyse()
    before = db.everything()
    pmgp("run", "--label", "Persn").fails(2, "no label 'Persn'. Did you mean 'Person'?")
    pmgp("run", "--type", "knows").fails(2, "Did you mean 'KNOWS'?")
    pmgp("run", "--per-node", "--no-subgraphs").fails(2, "choose one")
    pmgp("run", "--cypher", "RETURN 1", "--type", "KNOWS").fails(2, "do not apply")
    pmgp("run", "--env-file", tmp_path / "absent").fails(2, "no file")
    pmgp("serve", "--cron", "often").fails(2, "--cron is not valid")
    pmgp("serve").fails(2, "either --cron or --interval")
    (tmp_path / "broken.txt").write_text("8 9\n9\n")
    pmgp("load", tmp_path / "broken.txt").fails(2, "broken.txt, line 2")
    for name, value, status, words in [
        ("NEO4J_DATABASE", "nope", 2, "no database 'nope'"),
        ("NEO4J_PASSWORD", "s3cret-but-wrong", 1, "refused the login"),
        ("NEO4J_URI", f"bolt://127.0.0.1:{free_port()}", 1, "Cannot reach Neo4j"),
        ("NEO4J_URI", "http://127.0.0.1", 2, "should look like"),
        ("NEO4J_URI", "bolt://me:s3cret@127.0.0.1", 2, "must not hold a login"),
    ]:
        monkeypatch.setenv(name, value)
        outcome = pmgp("run")
        outcome.fails(status, words)
        assert outcome.err.count("\n") == 1
        assert "s3cret" not in outcome.err
    assert db.everything() == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_env_files_however_saved(tmp_path, encoding):
    lines = [
        "# from Aura",
        "export NEO4J_URI = neo4j://h ",
        'NEO4J_PASSWORD="é ${x}#1"',
        "NEO4J_DATABASE=",
    ]
    (tmp_path / "env").write_bytes("\r\n".join(lines).encode(encoding))
    credentials = Credentials.from_env_file(tmp_path / "env")
    assert credentials == Credentials("neo4j://h", "neo4j", "é ${x}#1", None)
    assert "é" not in repr(credentials)


def test_loading_twice_doubles_nothing(db, pmgp, tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("source,target,weight\n007,7,1\n007,7,4\n7,007,\nO'Neil,7,2\n")
    options = ("--label", "Spy `x`", "--type", "MET AT", "--json")
    assert pmgp("load", file, *options).json["new_relationships"] == 3
    loaded = db.everything()
    links = db("MATCH (a:`Spy ``x```)-[r:`MET AT`]->(b) RETURN a.name, b.name, r.weight")
    assert set(links) == {("007", "7", 4), ("7", "007", None), ("O'Neil", "7", 2)}
    assert pmgp("load", file, *options).json["new_nodes"] == 0
    assert db.everything() == loaded
    file.write_text("7 007\n7 new\n")
    assert pmgp("load", file, *options).json["new_relationships"] == 1
    assert nx.is_connected(db.graph())


def test_the_local_server(server, pmgp):
    shown, state = pmgp("neo4j", "start", "--json").json, server.running()
    assert set(shown) == {"uri", "username", "password", "browser"}
    assert state.password not in pmgp("neo4j", "status").out
    assert pmgp("neo4j", "status", "--json").json["running"]
    assert stat.S_IMODE((server.home / "server.json").stat().st_mode) == 0o600
    sockets = [s for s in psutil.Process(state.pid).net_connections() if not s.raddr]
    assert {socket.laddr.ip.removeprefix("::ffff:") for socket in sockets} == {"127.0.0.1"}


def test_doctor(db, pmgp, spark, login, monkeypatch, tmp_path):
    assert {check["status"] for check in pmgp("doctor", "--json").json.values()} == {"ok"}
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    monkeypatch.setenv("NEO4J_PASSWORD", "wrong")
    outcome = pmgp("doctor")
    assert outcome.status == 1
    assert all(words in outcome.out for words in ("Install Java 17", "NEO4J_PASSWORD", "mend Java"))
