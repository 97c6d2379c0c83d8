"""Lasting ids and changes, from run to run."""

import pytest

from neo4j_plugin.result import run_facts
from tests import history
from tests.graphs import cliques_of
from tests.plugin.store.test_rings import ACTS, put_actions
from tests.reports import data_of, text_of

DAY = 86_400


def put_step(db, step):
    """Replace the things, and delete the people who are in no group."""
    db("MATCH (thing:Thing) DETACH DELETE thing")
    db("MATCH (n:Account) WHERE NOT n.name IN $kept DETACH DELETE n", kept=list("".join(step)))
    put_actions(db, [(*row, 0) for row in history.actions_of(step)])


def told(result):
    return [
        (change.kind, "".join(change.joined), "".join(change.left)) for change in result.changes
    ]


def ids(result):
    return history.ids_of(result.to_dict()["found"])


@pytest.mark.parametrize("question", history.QUESTIONS, ids=str)
def test_the_scripted_history(db, pmgp, tmp_path, question):
    results = []
    for step in history.STEPS:
        put_step(db, step)
        results.append(db.analyse(projection=ACTS, search=question, subgraphs=False))
        if len(results) == 2:
            shown = pmgp("show", "--json", "--report", tmp_path / "report.html").json
    first, second, third = (result.to_dict() for result in results)
    history.assert_second_step(first["found"], second["found"], second["changes"])
    assert (shown["found"], shown["changes"]) == (second["found"], second["changes"])
    assert (first["changes"], third["changes"], ids(results[2])) == ([], [], ids(results[1]))
    dates = {group["id"]: (group["first_seen"], group["last_changed"]) for group in third["found"]}
    then, now = first["found"][0]["first_seen"], max(last for _, last in dates.values())
    expected = {"JKLM": (then, then), "abcdz": (then, now), "OPQR": (now, now)}
    assert then < now == max(group["last_changed"] for group in second["found"])
    assert {members: dates[ids(results[2])[members]] for members in expected} == expected
    assert db.ready("group-changes") == [
        (2, None, *(change[key] for key in ("id", "kind", "size", "from", "joined", "left")))
        for change in second["changes"]
    ]
    tally = "1 new, 1 grew, 2 shrank, 1 changed, 1 merged, 1 split, 1 gone"
    assert dict(run_facts(results[1]))["Changes"] == tally
    assert f"Since the last run: {tally}." in text_of(tmp_path / "report.html")
    assert [(c["id"], c["kind"]) for c in data_of(tmp_path / "report.html")["changes"]] == [
        (change["id"], change["kind"]) for change in second["changes"]
    ]


def test_a_run_with_nothing_to_compare_says_why(db):
    db.put(cliques_of("abc", "wxyz"))
    runs = (
        db.analyse(),
        db.analyse(),
        db.analyse(force=True),
        db.analyse(search={"find": "cliques"}),
    )
    assert [run.compared for run in runs] == ["first run", "unchanged", "unchanged", "new question"]
    for run, words in zip(
        runs, ("first run", "as it was", "as it was", "new question"), strict=True
    ):
        lines = dict(run_facts(run))
        assert (words in lines["Changes"], "Joined" in lines, run.changes) == (True, False, [])
    assert [sorted(ids(run).values()) for run in runs] == [[1], [1], [1], [2, 3]]
    assert sorted(runs[0].joined) == list("wxyz")


@pytest.mark.parametrize("question", [{"top": 2}, {"find": "cliques", "keep": 2}], ids=str)
def test_a_group_that_falls_off_the_list_is_not_gone(db, question):
    db.put(cliques_of("abc", "defg"))
    before = db.analyse(search=question)
    db.put(cliques_of("vwxyz"))
    after = db.analyse(search=question)
    assert [(kind, sorted(joined)) for kind, joined, _ in told(after)] == [("new", list("vwxyz"))]
    assert ids(after)["defg"] == ids(before)["defg"]


