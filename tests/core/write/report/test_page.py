"""The report in Chromium, used as a reader would use it."""

import csv
import struct
from xml.etree import ElementTree

import networkx as nx
import pytest

from pmgp_core import max_clique
from tests.actions import ask
from tests.graphs import cliques_of, maximal_cliques

NOVEL = nx.relabel_nodes(nx.les_miserables_graph(), {"Eponine": "Éponine"})
RING = [
    (f"account with a long name {node}", f"https://example.org/posts/{thing}", 86400 * thing + node)
    for node in range(7)
    for thing in range(30 - 10 * (node == 6))
]
KINDS = {
    "clique": lambda report: max_clique(NOVEL, top=3, shuffles=19, report=report),
    "cliques": lambda report: max_clique(NOVEL, find="cliques", report=report),
    "communities": lambda report: max_clique(NOVEL, find="communities", min_size=4, report=report),
    "near-clique": lambda report: max_clique(NOVEL, find="near-clique", top=2, report=report),
    "biclique": lambda report: ask(
        RING + [(node, thing, 0) for node in "xy" for thing in "uv"],
        60,
        find="biclique",
        top=2,
        report=report,
    ),
    "heaviest": lambda report: max_clique(
        NOVEL, find="heaviest", weight="weight", top=2, shuffles=9, report=report
    ),
    "periods": lambda report: ask(RING, 60, by="week", report=report),
}


@pytest.fixture
def show(page, tmp_path):
    """Open the report of a kind, or the one that a function writes. No script may fail."""
    faults, report = [], tmp_path / "report.html"
    page.on("pageerror", faults.append)
    page.on("console", faults.append)

    def opened(kind):
        result = KINDS.get(kind, kind)(report)
        page.goto(report.as_uri())
        return result

    yield opened
    assert (faults, page.outside_requests) == ([], [])


def rows_of(page, table):
    rows = page.get_by_role("table", name=table, exact=True).locator("tbody tr")
    return [row.split("\t") for row in rows.all_inner_texts()]


def opened_members(page):
    return page.locator("#group .members li").all_inner_texts()


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.suggested_filename, download.value.path().read_bytes()


@pytest.mark.parametrize("kind", KINDS)
def test_a_group_is_opened_and_a_person_found(show, page, kind):
    result = show(kind)
    assert opened_members(page) == result.members
    groups = [g for period in result.periods for g in period.found] if result.periods else None
    second = (groups or result.found)[1]
    page.locator("#groups a[href='#group-2']").click()
    page.locator("#groups a[href='#group-2'][aria-current]").wait_for()
    assert opened_members(page) == second.members
    assert page.locator("#group figure svg").count() >= 1

    page.get_by_label("Search for a name").press_sequentially(second.members[0].upper())
    name, count, _ = rows_of(page, "People")[0]
    assert name == second.members[0]
    assert int(count) == sum(name in group.members for group in groups or result.found)
    page.get_by_label("Search for a name").fill("Nobody")
    assert "“Nobody” is in none of the " in page.inner_text("#people")


@pytest.mark.parametrize("kind", KINDS)
def test_a_phone_neither_scrolls_sideways_nor_shrinks_the_names(show, page, kind):
    show(kind)
    page.set_viewport_size({"width": 320, "height": 640})
    page.locator("svg[width='286']").first.wait_for()
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    for picture in page.locator("figure svg").all():
        frame = picture.bounding_box()
        boxes = picture.locator("text").evaluate_all(
            "all => all.map(t => t.getBoundingClientRect())"
        )
        assert min(max(box["height"], box["width"]) for box in boxes) >= 11
        assert all(
            frame["x"] <= b["left"] <= b["right"] <= frame["x"] + frame["width"] for b in boxes
        )


