"""The commands that need a database, with the flow on a real Prefect server."""

import subprocess
import sys

import pytest
from neo4j.exceptions import Neo4jError

from pmgp_core.runtime import folders
from pmgp_core.runtime.processes import free_port
from tests.graphs import PUBLIC, cliques_of, needs_public, worked_example

pytestmark = pytest.mark.usefixtures("prefect_api")


def test_the_demo_twice_and_with_another_graph(db, pmgp, spark, tmp_path):
    db.put(cliques_of("abc"))
    shown = pmgp("demo").out
    assert all(word in shown for word in ("10 members, proven", "Gavroche", "/browser/", "MATCH"))
    assert pmgp("demo", "--json").json["unchanged"]
    (tmp_path / "small.txt").write_text("a b\n")
    assert pmgp("demo", tmp_path / "small.txt", "--json", "--engine", "local").json["nodes"] == 2
    assert (len(db.graph()), len(db.rows())) == (5, 2)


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


@pytest.mark.parametrize(("flag", "members"), [("--dry-run", 0), ("--no-flow", 3)])
def test_a_run_without_the_flow_loads_no_prefect(db, login, monkeypatch, flag, members):
    db.put(cliques_of("abc"))
    monkeypatch.delenv("PREFECT_API_URL")
    program = f"""
import sys
from pmgp_cli import main, prefect_server
prefect_server.PrefectServer.__init__ = None
sys.exit(main.invoke(["run", "--engine", "local", {flag!r}]) or "prefect" in sys.modules)
"""
    assert "3 members, proven" in subprocess.check_output(
        [sys.executable, "-c", program], text=True
    )
    assert len(db.members()) == members


def test_mistakes_get_one_message_and_lose_nothing(db, pmgp, login, monkeypatch, tmp_path):
    db.put(worked_example())
    db.analyse()
    before = db.everything()
    pmgp("run", "--label", "Persn").fails(2, "no label 'Persn'. Did you mean 'Person'?")
    pmgp("run", "--type", "knows").fails(2, "Did you mean 'KNOWS'?")
    pmgp("run", "--per-node", "--no-subgraphs").fails(2, "choose one")
    pmgp("run", "--cypher", "RETURN 1", "--type", "KNOWS").fails(2, "do not apply")
    pmgp("run", "--env-file", tmp_path / "absent").fails(2, "no file")
    (env := tmp_path / "login").write_text(f"NEO4J_URI={login.uri}")
    for command in (["run"], ["show"], ["serve", "--interval", 9]):
        pmgp(*command, "--env-file", env, "--report", env).fails(2, "would overwrite")
    pmgp("run", "--analysis", "a" * 9000).fails(2, "--analysis", "Choose a shorter one")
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


def test_doctor(db, pmgp, spark, login, monkeypatch, tmp_path):
    assert {check["status"] for check in pmgp("doctor", "--json").json.values()} == {"ok"}
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    monkeypatch.setenv("NEO4J_PASSWORD", "wrong")
    outcome = pmgp("doctor")
    assert outcome.status == 1
    assert all(words in outcome.out for words in ("Install Java 17", "NEO4J_PASSWORD", "mend Java"))


def test_the_privileges_are_cypher_that_names_all_that_a_run_writes(db, pmgp, login):
    db.put(worked_example())
    db.analyse(search={"find": "near-clique"}, result_label="MaxClique")
    script = pmgp("doctor", "--privileges").out
    ours = "MATCH (n) UNWIND labels(n) + [(n)-[r]->() | type(r)] AS name RETURN DISTINCT name"
    assert {name for (name,) in db(ours) if name not in script} == {"Person", "KNOWS"}
    for statement in script.split(";")[:-1]:
        if "USE " in statement:
            db(statement)
        else:  # the Community Edition parses these, and then says that it lacks roles
            with pytest.raises(Neo4jError, match="Unsupported administration command"):
                db(statement)