@pytest.mark.parametrize("question", [{"top": 3}, {"ties": 3}], ids=str)
def test_every_group_stays_while_none_is_better(db, question):
    db.put(cliques_of("ghi", "jkl", "mno"))
    before = db.analyse(search=question)
    db.put(cliques_of("abc", "def", "stu", "vwx"))
    after = db.analyse(search=question)
    assert (after.changes, ids(after)) == ([], ids(before))


def test_nodes_are_known_by_our_relationships_and_not_by_ids_or_names(db):
    db.put(cliques_of("abcd", "wxyz"))
    before = db.analyse(search={"find": "cliques"})
    db("MATCH (n {name: 'a'}) SET n.name = 'A'")
    db("MATCH (n:Person) WHERE n.name >= 'w' DETACH DELETE n")
    db.put(cliques_of("wxyz"))
    # As if the new nodes had been given the ids of the old ones.
    db("MATCH (n:Person) WHERE n.name >= 'w' WITH collect(id(n)) AS ids "
       "MATCH (g:PmgpClique) WHERE 'w' IN g.names SET g.ids = ids")  # fmt: skip
    after = db.analyse(search={"find": "cliques"})
    assert [change.kind for change in after.changes] == ["new", "gone"]
    assert (ids(after)["Abcd"], sorted(after.changes[1].left)) == (
        ids(before)["abcd"],
        list("wxyz"),
    )


def put_days(db, first, *steps):
    days = enumerate(steps, first)
    put_actions(db, [(*row, day * DAY) for day, step in days for row in history.actions_of(step)])


@pytest.mark.parametrize("find", ["communities", "biclique"])
def test_periods_are_stored_and_a_new_one_is_told(db, pmgp, tmp_path, find):
    asked = {"projection": ACTS | {"by": "day"}, "search": {"find": find}}
    asked["search"] |= {"top": 8} if find == "biclique" else {}
    put_days(db, 5, history.STEPS[0])
    first = db.analyse(**asked).to_dict()
    put_days(db, 6, history.STEPS[1])
    second = db.analyse(**asked).to_dict()
    history.assert_second_step(first["found"], second["periods"][1]["found"], second["changes"])
    shown = pmgp("show", "--json", "--report", tmp_path / "report.html").json
    repeat = db.analyse(**asked).to_dict()
    assert (repeat["unchanged"], repeat["periods"]) == (True, second["periods"])
    assert (shown["periods"], shown["changes"]) == (second["periods"], second["changes"])
    assert sorted(
        (row[0], row[1].to_native().day, row[2]) for row in db.ready("periods")
    ) == sorted(
        (group["id"], day, group["size"])
        for day, period in enumerate(second["periods"], 6)
        for group in period["found"]
    )
    # An earlier day that comes late leaves the later days' ids alone, and so does a late row.
    put_days(db, 0, ["ST", "UVW"])
    put_actions(db, [("X", f"OPQR {n}", 6 * DAY) for n in (1, 2)])
    third = db.analyse(**asked)
    assert [group.id for group in third.periods[1].found] == [g["id"] for g in first["found"]]
    [grown] = (change for change in third.changes if change.period.day == 7)
    assert (grown.kind, grown.joined) == ("grew", ["X"])
    assert grown.id == history.ids_of(second["periods"][1]["found"])["OPQR"]


def test_the_limit_on_a_thing_holds_for_each_period_on_spark_and_in_the_live_check(db, spark):
    put_actions(
        db, [(name, "x", day * DAY) for day, some in enumerate(["abc", "defgh"]) for name in some]
    )
    projection = ACTS | {"by": "day", "via_limit": 3, "min_jaccard": 1}
    result = db.analyse(projection=projection, search={"engine": "spark"})
    assert [period.size for period in result.periods] == [3, 1]
    assert db.members() == set("abc")


def test_periods_of_plain_links(db):
    graph = cliques_of("abc", "cde")
    for one, other, data in graph.edges(data=True):
        data["at"] = DAY * ("d" in (one, other) or "e" in (one, other))
    db.put(graph)
    result = db.analyse(projection={"time": "at", "by": "day"}, search={"find": "near-clique"})
    assert [sorted(period.found[0].members) for period in result.periods] == [
        list("abc"),
        list("cde"),
    ]
