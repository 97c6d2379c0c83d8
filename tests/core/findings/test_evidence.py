"""Every kept group's things and times, against plain Python."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmgp_core.findings import evidence
from pmgp_core.graph import actions
from pmgp_core.result import facts
from tests.actions import (
    ask,
    by_thing,
    graph_of,
    in_lockstep,
    random_actions,
    seconds,
    shared_actions,
    small_actions,
    span_of,
)

windows = st.sampled_from([None, 0, 4])
QUESTIONS = [{"top": 3}, {"find": "cliques", "min_size": 2}, {"find": "communities"}]


@given(small_actions(nodes=12), windows, st.sampled_from(QUESTIONS), st.sampled_from([5, 10**6]))
def test_every_group_has_its_things_and_times(rows, window, question, at_once):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(actions, "_ACTIONS_AT_ONCE", at_once)
        found = ask(rows, window, **question).found
    for group in found:
        shared = shared_actions(rows, group.members, window)
        counts = sorted((-len(dict(own)), thing) for thing, own in shared.items())
        assert list(group.things.items()) == [(thing, -count) for count, thing in counts]
        assert seconds(group) == span_of(action for own in shared.values() for action in own)


@given(small_actions(), windows)
def test_a_ring_has_the_times_of_its_lockstep(rows, window):
    for group in ask(rows, window, find="biclique").found:
        steps = (in_lockstep(own, group.members, window) for own in by_thing(rows, window).values())
        own = (action for held in steps for action in held if action[0] in group.members)
        assert seconds(group) == span_of(own)


@given(small_actions(), windows, st.integers(1, 2), st.sampled_from([None, 0.2, 1]))
def test_one_thing_explains_a_group_only_if_it_would_make_it(rows, window, count, jaccard):
    result = ask(rows, window, min_count=count, min_jaccard=jaccard)
    members, could = result.members, False
    for thing, own in by_thing(rows, window).items():
        unshared = [(n, t if t == thing else (t, n), time) for n, t, time in rows]
        graph = graph_of(unshared, window, count, jaccard).subgraph(members)
        could |= nx.density(graph) == 1 and bool(in_lockstep(own, members, window))
    assert result.via.explained_by_one == could


def test_a_link_that_needs_ten_things_is_not_explained_by_one():
    rows = [(f"rater {n}", f"rated {t}", 0) for n in range(10) for t in range(23)]
    assert dict(facts(ask(rows, min_count=10)))["Explained"] == "by no single thing"
    assert "explains it all" in dict(facts(ask(rows)))["Explained"]


def test_a_long_list_of_things_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr(evidence, "_THINGS_IN_ALL", 24)
    rows = [(node, node // 2 * 100 + thing, 0) for node in range(4) for thing in range(30)]
    result = ask(rows, top=2)
    assert [(len(group.things), group.thing_count) for group in result.found] == [(12, 30)] * 2
    assert "and 27 more" in dict(facts(result))["Evidence 2"]
    assert [len(group.things) for group in ask(rows, top=2, find="biclique").found] == [30, 30]


def test_both_engines_give_the_same_evidence(spark):
    rows, options = random_actions(3, nodes=25, things=15, rows=200), {"find": "cliques"}
    ours, theirs = (ask(rows, 3, engine=name, **options) for name in ("spark", "local"))
    assert len(ours.found) > 10
    assert ours.to_dict()["found"] == theirs.to_dict()["found"]