def test_the_list_sorts_filters_and_saves(show, page):
    cliques = show("cliques").groups
    assert f"Showing 10 of {len(cliques)} groups" in page.inner_text("#groups")
    page.locator("#groups").get_by_role("button", name="Show all").click()
    for is_descending in (True, False):
        page.get_by_role("button", name="Size").click()
        sizes = [int(size) for _, size, _ in rows_of(page, "Groups")]
        assert sizes == sorted(map(len, cliques), reverse=is_descending)

    page.get_by_label("With a member called").press_sequentially("eponine")
    page.get_by_label("Least size").fill("4")
    wanted = [clique for clique in cliques if "Éponine" in clique and len(clique) >= 4]
    assert len(rows_of(page, "Groups")) == len(wanted) > 1
    name, text = saved(page, page.get_by_role("button", name="Save these groups"))
    rows = list(csv.DictReader(text.decode("utf-8-sig").splitlines()))
    assert (name, [row["node"] for row in rows]) == (
        "graph-members.csv",
        [member for clique in wanted for member in clique],
    )


def test_people_are_ranked_by_all_groups_though_few_were_kept(show, page):
    show(lambda report: max_clique(NOVEL, find="cliques", keep=12, report=report))
    cliques = maximal_cliques(NOVEL, 3)
    assert f"These are the 12 largest of {len(cliques)} groups" in page.inner_text("#groups")
    name, in_all, *_ = rows_of(page, "People")[0]
    assert (name, int(in_all)) == ("Valjean", sum("Valjean" in clique for clique in cliques))
    page.get_by_label("Search for a name").fill("Myriel")
    assert rows_of(page, "People") == [
        ["Myriel", "1", "0", "Only in groups too small to be on this page"]
    ]


def test_the_keyboard_alone_reaches_a_persons_groups_and_comes_back(show, page):
    groups = [g for g in show("cliques").found if "Gavroche" in g.members]
    page.get_by_label("Search for a name").focus()
    page.keyboard.type("gavroche")
    while "list" not in page.evaluate("document.activeElement.textContent").split()[:1]:
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.get_by_text(f"{len(groups)} groups with Gavroche").wait_for()
    assert page.evaluate("document.activeElement.textContent") == "All groups"
    for group in groups[1:3]:
        page.locator(f"#groups a[href='#group-{group.rank}']").press("Enter")
        page.locator(f"h2:focus:text-is('Clique {group.rank}')").wait_for()
    page.go_back()
    page.get_by_role("heading", name=f"Clique {groups[1].rank}", exact=True).wait_for()
    assert opened_members(page) == groups[1].members


def test_outsiders_stop_between_ties_and_give_their_whole_count(show, page):
    graph = cliques_of("abcdefgh")
    for number in range(121):
        graph.add_edges_from((f"o{number}", m) for m in "abcdefgh"[: 6 if number < 9 else 4])
    show(lambda report: max_clique(graph, report=report))
    assert [linked for _, linked, _ in rows_of(page, "Outsiders")] == ["6 of 8"] * 9
    for words in ("There are 121.", "Showing 9 of 121", "9 of the nearest among its 121 outsiders"):
        assert words in page.inner_text("#group")
    page.locator("#group").get_by_role("button", name="Show all").click()
    assert rows_of(page, "Outsiders")[-1][1:] == ["4 of 8", "e, f, g, h"]


def drawn_links(page, kind):
    paths = page.locator(f"#group svg g.{kind} path")
    return sum(path.get_attribute("d").count("M") for path in paths.all())


def test_a_community_is_drawn_with_its_links_and_bridges(show, page):
    first, *others = map(set, show("communities").groups)
    assert drawn_links(page, "link") == NOVEL.subgraph(first).number_of_edges()
    bridges = page.locator("#group svg .bridge title").all_text_contents()
    assert set(bridges) == first & set().union(*others)
    page.locator("#group svg .bridge path").first.click()
    page.locator("#people h2:focus").wait_for()
    assert rows_of(page, "People")[0][0] == bridges[0]


def test_a_near_clique_shows_its_missing_links(show, page):
    result = show(lambda report: max_clique(NOVEL, find="near-clique", may_miss=2, report=report))
    assert rows_of(page, "Missing links") == list(map(list, result.missing_links))
    assert drawn_links(page, "missing") == len(result.missing_links) > 0


