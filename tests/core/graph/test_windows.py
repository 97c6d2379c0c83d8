"""--within and --min-jaccard, against plain Python."""

from datetime import timedelta

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pmgp_core import InputError, max_clique
from pmgp_core.graph import bipartite
from tests.actions import as_table, ask, graph_of, random_actions, small_actions
from tests.core.graph.test_link_rules import assert_answers

rules = st.fixed_dictionaries(
    {
        "window": st.sampled_from([None, 0, 2, 7]),
        "min_count": st.integers(1, 3),
        "min_jaccard": st.sampled_from([None, 0.2, 0.5, 1]),
        "via_limit": st.sampled_from([None, 4]),
    }
)


@given(small_actions(nodes=14), rules)
def test_the_links_are_those_of_plain_python(rows, rule):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bipartite, "_PAIRS_AT_ONCE", 3)
        result = ask(rows, **rule)
    assert_answers(result, graph_of(rows, **rule))
    assert result.missing_times == sum(time is None for *_, time in rows)


@pytest.mark.parametrize(
    "rule",
    [
        {"window": 3, "min_count": 2},
        {"window": 5, "min_jaccard": 0.15, "via_limit": 17},
        {"min_jaccard": 0.5, "min_count": 3},
    ],
    ids=str,
)
def test_on_spark(spark, rule):
    rows = random_actions(1, nodes=30, things=20, rows=450, gaps=0.1)
    frame = spark.createDataFrame(rows, "node string, thing string, time long")
    result = ask(frame if "via_limit" in rule else rows, engine="spark", **rule)
    assert result.size > 2
    assert_answers(result, graph_of(rows, **rule))
    local = ask(rows, containing=result.clique, **rule)
    assert result.found[0].to_dict() == local.found[0].to_dict()
    assert (result.via, result.missing_times) == (local.via, local.missing_times)


def test_an_equal_gap_counts_to_the_microsecond():
    table = as_table([("a", "x", 0.5), ("b", "x", 60.5), ("c", "x", 120.500001)])
    for within in ("60s", "1m", "60", 60, timedelta(minutes=1)):
        assert max_clique(table, via="thing", time="time", within=within).edges == 1


def test_a_popular_thing_costs_only_what_its_windows_hold():
    count = 300_000
    table = pandas.DataFrame({"node": range(count), "thing": 0, "time": np.arange(count) * 10})
    result = ask(table, 20)
    assert (result.size, result.edges) == (3, 2 * count - 3)
    with pytest.raises(InputError, match=r"pairs.* 0 \(300,000\).*shorten `within`"):
        ask(table, 10**6)


def test_two_nodes_that_act_very_often_are_one_pair():
    table = pandas.DataFrame({"node": np.arange(100_000) % 2, "thing": 0, "time": 0})
    assert ask(table, 1).edges == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"via": "thing", "within": "1h"}, "need `time`"),
        ({"time": "time", "within": "1h"}, "`within` needs `via`"),
        ({"min_jaccard": 0.5}, "`min_jaccard` needs `via`"),
        ({"via": "thing", "min_jaccard": 2}, "at most 1"),
        ({"via": "thing", "time": "time", "within": "soon"}, "such as 60s"),
        ({"via": "thing", "time": "time", "within": "-1s"}, "such as 60s"),
        ({"via": "thing", "time": "when"}, "no column 'when'"),
        ({"via": "thing", "time": "time", "time_unit": "ms", "within": "9"}, "as in 9ms"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        max_clique(as_table(random_actions(0)), source="node", **options)
