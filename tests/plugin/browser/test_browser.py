"""The ready queries, and the real Neo4j Browser."""

import networkx as nx

from neo4j_plugin.browser.guide import ready_queries
from pmgp_core.presentation.colours import MEMBER_COLOUR
from tests.graphs import cliques_of, expected_figures


def test_each_ready_query(db):
    graph = cliques_of("abcd", "wxyz", ["Valjean", "a", "b", "c"], "eab", "fa")
    db.put(graph)
    db("MATCH (f {name: 'f'}), (b {name: 'b'}) CREATE (f)-[:HATES]->(b)")
    options = {"projection": {"types": ("KNOWS",)}, "analysis": "it's"}
    db.analyse(search={"containing": ("Valjean",)}, **options)
    db("MATCH (run:PmgpRun) SET run.containing = ['g']")  # as if g had been in that group
    db.link("d", "Valjean")
    db("CREATE (:Person {name: 'g'})")
    for member in "abcd":
        db.link("g", member)
    db.unlink("c", "Valjean")
    db.analyse(search={"containing": ("g",), "per_node": True}, **options)
    db("MATCH ()-[r:HATES]->() DELETE r")
    name_of = dict(db("MATCH (n:Person) RETURN id(n), n.name"))
    figures = {name_of[node]: row for node, row in expected_figures(db.graph()).items()}
    db(
        "MATCH (f {name: 'f'}), (b {name: 'b'}), (c {name: 'c'}) "
        "CREATE (b)<-[:HATES]-(f)-[:HATES]->(c)"
    )

    clique, members, near, changes, history, densest, largest, person = (
        db(query.cypher) for query in ready_queries("it's")
    )
    assert {member["name"] for member, _, _ in clique} == set("abcdg")
    assert len([link for _, link, _ in clique if link is not None]) == 10
    assert members == [(1, name, figures[name]["size"]) for name in "abcdg"]
    assert [(name, missing, sorted(others)) for name, missing, others in near] == [
        ("Valjean", 2, ["c", "g"])
    ]
    assert changes == [("joined", "d"), ("joined", "g"), ("left", "Valjean")]
    assert [(number, size) for number, _, size, *_ in history] == [(1, 4), (2, 5)]
    assert densest == [(name, 1, 5) for name in sorted(figures) if figures[name]["size"] >= 5]
    by_size = sorted(figures, key=lambda name: (-figures[name]["size"], name))[:10]
    assert [row[:2] for row in largest] == [(name, figures[name]["size"]) for name in by_size]
    [(*own, linked)] = person
    assert (own, sorted(linked)) == (["Valjean", 4, 1, 4, 4], ["Valjean", "a", "b", "d"])


def test_the_files_for_ones_own_server(db, pmgp, tmp_path):
    db.put(cliques_of(["O'<b>", " x"]), "Account")
    db.analyse(analysis="fraud", result_label="Ring")
    assert "drag" in pmgp("browser", tmp_path, "--analysis", "fraud").out
    style = (tmp_path / "style.grass").read_text()
    assert style.index("node.Account") < style.index("node.Ring")
    assert len(list(tmp_path.glob("*.cypher"))) == 8
    assert len(db((tmp_path / "8-person.cypher").read_text())) == 1
    assert "<b>'" not in (tmp_path / "guide.html").read_text()


def test_logging_in_opens_the_guide_and_members_stand_out(db, server, pmgp, page, tmp_path):
    db.put(nx.les_miserables_graph(), "Character")
    db.analyse()
    login = pmgp("neo4j", "start", "--json").json
    page.set_default_timeout(90_000)
    page.goto(login["browser"])
    page.get_by_test_id("username").fill(login["username"])
    page.get_by_test_id("password").fill(login["password"])
    page.get_by_test_id("connect").click()
    page.get_by_text("pmgp: the maximum clique").wait_for()
    page.screenshot(path=tmp_path / "guide.png")
    assert page.locator("pre.runnable").count() == 8
    assert "maximum clique" in page.get_by_test_id("frame").first.inner_text()

    def drawn(count):
        page.get_by_test_id("editor-Run").first.click()
        nodes = page.get_by_test_id("frame").first.locator("g.node")
        nodes.nth(count - 1).wait_for()
        page.wait_for_timeout(1500)
        page.screenshot(path=tmp_path / f"{count}.png")
        fills = nodes.locator("circle.b-outline").evaluate_all(
            "all => all.map(c => c.getAttribute('fill'))"
        )
        return fills, nodes.all_text_contents()

    page.locator("pre.runnable").first.click()
    fills, captions = drawn(10)
    assert fills == [MEMBER_COLOUR] * 10
    assert "Gavroche" in map(str.strip, captions)
    page.locator("#monaco-main-editor").click()
    page.keyboard.insert_text("MATCH (n:Character) RETURN n")
    assert drawn(77)[0].count(MEMBER_COLOUR) == 10
