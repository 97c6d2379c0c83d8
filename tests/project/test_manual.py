"""Runs the manual's commands, Python and Cypher."""

import re
import shlex
import subprocess

import networkx as nx
import pytest

from neo4j_plugin.browser.guide import ready_queries
from pmgp_cli.main import pmgp as commands
from tests.graphs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(sh|python|cypher)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_shell(block, pmgp):
    for line in block.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "make":
            subprocess.run([program, "--dry-run", *arguments], cwd=ROOT, check=True)
        elif arguments[0] in ("serve", "listen") or "--master" in arguments:
            # These never end, or need a cluster: other tests run their like.
            commands.commands[arguments[0]].make_context(program, arguments[1:])
        else:
            outcome = pmgp(*arguments)
            assert (program, outcome.status) == ("pmgp", 0), outcome.err


@pytest.mark.usefixtures("prefect_api")
@pytest.mark.parametrize(
    "file",
    [page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_the_examples_run(file, db, pmgp, spark, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nx.to_pandas_edgelist(nx.les_miserables_graph()).to_csv("friends.csv", index=False)
    db.put(nx.les_miserables_graph())
    db.analyse()
    names = {"spark": spark, "driver": db.driver, "__name__": "manual"}
    for language, block in EXAMPLE.findall(file.read_text("utf-8")):
        if language == "sh":
            run_shell(block, pmgp)
        elif language == "python":
            exec(block, names)
        else:
            # Other tests check the ready queries' answers.
            assert db(block, analysis="default") or block.startswith(("//", "CREATE")), block


def test_the_manual_shows_the_ready_queries_as_they_are():
    page = (ROOT / "docs" / "query.md").read_text("utf-8")
    shown = [block for language, block in EXAMPLE.findall(page) if language == "cypher"]
    assert shown == [f"// {query.title}\n{query.cypher}\n" for query in ready_queries()]


@pytest.mark.parametrize("file", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(file):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", file.read_text("utf-8")):
        linked = file.parent / target if target else file
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [title.lower().replace(" ", "-") for title in titles]
