"""The guide in the real Neo4j Browser, followed by clicking and typing."""

import json
from collections import Counter

import networkx as nx
import pytest
from playwright.sync_api import expect

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.browser.style import BRIDGE_COLOUR
from neo4j_plugin.requests.message import message_of
from neo4j_plugin.requests.queue import Queue
from pmgp_core.io.write.colours import MEMBER_COLOUR
from tests.processes import started_pmgp, wait_for

CASTS = {
    "Up": ["Ann", "Bo", "Cy"],
    "Jaws": ["Ann", "Bo", "Di"],
    "Big": ["Cy", "Di"],
    "Elf": "VWXYZ",
}
OWN_COLOUR = "#123456"
FIRST, ALL = "Draw the first group", "Draw the ten largest groups"
PATIENCE = 90  # seconds

_DRAWN = """nodes => nodes.filter(node => !/^Pmgp(Clique|Group)$/.test(node.__data__.labels))
  .map(({__data__: {propertyMap: {name, title}}}, at, all) => [name ?? title,
    getComputedStyle(all[at].querySelector("circle.b-outline")).fill])"""


def rgb(colour):
    return f"rgb({', '.join(map(str, bytes.fromhex(colour[1:])))})"


class Guide:
    """The guide in Neo4j Browser, used as an analyst would use it."""

    def __init__(self, db, page, login, own_label):
        """Log in to a Browser that has a colour for `own_label`, and an older release's style."""
        self.db, self.page = db, page
        self.frame = page.get_by_test_id("frame").first
        self.drawer = page.get_by_test_id("guidesDrawer")
        style = {f"node.{own_label}": {"color": OWN_COLOUR}}
        style["node.MaxClique"] = {"color": MEMBER_COLOUR}
        stored = json.dumps(json.dumps(style))
        page.add_init_script(f"localStorage['neo4j.grass'] ??= {stored}")
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(login["browser"])
        page.get_by_test_id("username").fill(login["username"])
        page.get_by_test_id("password").fill(login["password"])
        page.get_by_test_id("connect").click()
        self.drawer.get_by_text("See the answer").wait_for()

    def turn_to(self, title):
        self.page.get_by_test_id("guideNextSlide").click()
        self.drawer.get_by_role("heading", name=title).wait_for()

    def offered(self, words):
        return self.drawer.locator("pre.runnable, [data-populate]", has_text=words).first

    def run(self, words, shows=None):
        """Click the play sign of the first suggestion that holds `words`."""
        self.offered(words).locator("i").click()
        if shows:
            self.assert_shows(shows)

    def type(self, text):
        self.page.locator("#monaco-main-editor").click()
        self.page.keyboard.press("ControlOrMeta+A")
        self.page.keyboard.insert_text(text)
        self.page.get_by_test_id("editor-Run").first.click()

    def assert_shows(self, words):
        expect(self.frame).to_contain_text(words, timeout=PATIENCE * 1000)

    def ask(self, words):
        """Run a request, answer it in the listener's place, read the answer and return it."""
        self.run(words)
        queue = Queue(Database(self.db.driver))
        taken = wait_for(queue.take, PATIENCE)
        result = self.db.answer(taken.properties)
        queue.finish(taken.ticket, message_of(result), failed=False, run_id=result.run_id)
        self.run("Read the answer", shows=message_of(result))
        return result

    def assert_draws(self, words, groups, others=()):
        """Draw a picture. Its members must be marked, and all other nodes keep their colour."""
        self.run(words)
        counts = Counter(member for group in groups for member in group)
        expected = dict.fromkeys(others, rgb(OWN_COLOUR)) | {
            member: rgb(BRIDGE_COLOUR if count > 1 else MEMBER_COLOUR)
            for member, count in counts.items()
        }
        nodes = self.frame.locator("g.node")
        try:
            wait_for(lambda: dict(nodes.evaluate_all(_DRAWN)) == expected, PATIENCE)
        except AssertionError:
            assert dict(nodes.evaluate_all(_DRAWN)) == expected


