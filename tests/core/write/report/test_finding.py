"""The finding in plain words, as it stands in the page before any script runs."""

import networkx as nx
import pytest

from pmgp_core import max_clique
from pmgp_core.problems.registry import PROBLEMS
from tests.actions import ask
from tests.graphs import cliques_of
from tests.reports import text_of


@pytest.fixture
def words(tmp_path):
    def of(graph, asking=max_clique, **options):
        asking(graph, **options, report=tmp_path / "report.html")
        return text_of(tmp_path / "report.html")

    return of


@pytest.mark.parametrize(("find", "method"), PROBLEMS)
def test_every_question_is_answered_and_its_term_explained(words, find, method):
    rows = [(node, thing, 0) for node in "abcd" for thing in "xy"]
    text = words(rows, ask, find=find, method=method)
    for question in ("was asked", "which data", "was found", "complete", "tie", "than chance"):
        assert f"{question}?" in text
    noun = PROBLEMS[find, method].noun.lower()
    assert text.index(noun) > text.index("What was asked?")
    assert f"called a {noun}" in text or f"A {noun} is" in text
    assert "4 members" in text.split("What was asked?")[0]


def test_one_film_that_explains_the_group_stands_at_the_top(words):
    rows = [(f"actor {number}", "Cloud Atlas", 0) for number in range(12)]
    top = words(rows, ask).split("What was asked?")[0]
    assert "All 12 share one thing, Cloud Atlas, and that alone explains the group" in top


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "Yes. At least one other group is as good"),
        ({"ties": 9}, "Yes. 3 groups are equally good"),
        ({"ties": 2}, "Yes. At least 2 groups are equally good"),
        ({"find": "cliques", "keep": 1}, "Yes. 3 groups are equally good"),
        ({"containing": ["a"], "ties": 2}, "No. No other group is as good"),
        ({"find": "near-clique", "may_miss": 0}, "That was not settled"),
    ],
)
def test_ties(words, options, said):
    assert f"Do others tie?{said}" in words(cliques_of("abc", "def", "ghi"), **options)


def test_chance(words):
    planted = nx.compose(nx.gnm_random_graph(300, 600, seed=1), nx.complete_graph(9))
    assert "chance?Yes, probably." in words(planted, shuffles=19)
    assert "chance?Too few copies" in words(planted, shuffles=3)
    assert "chance?There is no good evidence" in words(nx.complete_graph(5), shuffles=19)
    assert "chance?That was not tested" in words(planted)
    assert "The option `shuffles=99` tests it" in words(planted)


def test_a_search_that_is_not_complete_says_so(words):
    hard = nx.gnp_random_graph(400, 0.9, seed=1)
    cut = words(hard, time_limit=0.05)
    assert "complete?No. The time limit ended the search. A better group may exist" in cut
    assert "proven" not in cut
    assert "complete?No. The time limit" in words(hard, find="cliques", time_limit=0.05)
    guessed = words(nx.gnp_random_graph(60, 0.5, seed=1), method="pmgp-smc")
    assert "complete?No. The method pmgp-smc proves nothing" in guessed


@pytest.mark.parametrize("graph", [nx.Graph(), nx.empty_graph(2)], ids=["no nodes", "no links"])
def test_a_graph_without_links_claims_no_group(words, graph):
    text = words(graph)
    assert "0 links between them" in text
    assert "They are" not in text and "tie?" not in text and "1 member" not in text
