"""The report on a run, and on a stored result."""

import networkx as nx

from tests.graphs import cliques_of
from tests.reports import data_of, groups_of, outsiders_of, text_of


def test_a_stored_result_makes_a_report_fit_to_send_on(db, pmgp, page, tmp_path):
    db.put(cliques_of("abcdef", "abcdg", "ah", ["=1+1", "x", "y"]))
    db.analyse(search={"top": 2})
    db("MATCH (n {name: 'f'}) DETACH DELETE n")
    db.link("e", "g")
    db("CREATE (:Person {name: 'i'})")
    for member in "abc":
        db.link("i", member)
    db.analyse(search={"top": 2})
    db("MATCH (n) WHERE n.name < 'e' SET n.city = 'Oslo', n.passwordHash = 'f00d', n.tags = [1]")
    report = tmp_path / "report.html"
    assert pmgp("show", "--report", report).status == 0
    page.goto(report.as_uri())
    text = page.inner_text("body")
    day = db.one("MATCH (run:PmgpRun {number: 2}) RETURN toString(date(run.finishedAt))")
    for words in ("neo4j at ", day, "next best", "The first group changed", "i\t3 of 6"):
        assert words in text
    common = page.get_by_role("table", name="Common properties").locator("tbody tr")
    assert [row.split("\t")[0::2] for row in common.all_inner_texts()] == [
        ["city", "4 of 6"],
        ["passwordHash", "4 of 6"],
    ]
    assert "f00d" not in report.read_text()
    assert set(page.locator("svg .node text").all_text_contents()) == set("abcdegi")
    assert "joined: g; left: f" in page.inner_text("#group .note")
    assert "joined: g; left: f" in page.inner_text("#changes")
    assert page.locator("#history tbody tr").count() == 2


def test_a_run_a_repeat_and_show_give_the_same_groups(db, pmgp, tmp_path):
    db.put(nx.les_miserables_graph())
    search = {"find": "communities", "min_size": 4, "keep": 3}
    reports = [tmp_path / f"{name}.html" for name in ("run", "repeat", "show")]
    db.analyse(search=search | {"keep": 2})
    db.analyse(search=search, report=str(reports[0]))
    assert db.analyse(search=search, report=str(reports[1])).unchanged
    assert pmgp("show", "--report", reports[2]).status == 0
    first, *others = (
        [(g["members"], g["has"], g["links"]) for g in groups_of(report)] for report in reports
    )
    assert others == [first, first]
    assert all(links for *_, links in first) and first[0][1]
    assert len({str(data_of(report)["memberships"]) for report in reports}) == 1
    assert db("MATCH (run:PmgpRun) WHERE run.closeups IS NOT NULL RETURN run.number") == [(2,)]


def test_outsiders_are_never_shown_for_other_members(db, pmgp, tmp_path):
    db.put(cliques_of("abcd", "abx"))
    db.analyse()
    report = tmp_path / "report.html"

    def shown():
        assert pmgp("show", "--report", report).status == 0
        return outsiders_of(report)

    assert shown() == {"x": {"a", "b"}}
    db("MATCH (run:PmgpRun) REMOVE run.closeups")  # as an older release left it
    assert shown() == {"x": {"a", "b"}}
    db.analyse(force=True)
    db("MATCH (a {name: 'a'}), (c {name: 'c'}) SET a.name = 'c', c.name = 'a'")
    assert shown() == {}
    db.analyse()
    assert shown() == {"x": {"c", "b"}}
    db("MATCH (n {name: 'd'}) DETACH DELETE n")
    assert shown() == {}
    assert "members have been deleted since" in text_of(report)
