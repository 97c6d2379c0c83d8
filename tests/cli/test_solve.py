"""`pmgp solve`, and what all commands share."""

import io
import subprocess
import sys

import networkx as nx
import pytest

from tests.processes import started_pmgp


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "friends.txt"
    path.write_text("ann bo\nbo cy\ncy ann\ncy di\ndi ed\ned cy\n")
    return path


def test_the_json_contract(pmgp, file, tmp_path):
    shown = pmgp("solve", file, "--json", "--subgraphs", tmp_path / "out.csv", "--ties", 5).json
    assert sorted(shown["cliques"]) == [["ann", "bo", "cy"], ["cy", "di", "ed"]]
    assert shown["clique"] == shown["cliques"][0]
    expected = {"size": 3, "proven_optimal": True, "upper_bound": 3, "method": "exact"}
    expected |= {"engine": "local", "nodes": 5, "edges": 6, "more_ties": False}
    assert expected.items() <= shown.items()
    assert shown["partition"] == {"largest": 3, "mean_size": 2.2, "mean_density": 0.8}
    assert list(shown["seconds"]) == ["read", "solve", "write"]
    lines = (tmp_path / "out.csv").read_text().splitlines()
    assert lines[:2] == ["node,size,edges,density,layers,clique_size", "ann,3,3,1.0,1,3"]
    assert "partition" not in pmgp("solve", file, "--json").json


def test_standard_input(pmgp, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"1 2\n2 3\n")))
    outcome = pmgp("solve", "-")
    assert "2 members" in outcome.out
    assert "no triangle" in outcome.out
    assert "--via" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--ties 2 --top 2", "choose one"),
        ("--top 2 --containing ann", "choose one"),
        ("--method pmgp-smc --ties 2", "--method exact"),
        ("--weight w", "go together"),
        ("--min-weight 1", "needs --weight"),
        ("--per-node", "--subgraphs"),
        ("--engine local --master spark://127.0.0.1:1", "for Spark"),
        ("--spark-conf memory", "KEY=VALUE"),
        ("--threads 0", "above 0"),
        ("--time-limit -1", "above 0"),
        ("--target a", "needs --source"),
        ("--encoding klingon", "not a text encoding"),
        ("--cypher x", "No such option"),
        ("--report /no/such/folder/r.html", "cannot write"),
    ],
)
def test_wrong_calls_are_refused_before_any_work(pmgp, file, arguments, words):
    outcome = pmgp("solve", file, *arguments.split())
    outcome.fails(2, words)
    assert "Reading" not in outcome.err


def test_unreadable_files(pmgp, tmp_path):
    pmgp("solve", tmp_path / "absent.txt").fails(2, "absent.txt", "No such file")
    pmgp("solve", tmp_path).fails(2, "a folder must hold only the parts")


def test_the_input_is_never_overwritten(pmgp, file):
    before = file.read_text()
    pmgp("solve", file, "--subgraphs", file).fails(2, "overwrite")
    pmgp("solve", file, "--report", file).fails(2, "overwrite")
    assert file.read_text() == before


@pytest.mark.parametrize("method", ["exact", pytest.param("pmgp-mce", marks=pytest.mark.slow)])
def test_ctrl_c_stops_a_search_that_would_take_years(tmp_path, method):
    nx.write_edgelist(nx.gnp_random_graph(700, 0.9, seed=1), tmp_path / "hard.txt")
    with started_pmgp("solve", tmp_path / "hard.txt", "--method", method) as solving:
        solving.wait_to_say("Searching")
        with pytest.raises(subprocess.TimeoutExpired):
            solving.process.wait(0.5)
        solving.press_ctrl_c()
        assert solving.wait() == 130
        assert "Traceback" not in solving.said


def test_the_help_has_sections_with_the_common_options_first(pmgp):
    for command in ("solve", "run"):
        shown = pmgp(command, "--help").out
        order = ["What to find:", "--find", "Which links count:", "--via", "Tuning:", "--spbls-t"]
        assert sorted(order, key=lambda words: shown.index(f"{words} ".replace(": ", ":"))) == order


def test_help_loads_no_heavy_library():
    program = "import sys, pmgp_cli.main; print({'numpy', 'pyarrow', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_version_and_completion(pmgp):
    assert pmgp("--version").out.startswith("pmgp 0.")
    assert "_PMGP_COMPLETE" in pmgp("completion", "bash").out
    words = {"_PMGP_COMPLETE": "bash_complete", "COMP_WORDS": "pmgp solve --tie", "COMP_CWORD": "2"}
    with started_pmgp(**words) as completing:
        completing.wait()
        assert completing.said == "plain,--ties\n"