def test_a_ring_has_a_grid_and_a_time_line(show, page):
    show("biclique")
    assert page.locator("#group svg .cell").count() == len(RING)
    assert page.locator("#group svg .action").count() == 6 * 30
    assert "5 seconds later" in page.inner_text("#group")
    assert rows_of(page, "Outsiders")[0][:2] == ["account with a long name 6", "20 of 30"]
    assert rows_of(page, "Shared things")[0] == ["https://example.org/posts/0", "6 of 6"]


def test_periods_and_their_changes(show, page):
    periods = show("periods").periods
    listed = [(start, int(size)) for start, _, _, size, _ in rows_of(page, "Periods")]
    assert listed == [(str(period.start.date()), period.size) for period in periods]
    [(_, kind, words)] = rows_of(page, "Changes")
    assert (kind, words.endswith("left: account with a long name 6")) == ("shrank", True)
    page.locator("#changes a").click()
    page.locator("#group .note").wait_for()
    assert len(opened_members(page)) == 6


def test_a_saved_picture_has_its_title_its_key_and_a_telling_name(show, page):
    show("near-clique")
    name, svg = saved(page, page.get_by_role("button", name="Save as SVG"))
    picture = ElementTree.fromstring(svg)
    texts = {text.text for text in picture.findall(".//{*}text")}
    assert name == "graph-near-clique-1-links.svg"
    assert {"Near-clique 1: the links of its 10 members", "member", "outsider"} <= texts
    name, png = saved(page, page.get_by_role("button", name="Save as PNG"))
    assert (name, png[1:4]) == ("graph-near-clique-1-links.png", b"PNG")
    sides = (3 * int(picture.get(side)) for side in ("width", "height"))
    assert struct.unpack(">II", png[16:24]) == tuple(sides)


def test_without_scripts_the_finding_and_the_first_groups_can_be_read(page, tmp_path):
    result = KINDS["cliques"](report := tmp_path / "report.html")
    plain = page.context.browser.new_page(java_script_enabled=False)
    plain.goto(report.as_uri())
    text = plain.inner_text("body")
    assert f"{result.count} groups in which all are linked" in text
    assert all(", ".join(clique) in text for clique in result.groups[:10])
    assert f"These are 10 of {result.count} groups" in text


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(2), nx.path_graph(2)], ids=str)
@pytest.mark.parametrize("find", ["clique", "communities"])
def test_the_smallest_answers_open(show, page, graph, find):
    show(lambda report: max_clique(graph, find=find, report=report))
    assert "What was asked?" in page.inner_text("body")


def test_a_links_width_shows_its_weight(show, page):
    result = show("heaviest")
    links = NOVEL.subgraph(result.members).edges(data="weight")
    weights = sorted((weight for *_, weight in links), reverse=True)
    rows = rows_of(page, "Weights")
    assert [int(weight) for *_, weight in rows] == weights[:10]
    assert all(NOVEL[one][other]["weight"] == int(weight) for one, other, weight in rows)
    drawn = page.locator("#group g.link path").evaluate_all(
        "paths => paths.flatMap((path) => path.getAttribute('d').match(/M/g)"
        ".map(() => Number(path.getAttribute('stroke-width'))))"
    )
    widths = sorted(drawn, reverse=True)
    assert [width / widths[0] for width in widths] == pytest.approx(
        [weight / weights[0] for weight in weights], abs=0.06
    )


def test_a_members_area_shows_its_weight(show, page):
    nx.set_node_attributes(graph := cliques_of("abc"), {"a": 16, "b": 4, "c": 9.5}, "sum")
    show(lambda report: max_clique(graph, find="heaviest", node_weight="sum", report=report))
    assert rows_of(page, "Weights") == [["a", "16"], ["c", "9.5"], ["b", "4"]]
    marks = page.locator(".node.member path")
    a, b, _ = marks.evaluate_all("marks => marks.map((mark) => mark.getBBox().width)")
    assert a / b == pytest.approx(2, abs=0.02)
