"""A run that is killed, cancelled or left without room."""

import signal
import sys
from contextlib import suppress

import networkx as nx
import psutil
import pytest

from pmgp_core.runtime import folders
from tests.processes import details, is_alive, own_prefect_server, started, started_pmgp, wait_for

pytestmark = pytest.mark.usefixtures("prefect_api")


def staged():
    return list((folders.home() / "staging").iterdir())


def assert_the_next_run_is_clean(db):
    assert not db.analyse().unchanged
    db.assert_up_to_date()
    assert staged() == []


@pytest.mark.parametrize(
    ("text", "turn", "rows"),
    [
        ("collect(id(pmgp_b))", 1, (3, 3)),
        ("CREATE (root)-[:ROOT_OF]", 2, (4, 1202)),
        ("CREATE (member)-[:FOUND_IN]", 1, (1203, 1203)),
    ],
    ids=["export", "rows", "publish"],
)
def test_sigkill(outdated, text, turn, rows):
    before = outdated.users_data()
    with started(sys.executable, "-m", "tests.plugin.pipeline.stalled_run", text, turn) as run:
        run.wait_to_say("stalled")
        run.wait_until(lambda: len(outdated.rows()) >= rows[0])  # an earlier batch has committed
        run.process.kill()
        run.wait()
    assert outdated.users_data() == before
    outdated.assert_whole_clique(3)
    assert rows[0] <= len(outdated.rows()) <= rows[1]
    assert len(staged()) == 1
    assert outdated.one("MATCH (group:PmgpClique) RETURN group.id") == 1
    assert_the_next_run_is_clean(outdated)
    assert [row[:4] for row in outdated.ready("group-changes")] == [(2, None, 2, "new")]


@pytest.mark.parametrize(
    ("ending", "moment"),
    [
        (signal.SIGINT, "Searching"),
        (signal.SIGINT, "Starting Spark"),
        (getattr(signal, "SIGKILL", signal.SIGTERM), "Searching"),
    ],
)
@pytest.mark.slow
def test_no_process_outlives_a_run_with_its_own_spark_and_prefect(db, tmp_path, ending, moment):
    db.put(nx.complete_graph("abc"))
    db.analyse()
    db.put(nx.gnp_random_graph(400, 0.9, seed=1), "Hard")
    before = db.users_data()
    with started_pmgp("run", **own_prefect_server(tmp_path)) as run:
        run.wait_to_say(moment)
        wanted = "daemon" if moment == "Searching" else "SparkSubmit"
        run.wait_until(lambda: wanted in str(details(run.descendants(), "cmdline")))
        family = run.descendants()
        sockets = [each for some in details(family, "net_connections") for each in some]
        listening = {s.laddr.ip.removeprefix("::ffff:") for s in sockets if s.status == "LISTEN"}
        run.process.send_signal(ending)
        status = run.wait()
        assert listening <= {"127.0.0.1", "::1"}
        if ending == signal.SIGINT:
            assert (status, staged()) == (130, [])
            assert "Traceback" not in run.said
    wait_for(lambda: not any(map(is_alive, family)), 60)
    assert db.users_data() == before
    db.assert_whole_clique(3)
    db("MATCH (n:Hard) DETACH DELETE n")
    db.link("a", "a")
    assert_the_next_run_is_clean(db)


def test_a_staging_folder_that_cannot_be_written(outdated, pmgp, tmp_path):
    (tmp_path / "file").touch()
    before = outdated.everything()
    pmgp("run", "--staging", tmp_path / "file" / "below").fails(1, "staging folder", "--staging")
    assert outdated.everything() == before
    assert_the_next_run_is_clean(outdated)


def test_a_staging_folder_that_is_full(outdated):
    """A limit on file size fails a write half-way, as a full disk does, and needs no root."""
    before = outdated.everything()
    limited = ("sh", "-c", 'ulimit -f 8; exec "$@"', "sh", sys.executable, "-m", "pmgp_cli")
    with started(*limited, "run", "--engine", "local") as run:
        assert run.wait() == 1
        assert "Cannot write to the staging folder" in run.said
        assert "Traceback" not in run.said
    assert (outdated.everything(), staged()) == (before, [])
    assert_the_next_run_is_clean(outdated)


@pytest.mark.slow
def test_the_next_spark_clears_the_temporary_folder_of_a_killed_one(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    nx.write_edgelist(nx.gnp_random_graph(400, 0.9, seed=1), tmp_path / "hard.txt", data=False)
    command = "solve", tmp_path / "hard.txt", "--engine", "spark"
    with started_pmgp(*command, TMPDIR=str(scratch)) as killed:
        killed.wait_to_say("Searching")
        for process in (*killed.descendants(), killed.process):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        killed.wait()
    assert list(scratch.glob("pmgp-*/blockmgr-*"))
    with started_pmgp(*command, "--time-limit", 0.1, TMPDIR=str(scratch)) as again:
        assert again.wait() == 0, again.said
    assert list(scratch.iterdir()) == []
