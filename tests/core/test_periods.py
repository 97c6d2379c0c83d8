"""--by, against a loop over the periods."""

from datetime import UTC, datetime

import networkx as nx
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmgp_core import InputError, max_clique
from pmgp_core.engines import timeline
from pmgp_core.result import facts
from tests import history
from tests.actions import ask, bicliques, graph_of, random_actions, small_actions
from tests.graphs import clique_number, cliques_of
from tests.reports import text_of

DAY = 86_400


def days(*graphs):
    rows = [(a, b, day * DAY) for day, graph in enumerate(graphs) for a, b in graph.edges]
    return pandas.DataFrame(rows, columns=["source", "target", "time"])


def by_day(table, **options):
    return max_clique(table, time="time", by="day", **options)


def scripted(question, **options):
    rows = [
        (*row, day * DAY)
        for day, step in enumerate(history.STEPS)
        for row in history.actions_of(step)
    ]
    table = pandas.DataFrame(rows, columns=["node", "thing", "time"])
    return by_day(
        table, source="node", via="thing", missing="", shape="links", **question, **options
    )


@pytest.mark.parametrize("question", history.QUESTIONS, ids=str)
def test_the_scripted_history(question):
    first, second, third = scripted(question).to_dict()["periods"]
    history.assert_second_step(first["found"], second["found"], second["changes"])
    assert (first["changes"], third["changes"]) == ([], [])
    assert history.ids_of(third["found"]) == history.ids_of(second["found"])


@given(
    small_actions(),
    st.sampled_from([None, 2]),
    st.sampled_from([{}, {"min_jaccard": 0.5, "via_limit": 3}]),
)
def test_each_period_is_answered_as_if_it_were_alone(rows, window, rule):
    result, rings = (ask(rows, window, by="7s", **more) for more in (rule, {"find": "biclique"}))
    starts = sorted({time // 7 * 7 for *_, time in rows if time is not None})
    assert [period.start.timestamp() for period in result.periods] == starts
    for start, period, ring in zip(starts, result.periods, rings.periods, strict=True):
        own = [row for row in rows if row[2] is not None and start <= row[2] < start + 7]
        graph, [group] = graph_of(own, window, **rule), period.found
        assert (period.nodes, period.edges) == (len(graph), graph.number_of_edges())
        assert period.size == clique_number(graph)
        [alone] = ask(own, window, containing=group.members, **rule).found
        assert (group.things, group.first, group.last) == (alone.things, alone.first, alone.last)
        assert ring.value == max(bicliques(own, window).values(), default=0)
    best = max(result.periods, key=lambda period: period.value)
    assert (result.found, result.nodes, result.proven_optimal) == (best.found, best.nodes, True)
    assert result.missing_times == sum(time is None for *_, time in rows)


@pytest.mark.parametrize(
    ("by", "starts"),
    [
        ("day", ["1969-12-31", "2024-02-25", "2024-02-26", "2024-03-01"]),
        ("week", ["1969-12-29", "2024-02-19", "2024-02-26"]),
        ("1w", ["1969-12-25", "2024-02-22", "2024-02-29"]),
        ("month", ["1969-12-01", "2024-02-01", "2024-03-01"]),
        ("year", ["1969-01-01", "2024-01-01"]),
    ],
)
def test_where_periods_start(by, starts):
    times = [
        "1969-12-31T23:59Z",
        "2024-02-26T00:30+01:00",
        "2024-02-26T00:00Z",
        "2024-03-01T00:00Z",
    ]
    table = pandas.DataFrame({"source": "a", "target": "b", "time": times})
    periods = max_clique(table, time="time", by=by).to_dict()["periods"]
    assert [period["start"] for period in periods] == [f"{day}T00:00:00+00:00" for day in starts]


@pytest.mark.parametrize("question", [{}, {"top": 1}, {"find": "cliques", "keep": 1}], ids=str)
def test_a_group_that_is_only_outdone_is_not_gone(question):
    table = days(cliques_of("abc"), cliques_of("abc", "wxyz"), cliques_of("abc", "wx"))
    periods = by_day(table, **question).periods
    assert [[change.kind for change in p.changes] for p in periods] == [
        [],
        ["new"],
        ["new", "gone"],
    ]


def test_containing_passes_over_the_periods_that_lack_it():
    table = days(cliques_of("abc", "wxyz"), cliques_of("ax", "by"), cliques_of("wxyz"))
    assert [period.size for period in by_day(table, containing="a").periods] == [3, 2, 0]
    assert [period.size for period in by_day(table, containing=["a", "b"]).periods] == [3, 0, 0]


def test_a_copy_is_the_best_of_all_periods():
    graphs = nx.gnp_random_graph(9, 0.2, seed=1), nx.complete_graph(6)
    result = by_day(days(*graphs), shuffles=5, time_limit=1000)
    assert result.chance.values == [6] * 5
    assert [period.found[0].p_value for period in result.periods] == [1, 1]


def test_a_period_that_was_not_searched_spoils_the_proof_and_tells_no_change():
    result = by_day(days(cliques_of("abc"), cliques_of("wxyz")), time_limit=1e-9)
    assert (result.timed_out, result.proven_optimal) == (True, False)
    assert [(period.upper_bound >= 3, period.changes) for period in result.periods] == [
        (True, [])
    ] * 2


def test_the_summary_and_the_files(pmgp, tmp_path):
    days(cliques_of("abc"), cliques_of("abcd")).to_csv(file := tmp_path / "met.csv", index=False)
    outputs = "--groups", tmp_path / "groups.csv", "--report", tmp_path / "report.html"
    said = pmgp("solve", file, "--time", "time", "--by", "day", *outputs).out
    assert said.startswith("Maximum clique in one period: 4 members, proven")
    assert "1970-01-02 group 1 has 4 members (a, b, c, d); 1 grew" in " ".join(said.split())
    assert "The largest is in the period from 1970-01-02 UTC" in text_of(outputs[3])
    lines = outputs[1].read_text().splitlines()
    assert lines[0] == "group,size,node,period,id,rank,first,last"
    assert lines[-1].startswith("2,4,d,1970-01-02T00:00:00+00:00,1,1,1970-01-02T")


def test_of_many_periods_the_summary_has_the_best():
    lines = dict(facts(by_day(days(*[cliques_of("ab")] * 30, cliques_of("abc")))))
    assert lines["Periods"].startswith("31, by their starts in UTC; these are the best 20")
    assert ("1970-01-31" in lines, "1970-01-30" in lines) == (True, False)


def test_both_engines_agree(spark):
    rows = random_actions(4, nodes=12, things=6, rows=200, gaps=0.1)
    frame = spark.createDataFrame(rows, "node string, thing string, time long")
    ours, theirs = (ask(given, 2, by="5s", top=2, shuffles=4).to_dict() for given in (frame, rows))
    for key in ("periods", "found", "chance", "via", "missing_times"):
        assert ours[key] == theirs[key]
    assert ours["periods"][0]["start"] == datetime(1970, 1, 1, tzinfo=UTC).isoformat()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"time": None}, "need `time`"),
        ({"by": "fortnight"}, "`by` takes day, week"),
        ({"by": "0s"}, "above 0"),
        ({"subgraphs": True}, "`by` makes many graphs"),
        ({"by": "1h"}, "more than 1 periods"),
    ],
)
def test_what_cannot_be_done_is_refused(options, words, monkeypatch):
    monkeypatch.setattr(timeline, "MOST_PERIODS", 1)
    with pytest.raises(InputError, match=words):
        max_clique(days(*[cliques_of("ab")] * 2), **{"time": "time", "by": "year"} | options)
