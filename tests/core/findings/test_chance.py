"""Shuffled copies: what they keep, that they are fair, and what is said of them."""

import random
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from pmgp_core import InputError, SearchOptions, max_clique
from pmgp_core.engines.local import LocalEngine
from pmgp_core.findings import chance
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.repeats import Rows
from pmgp_core.result import facts
from tests.actions import ask, random_actions
from tests.graphs import clique_number, cliques_of

THINGS, TIMED = LinkRule(via=("t",)), LinkRule(via=("t",), time="t", within="5s")


def copies(rows, rule, count):
    """Return each copy as a sorted tuple of rows."""

    def rows_of(copy):
        if copy.actions:
            columns = [column.tolist() for column in copy.actions.rows() if column is not None]
            return tuple(sorted(zip(*columns, strict=True)))
        [block] = copy.scan(lambda block: block)
        return tuple((a, b) for a in block.ids.tolist() for b in block.row(a).tolist() if a < b)

    columns = np.array(rows).T
    given = Rows(columns[0], columns[1], None, columns[2] if rule.time else None)
    nodes = np.unique(columns[: 1 if rule.via else 2])
    engine = LocalEngine.of(nodes, given, rule, SearchOptions())
    return list(engine.map_copies(rows_of, 0, range(count)).values())


def degrees(pairs):
    return Counter(end for pair in pairs for end in pair)


@pytest.mark.parametrize(
    ("rule", "rows", "possible"),
    [
        (
            LinkRule(),
            [(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5)],
            list(combinations(range(6), 2)),
        ),
        (
            THINGS,
            [(0, 7), (0, 8), (1, 7), (1, 9), (2, 7), (3, 8)],
            [(node, thing) for node in range(4) for thing in (7, 8, 9)],
        ),
    ],
    ids=["links", "things"],
)
def test_all_graphs_of_the_same_degrees_are_equally_likely(rule, rows, possible):
    alike = {some for some in combinations(possible, len(rows)) if degrees(some) == degrees(rows)}
    seen = Counter(copies(rows, rule, 30 * len(alike)))
    assert seen.keys() == alike
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_a_copy_of_a_larger_graph_keeps_its_degrees_and_little_else():
    graph = nx.powerlaw_cluster_graph(500, 5, 0.9, seed=1)
    for copy in copies(list(graph.edges), LinkRule(), 3):
        assert degrees(copy) == degrees(graph.edges)
        assert sum(graph.has_edge(*pair) for pair in copy) < 0.15 * len(copy)


def test_with_a_window_the_nodes_are_dealt_out_anew():
    rows = [(0, 7, 1), (0, 7, 2), (1, 8, 3), (2, 8, 4)]
    seen = Counter(copies(rows, TIMED, 360))
    for copy in seen:
        assert [node for node, *_ in copy] == [0, 0, 1, 2]
        assert sorted(action[1:] for action in copy) == [action[1:] for action in rows]
    assert len(seen) == 12
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_the_values_are_the_best_of_each_copy():
    graph = nx.gnp_random_graph(30, 0.35, seed=2)
    best = [clique_number(nx.Graph(copy)) for copy in copies(list(graph.edges), LinkRule(), 40)]
    result = max_clique(graph, find="cliques", shuffles=40)
    assert Counter(result.chance.values) == Counter(best)
    for group in result.found:
        assert group.p_value == (1 + sum(value >= group.size for value in best)) / 41


def busy_table(seed):
    """Draw from a copy's own model: skewed nodes, dealt out to fixed things and times."""
    fixed = random.Random(0)
    nodes = [int(40 * fixed.random() ** 2) for _ in range(500)]
    actions = [(int(30 * fixed.random() ** 2), fixed.randrange(100)) for _ in nodes]
    random.Random(seed).shuffle(nodes)
    return [(node, *action) for node, action in zip(nodes, actions, strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"window": 10, "find": "biclique"}, {"window": 10, "min_count": 2}, {"find": "biclique"}],
    ids=str,
)
def test_chance_alone_is_seldom_called_significant(options):
    asked = {"shuffles": 19, "threads": 1, **options}
    p_values = [ask(busy_table(seed), seed=seed, **asked).found[0].p_value for seed in range(200)]
    assert sum(p <= 0.05 for p in p_values) <= 16
    assert sum(p <= 0.5 for p in p_values) >= 20


