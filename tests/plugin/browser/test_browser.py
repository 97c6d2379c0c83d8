"""The real Neo4j Browser."""

import html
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
CO_STARS = {"labels": ("Person",), "via": ("ACTED_IN",)}
FILM_COLOUR = "#123456"


def test_the_files_for_ones_own_server(db, pmgp, tmp_path):
    db.put(cliques_of(["O'<b>", " x"]), "Account")
    db.analyse(analysis="fraud", result_label="Ring")
    assert "drag" in pmgp("browser", tmp_path, "--analysis", "fraud").out
    style = (tmp_path / "style.grass").read_text()
    assert style.index("node.Account") < style.index("node.Ring")
    assert len(list(tmp_path.glob("*.cypher"))) == 19
    assert len(db((tmp_path / "8-person.cypher").read_text())) == 1
    assert pmgp("browser", tmp_path).status == 0
    assert len(db((tmp_path / "2-members.cypher").read_text(), analysis="fraud")) == 2
    assert "<b>'" not in (tmp_path / "guide.html").read_text()


def test_the_guides_request_can_be_answered(db, pmgp, tmp_path):
    db.put_films(CASTS)
    db.analyse(projection=CO_STARS)
    assert pmgp("browser", tmp_path).status == 0
    guide = html.unescape((tmp_path / "guide.html").read_text())
    db(re.search(r"CREATE \(:PmgpRequest[^<]*", guide)[0], analysis="mine")
    result = db.answer(db.one("MATCH (r:PmgpRequest) RETURN properties(r)"))
    assert set(map(result.name_of, result.clique)) == set("VWXYZ")


class Guide:
    """The guide in Neo4j Browser, used as an analyst would use it."""

    def __init__(self, page):
        self.page, self.frame = page, page.get_by_test_id("frame").first

    def click(self, words, change=None):
        """Run the first query that holds `words`, after one replacement in its text."""
        box = self.page.locator("pre.runnable", has_text=words).first
        box.click()
        if change:
            self.page.locator("#monaco-main-editor").click()
            self.page.keyboard.press("ControlOrMeta+A")
            self.page.keyboard.insert_text(box.inner_text().replace(*change))
        self.page.get_by_test_id("editor-Run").first.click()

    def assert_draws(self, analysis, members, films):
        """Draw the first group, and wait until each node has its caption and its colour."""
        query = rf"name: {re.escape(analysis)}.*RETURN member, link, other"
        self.click(re.compile(query, re.DOTALL))
        expected = dict.fromkeys(members, MEMBER_COLOUR) | dict.fromkeys(films, FILM_COLOUR)
        wait_for(lambda: sorted(map(tuple, self._drawn())) == sorted(expected.items()), 90)

    def _drawn(self):
        return self.frame.locator("g.node").evaluate_all(
            "nodes => nodes.map(node => [node.textContent.trim(), "
            "node.querySelector('circle.b-outline')?.getAttribute('fill') ?? ''])"
        )


@pytest.fixture
def guide(db, pmgp, page):
    """Log in to a Browser that already has a style for films, after one run on them."""
    db.put_films(CASTS)
    db.analyse(projection=CO_STARS)
    login = pmgp("neo4j", "start", "--json").json
    own_style = json.dumps({"node.Film": {"color": FILM_COLOUR}})
    page.add_init_script(f"localStorage['neo4j.grass'] ??= {json.dumps(own_style)}")
    page.set_default_timeout(90_000)
    page.goto(login["browser"])
    page.get_by_test_id("username").fill(login["username"])
    page.get_by_test_id("password").fill(login["password"])
    page.get_by_test_id("connect").click()
    page.get_by_text("pmgp: the maximum clique").wait_for()
    return Guide(page)


def test_the_guide_opens_at_login_and_draws_the_clique_with_its_films(guide):
    guide.assert_draws("'default'", "VWXYZ", ["Elf"])


@pytest.mark.slow
@pytest.mark.usefixtures("prefect_api")
def test_an_analyst_follows_the_guide_to_a_circle_with_its_films(db, guide):
    with started_pmgp("listen") as listener:
        listener.wait_to_say("Listening")
        example = db.one("MATCH (c:PmgpClique) RETURN c.names[0]")
        guide.click("AS listening")
        guide.frame.get_by_text("true", exact=True).wait_for()
        guide.click(":param analysis => 'mine'")
        guide.frame.get_by_text("Successfully set your parameters").wait_for()
        guide.click("CREATE (:PmgpRequest", change=(f"['{example}']", "['Ann']"))
        listener.wait_to_say("Done")
        guide.click("AS status")
        guide.frame.get_by_text("4 members, proven").wait_for()
        guide.assert_draws("$analysis", ["Ann", "Bo", "Cy", "Di"], ["Up", "Jaws", "Big"])
