"""The real Neo4j Browser."""

import json
import re

import pytest

from pmgp_core.io.write.colours import MEMBER_COLOUR
from tests.graphs import cliques_of
from tests.processes import started_pmgp, wait_for

CASTS = {
    "Up": ["Ann", "Bo", "Cy"],
    "Jaws": ["Ann", "Bo", "Di"],
    "Big": ["Cy", "Di"],
    "Elf": "VWXYZ",
}


def test_the_files_for_ones_own_server(db, pmgp, tmp_path):
    db.put(cliques_of(["O'<b>", " x"]), "Account")
    db.analyse(analysis="fraud", result_label="Ring")
    assert "drag" in pmgp("browser", tmp_path, "--analysis", "fraud").out
    style = (tmp_path / "style.grass").read_text()
    assert style.index("node.Account") < style.index("node.Ring")
    assert len(list(tmp_path.glob("*.cypher"))) == 15
    assert len(db((tmp_path / "8-person.cypher").read_text())) == 1
    assert pmgp("browser", tmp_path).status == 0
    assert len(db((tmp_path / "2-members.cypher").read_text(), analysis="fraud")) == 2
    assert "<b>'" not in (tmp_path / "guide.html").read_text()


@pytest.mark.usefixtures("prefect_api")
def test_an_analyst_follows_the_guide_to_a_circle_with_its_films(db, pmgp, page, tmp_path):
    db.put_films(CASTS)
    db.analyse(projection={"labels": ("Person",), "via": ("ACTED_IN",)})
    login = pmgp("neo4j", "start", "--json").json
    own_style = json.dumps({"node.Film": {"color": "#123456"}})
    page.add_init_script(f"localStorage['neo4j.grass'] ??= {json.dumps(own_style)}")
    page.set_default_timeout(90_000)
    frame = page.get_by_test_id("frame").first

    def click(words, change=None):
        box = page.locator("pre.runnable", has_text=words).first
        box.click()
        if change:
            page.locator("#monaco-main-editor").click()
            page.keyboard.press("ControlOrMeta+A")
            page.keyboard.insert_text(box.inner_text().replace(*change))
        page.get_by_test_id("editor-Run").first.click()

    def drawn(count, analysis):
        click(re.compile(rf"name: {re.escape(analysis)}.*RETURN member, link, other", re.DOTALL))
        nodes = frame.locator("g.node")
        wait_for(lambda: nodes.count() == count, 60)
        page.wait_for_timeout(1500)
        page.screenshot(path=tmp_path / f"{count}.png")
        fills = nodes.locator("circle.b-outline").evaluate_all(
            "all => all.map(c => c.getAttribute('fill'))"
        )
        return dict(zip(map(str.strip, nodes.all_text_contents()), fills, strict=True))

    with started_pmgp("listen") as listener:
        page.goto(login["browser"])
        page.get_by_test_id("username").fill(login["username"])
        page.get_by_test_id("password").fill(login["password"])
        page.get_by_test_id("connect").click()
        page.get_by_text("pmgp: the maximum clique").wait_for()
        page.screenshot(path=tmp_path / "guide.png")
        assert drawn(6, "'default'") == dict.fromkeys("VWXYZ", MEMBER_COLOUR) | {"Elf": "#123456"}
        listener.wait_to_say("Listening")
        example = db.one("MATCH (c:PmgpClique) RETURN c.names[0]")
        click("AS listening")
        frame.get_by_text("true", exact=True).wait_for()
        click(":param analysis => 'mine'")
        frame.get_by_text("Successfully set your parameters").wait_for()
        click("CREATE (:PmgpRequest", change=(f"['{example}']", "['Ann']"))
        listener.wait_to_say("Done")
        click("AS status")
        frame.get_by_text("4 members, proven").wait_for()
        members = dict.fromkeys(["Ann", "Bo", "Cy", "Di"], MEMBER_COLOUR)
        assert drawn(7, "$analysis") == members | dict.fromkeys(["Up", "Jaws", "Big"], "#123456")