@pytest.mark.parametrize(
    "options",
    [
        {"window": 3, "find": "biclique"},
        {"find": "biclique", "min_things": 8},
        {"window": 3, "min_count": 3},
        {"window": 3, "min_jaccard": 0.5, "find": "near-clique"},
    ],
    ids=str,
)
def test_a_planted_ring_gets_the_least_p_there_is(options):
    ring = [(node, thing, 50) for node in range(100, 110) for thing in range(100, 112)]
    result = ask(busy_table(0) + ring, shuffles=39, **options)
    assert (result.members, result.found[0].p_value) == (list(range(100, 110)), 1 / 40)
    assert dict(facts(result))["Chance"].startswith("larger than in all of 39 shuffled copies")


@pytest.mark.parametrize("window", [None, 4])
def test_the_copies_depend_on_the_seed_but_not_on_threads_or_the_order_of_rows(window):
    rows = random_actions(0, nodes=40, things=40, rows=400)
    first, *others = (
        ask(given, window, min_count=2, shuffles=30, seed=seed, threads=threads).chance
        for given, seed, threads in ((rows, 1, 1), (rows[::-1], 1, 3), (rows, -1, 1))
    )
    assert [other == first for other in others] == [True, False]


@pytest.mark.parametrize("options", [{}, {"via": "target", "min_count": 2}], ids=str)
def test_spark_makes_the_same_copies(spark, options):
    pairs = list(nx.gnp_random_graph(40, 0.3, seed=1).edges)
    ours = max_clique(spark.createDataFrame(pairs, "src long, dst long"), shuffles=21, **options)
    assert ours.chance == max_clique(pairs, shuffles=21, **options).chance
    assert len(set(ours.chance.values)) > 1


def test_spark_refuses_a_copy_that_does_not_fit_a_task(spark):
    spark.conf.set("spark.pmgp.shardMemory", "20k")
    try:
        with pytest.raises(InputError, match=r"must fit one task.*spark.pmgp.shardMemory"):
            max_clique(nx.path_graph(300), engine="spark", shuffles=3)
    finally:
        spark.conf.unset("spark.pmgp.shardMemory")


def test_a_cut_search_counts_against_the_group(monkeypatch):
    outcomes = iter([(3, 3), (2, 4), (4, 4)])
    monkeypatch.setattr(chance, "_best_of_copy", lambda *_: next(outcomes))
    result = max_clique(cliques_of("abcde"), shuffles=3, threads=1)
    assert (result.chance.values, result.found[0].p_value) == ([3, 4, 5], 2 / 4)
    assert (result.timed_out, result.proven_optimal) == (True, True)
    assert dict(facts(result))["Chance"] == (
        "chance alone gives 3 to 4, and 5 or more in 1 of 3 shuffled copies (p = 0.5). The time "
        "limit let 2 of 3 be done, and 1 that it cut count against the group"
    )


def test_with_no_copy_done_nothing_is_claimed():
    result = max_clique(cliques_of("abc"), shuffles=9, time_limit=1e-9)
    assert (result.chance.values, result.found[0].p_value) == ([], 1)
    assert "time ran out before any of 9" in dict(facts(result))["Chance"]


def test_without_shuffles_a_group_of_shared_things_is_called_untested():
    result = ask(random_actions(0))
    assert dict(facts(result))["Chance"].startswith("not tested")
    assert "p_value" not in result.to_dict()["found"][0]


@pytest.mark.parametrize("options", [{"find": "communities"}, {"method": "pmgp-smc"}], ids=str)
def test_questions_with_no_such_test_say_why(options):
    with pytest.raises(InputError, match="`shuffles`"):
        max_clique([(1, 2)], shuffles=9, **options)
