"""The biclique, with and without lockstep, against brute force."""

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmgp_core import InputError, PmgpError, max_clique
from pmgp_core.problems.biclique import search
from tests.actions import (
    as_table,
    ask,
    bicliques,
    by_thing,
    common_things,
    random_actions,
    small_actions,
)
from tests.reports import outsiders_of

questions = st.fixed_dictionaries(
    {
        "window": st.sampled_from([None, None, 0, 3, 12]),
        "min_size": st.integers(1, 3),
        "min_things": st.integers(1, 3),
        "via_limit": st.sampled_from([None, None, 5]),
    }
)


def assert_best(result, values):
    best = max(values.values(), default=0)
    assert (result.value, result.upper_bound, result.proven_optimal) == (best, best, True)
    assert values.get(tuple(result.members), 0) == best


@given(small_actions(), questions)
def test_it_has_the_greatest_value(rows, asked):
    result = ask(rows, find="biclique", **asked)
    assert_best(result, bicliques(rows, **asked))
    things = by_thing(rows, asked["window"], asked["via_limit"])
    for group in result.found:
        common = common_things(things, group.members, asked["window"])
        assert group.things == dict.fromkeys(common, group.size)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("window", [None, 6])
def test_wide_sets_in_several_passes_on_threads_with_too_little_room(seed, window, monkeypatch):
    monkeypatch.setattr(search, "_STEPS", (1, 100, 1 << 62))
    monkeypatch.setattr(search, "_FIRST_CELLS", 1)
    monkeypatch.setattr(search, "_BRIEF_ENTRIES", 0)
    rows = random_actions(seed, nodes=7, things=[12, 70, 140][seed % 3], rows=700, span=20)
    asked = {"window": window, "min_size": 2 + seed % 4}
    result = ask(rows, find="biclique", threads=3, **asked)
    assert_best(result, bicliques(rows, **asked))
    assert ask(rows, find="biclique", threads=3, **asked).members == result.members
    if window is None:
        turned = [(thing, node, time) for node, thing, time in rows]
        assert ask(turned, find="biclique", min_things=asked["min_size"]).value == result.value


@given(small_actions(nodes=6), questions)
def test_ties_top_and_containing(rows, asked):
    values = bicliques(rows, **asked)
    ties = [list(members) for members in values if values[members] == max(values.values())]
    result = ask(rows, find="biclique", ties=99, **asked)
    assert (sorted(result.groups), result.more_ties) == (sorted(ties), False)

    node = rows[0][0]
    with_it = {members: value for members, value in values.items() if node in members}
    assert_best(ask(rows, find="biclique", containing=[node], **asked), with_it)

    for group in ask(rows, find="biclique", top=9, **asked).found:
        assert values[tuple(group.members)] == max(values.values())
        values = {m: value for m, value in values.items() if set(m).isdisjoint(group.members)}
    assert not values


def test_a_group_can_tie_with_a_part_of_itself():
    rows = [(n, t, 0) for n in "ab" for t in "xyz"] + [("c", t, 0) for t in "xy"]
    assert sorted(ask(rows, find="biclique", ties=5).groups) == [["a", "b"], ["a", "b", "c"]]


def test_pairs_in_time_are_not_yet_lockstep():
    times = {"a": (0, 200), "b": (0, 100), "c": (100, 200)}
    rows = [(node, thing, time) for node in times for time in times[node] for thing in "xy"]
    assert (ask(rows, 10).size, ask(rows, 10, find="biclique").size) == (3, 2)


@pytest.mark.parametrize("window", [None, 10])
def test_the_limit_on_pairs_does_not_apply(window):
    crowd = pandas.DataFrame({"node": range(50_000), "thing": 0, "time": 0})
    ring = as_table([(node, thing, 0) for node in range(7) for thing in range(1, 5)])
    result = ask(pandas.concat([crowd, ring], ignore_index=True), window, find="biclique")
    assert (result.members, result.value, result.edges) == (list(range(7)), 35, 50_028)


def test_too_many_stretches_are_refused():
    rows = [(node, thing, node) for node in range(3000) for thing in range(2)]
    with pytest.raises(PmgpError, match=r"stretches of time.*Shorten `within`"):
        ask(rows, 1000, find="biclique", max_memory=0.01)


def test_a_cut_search_has_a_sound_bound(monkeypatch):
    pairs = np.argwhere(np.random.default_rng(0).random((40, 40)) < 0.7)
    best = max_clique(pairs, via="target", find="biclique").value
    for steps in (0, 300):
        monkeypatch.setattr(search, "_STEPS", (steps,))
        result = max_clique(pairs, via="target", find="biclique")
        assert result.timed_out
        assert result.value <= best < result.upper_bound < 40 * 40


@pytest.mark.parametrize(
    "options", [{"top": 2}, {"window": 8, "containing": ["n3"], "shuffles": 3}], ids=str
)
def test_on_spark_in_several_parts(spark, options):
    rows = random_actions(2, nodes=40, things=30, rows=500)
    spark.conf.set("spark.pmgp.shardMemory", "40k")
    try:
        ours = ask(rows, find="biclique", engine="spark", **options)
    finally:
        spark.conf.unset("spark.pmgp.shardMemory")
    theirs = ask(rows, find="biclique", **options)
    assert (ours.value, ours.nodes, ours.edges) == (theirs.value, theirs.nodes, theirs.edges)
    assert (len(ours.found), ours.chance) == (len(theirs.found), theirs.chance)
    assert ours.proven_optimal


def test_the_words(pmgp, tmp_path):
    rows = [(n, t, 0) for n in "abc" for t in "wxyz"] + [("d", t, 0) for t in "wx"]
    as_table(rows).to_csv(file := tmp_path / "acts.csv", index=False)
    asked = "solve", file, "--source", "node", "--via", "thing", "--find", "biclique"
    assert "Maximum biclique: 3 members x 4 things = 12, proven" in pmgp(*asked).out
    assert "no biclique of at least 5 members and 2 things" in pmgp(*asked, "--min-size", 5).out
    assert pmgp(*asked, "--report", report := tmp_path / "ring.html").status == 0
    assert outsiders_of(report) == {"d": {"w", "x"}}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"via": None}, "needs `via`"),
        ({"min_count": 2}, "`min_things` instead"),
        ({"min_jaccard": 0.5}, "makes no pairs"),
        ({"subgraphs": True}, "no subgraphs"),
        ({"keep": 3}, "`keep` needs `find='cliques'` or `find='communities'`"),
        ({"find": "clique", "min_things": 3}, "`min_things` needs `find='biclique'`"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        max_clique([(1, 2)], **{"find": "biclique", "via": "target"} | options)
