"""Every problem stops when it is told to. The searches here would otherwise take years.

How soon they stop is measured by `benchmarks.limits`.
"""

import os
import signal
from threading import Timer

import networkx as nx
import pytest

from pmgp_core import InputError, max_clique
from pmgp_core.problems.max_clique import metrics
from pmgp_core.problems.registry import PROBLEMS
from tests.graphs import cliques_of, endless_questions, expected_metrics

ENDLESS = [pytest.param(graph, options, id=name) for name, graph, options in endless_questions()]


def test_every_problem_has_endless_questions():
    asked = {(options["find"], options["method"]) for _, _, options in endless_questions()}
    assert asked == set(PROBLEMS)


@pytest.mark.parametrize(("graph", "options"), ENDLESS)
def test_a_time_limit_ends_it(graph, options, monkeypatch):
    monkeypatch.setattr(metrics, "_SECONDS_TO_BUILD_THE_REST", 0.02)
    assert max_clique(graph(), time_limit=0.05, **options).timed_out


@pytest.mark.slow
@pytest.mark.parametrize(("graph", "options"), ENDLESS)
def test_an_interrupt_ends_it(graph, options):
    graph = graph()
    max_clique(graph, time_limit=1e-9, **options)  # which compiles
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    (timer := Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            max_clique(graph, **options)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("find", ["clique", "near-clique"])
def test_a_limit_between_two_trivial_searches_is_reported(find):
    graph = cliques_of(*(range(first, first + 3) for first in range(0, 30, 3)))
    result = max_clique(graph, find=find, top=10, time_limit=1e-9)
    assert (result.timed_out, len(result.found)) == (True, 1)


@pytest.mark.parametrize("per_node", [False, True])
def test_metrics_that_were_not_measured_are_missing(pmgp, tmp_path, monkeypatch, per_node):
    monkeypatch.setattr(metrics, "_SECONDS_TO_BUILD_THE_REST", 0)
    graph = nx.gnp_random_graph(20, 0.5, seed=1)
    result = max_clique(graph, subgraphs=True, per_node=per_node, time_limit=1e-9)
    rows, expected = result.subgraphs.set_index("node"), expected_metrics(graph)
    assert result.partition is None
    assert rows[["edges", "density", "layers"]].isna().all(axis=None)
    assert rows["size"].to_dict() == {node: row["size"] for node, row in expected.items()}
    assert all(1 <= rows["clique_size"][node] <= expected[node]["clique_size"] for node in graph)
    (tmp_path / "links.txt").write_text("a b\n")
    pmgp("solve", tmp_path / "links.txt", "--time-limit", 1e-9, "--subgraphs", tmp_path / "m.csv")
    assert (tmp_path / "m.csv").read_text().splitlines()[1] == "a,2,,,,2"


@pytest.mark.parametrize(
    "options",
    [
        {"find": "communities", "min_size": 10**8},
        {"find": "cliques", "min_size": 10**8},
        {"find": "near-clique", "may_miss": 10**6},
    ],
)
def test_a_huge_size_costs_nothing(options):
    result = max_clique(nx.cycle_graph(4), subgraphs=True, **options)
    assert (result.size, result.proven_optimal, len(result.subgraphs)) == (0, True, 4)


def test_too_many_threads_are_refused():
    with pytest.raises(InputError, match="`threads` must be at most"):
        max_clique([(1, 2)], threads=20_000)