def groups_of(result):
    return [group.members for group in result.found[:10]]


def test_an_analyst_follows_the_guide_to_its_end(db, pmgp, page):
    graph = nx.les_miserables_graph()
    db.put(graph)
    # Two cliques tie, and the stored one stays for as long as it is a best one.
    db.analyse(search={"containing": ("Grantaire",)})
    operators = groups_of(db.analyse(projection={"labels": ("Person",)}))
    guide = Guide(db, page, pmgp("neo4j", "start", "--json").json, "Person")
    guide.assert_draws(FIRST, operators)
    expect(guide.frame.locator("g.node", has_text="Gavroche")).to_have_count(1)

    guide.turn_to("Ask a question")
    guide.run(":param mine", shows="mine_")
    circle = guide.ask("containing")
    guide.assert_draws(FIRST, groups_of(circle))
    guide.run(":param mine", shows="Successfully set")  # as a second analyst would

    guide.turn_to("Find more groups")
    for words in ("'cliques'", "'near-clique'", "'communities'"):
        result = guide.ask(words)
        guide.assert_draws(ALL, groups_of(result))
    assert sum(map(len, groups_of(result))) > len(set().union(*groups_of(result)))  # bridges
    assert db.members(circle.label) == set(circle.found[0].members)

    guide.turn_to("Shared things and rings")
    [ring] = guide.ask("biclique").found
    assert set(ring.things) & db.members(circle.label)  # whose label is newer than the page
    guide.assert_draws(FIRST, [ring.members], others=ring.things)

    guide.turn_to("See what has changed")
    guide.type("MATCH ({name: 'Grantaire'})-[link]-({name: 'Prouvaire'}) DELETE link")
    guide.assert_shows("Deleted 1 relationship")
    refreshed = guide.ask("'default', refresh")
    guide.assert_shows("Grantaire and Prouvaire left, and Mabeuf and Marius joined")
    guide.assert_draws(FIRST, groups_of(refreshed))

    guide.turn_to("Look closer")
    guide.run("latest requests", shows="find: communities")
    guide.run("Yours", shows="subgraphSize")
    guide.assert_shows(ring.members[0])

    page.get_by_test_id("guidesBackButton").click()
    guide.drawer.get_by_text("pmgp: tight groups").click()
    guide.drawer.get_by_text("To get this guide back").wait_for()
    command = guide.offered(":guide").inner_text()
    page.get_by_test_id("navigationGuides").click()
    expect(guide.drawer).to_be_hidden()
    guide.type(command)
    expect(guide.drawer).to_contain_text("See the answer", timeout=PATIENCE * 1000)


@pytest.mark.slow
@pytest.mark.usefixtures("prefect_api")
def test_the_listener_answers_an_edited_request_for_a_circle_with_its_films(db, pmgp, page):
    db.put_films(CASTS)
    db.analyse(projection={"labels": ("Person",), "via": ("ACTED_IN",)})
    guide = Guide(db, page, pmgp("neo4j", "start", "--json").json, "Film")
    guide.assert_draws(FIRST, ["VWXYZ"], others=["Elf"])
    with started_pmgp("listen") as listener:
        listener.wait_to_say("Listening")
        guide.turn_to("Ask a question")
        guide.run("Is anyone listening?", shows="true")
        guide.run(":param mine", shows="mine_")
        example = db.one("MATCH (c:PmgpClique) RETURN c.names[0]")
        guide.type(guide.offered("containing").inner_text().replace(f"'{example}'", "'Ann'"))
        listener.wait_to_say("Done")
        wait_for(lambda: db.one("MATCH (r:PmgpRequest) RETURN r.status") == "done")
        guide.run("Read the answer", shows="4 members, proven")
        guide.assert_draws(FIRST, [["Ann", "Bo", "Cy", "Di"]], others=["Up", "Jaws", "Big"])
