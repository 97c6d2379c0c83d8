"""The files for Browser, and each of the guide's suggestions as it is written."""

import html
import re

import networkx as nx
import pytest

from neo4j_plugin.browser.guide import ready_queries
from pmgp_core.problems.registry import PROBLEMS
from tests.graphs import cliques_of

CASTS = {"Up": "abcd", "Jaws": "abce", "Big": "cdef", "Elf": "fghi"}
RUNNABLE = re.compile(r'data-populate="([^"]*)"|runnable"[^>]*>([^<]*)')


def suggestions(folder):
    guide = (folder / "guide.html").read_text(encoding="utf-8")
    return [html.unescape(link or box) for link, box in RUNNABLE.findall(guide)]


def test_the_files_for_ones_own_server(db, pmgp, tmp_path):
    db.put(cliques_of(["O'<b>\"", " x"]), "Account")
    db.analyse(analysis="fraud", result_label="Ring")
    assert "drag" in pmgp("browser", tmp_path, "--analysis", "fraud").out
    style = (tmp_path / "style.grass").read_text()
    assert style.index("node.Ring") < style.index("node.Account") < style.index("node.PmgpClique")
    assert len(list(tmp_path.glob("*.cypher"))) == 19
    assert len(db((tmp_path / "8-person.cypher").read_text())) == 1
    assert pmgp("browser", tmp_path).status == 0
    assert len(db((tmp_path / "2-members.cypher").read_text(), analysis="fraud")) == 2
    assert '<b>"' not in (tmp_path / "guide.html").read_text()
    offered = {text.replace("$mine", "$analysis") for text in suggestions(tmp_path)}
    person = db.one("MATCH (found:PmgpClique) RETURN found.names[0]")
    assert offered >= {query.cypher for query in ready_queries(None, person)}


def films_with_an_answer(db):
    db.put_films(CASTS)
    db.analyse(analysis="it's", projection={"labels": ("Person",), "via": ("ACTED_IN",)})


def friends_without_an_answer(db):
    db.put(nx.relabel_nodes(cliques_of(*CASTS.values()), lambda name: f"{name}'\\"), "A `b`")


@pytest.mark.parametrize("fill", [films_with_an_answer, friends_without_an_answer])
def test_every_suggestion_runs_as_written(db, pmgp, tmp_path, fill):
    fill(db)
    assert pmgp("browser", tmp_path).status == 0
    parameters, found = {}, []
    for text in dict.fromkeys(suggestions(tmp_path)):
        if setting := re.fullmatch(r":param (\w+) => (.*)", text):
            parameters[setting[1]] = db.one(f"RETURN {setting[2]}")
            assert parameters[setting[1]] != db.one(f"RETURN {setting[2]}")  # for another analyst
            continue
        db(text, **parameters)
        for (properties,) in db(
            "MATCH (r:PmgpRequest) WITH r, properties(r) AS properties DELETE r RETURN properties"
        ):
            result = db.answer(properties)
            assert result.size >= 3, text
            found.append(result.find)
    assert set(found) == {find for find, _ in PROBLEMS}
