"""A graph without links is said to have none, with the filter or rule that left none."""

import networkx as nx
import pandas as pd
import pytest

from pmgp_core import Result, max_clique
from pmgp_core.problems.registry import PROBLEMS
from pmgp_core.result import facts, headline, with_members

ROWS = pd.DataFrame(
    [
        ("Ann", "Bob", 1, "2021-03-01"),
        ("Bob", "Cy", 2, "2021-03-02"),
        ("Cy", "Bob", 3, "2021-04-09"),
    ],
    columns=["source", "target", "w", "at"],
)
VIA = {"source": "source", "via": "target"}


@pytest.mark.parametrize(
    ("options", "cause", "blamed"),
    [
        ({"filter": "w > 9"}, "no row has w > 9", "`filter`"),
        ({"filter": ["w > 2", "w < 2"]}, "no row has w > 2 and w < 2", "`filter`"),
        ({"filter": "w > 9", "min_count": 3}, "no row has w > 9", "`filter`"),
        ({"filter": "w > 9", "time": "at", "by": "day"}, "no row has w > 9", "`filter`"),
        ({"filter": "w > 9", **VIA}, "no row has w > 9", "`filter`"),
        ({"weight": "w", "min_weight": 4}, "no row has w at least 4", "`min_weight`"),
        (
            {"filter": "w < 3", "weight": "w", "min_weight": 3},
            "no row that passes the filters has w at least 3",
            "`min_weight`",
        ),
        (
            {"weight": "w", "min_weight": 6, "combine": "sum"},
            "no two nodes are linked with w adding up to at least 6",
            "`min_weight`",
        ),
        ({"min_count": 3}, "no two nodes are linked at least 3 times", "`min_count`"),
        (
            {"mutual": True, "filter": "w < 3"},
            "no two nodes are linked in both directions, in what the filters leave",
            "`mutual=True` or `filter`",
        ),
        (
            {"mutual": True, "time": "at", "by": "month"},
            "no two nodes are linked in both directions in any one month",
            "`mutual=True` or `by`",
        ),
        (
            {**VIA, "min_count": 2, "via_limit": 5},
            "no two nodes share at least 2 things",
            "`min_count`",
        ),
        ({**VIA, "time": "at", "within": "1h"}, "no two nodes share a thing within 1h", "`within`"),
        (
            {**VIA, "via_limit": 1},
            "no two nodes share a thing, apart from things that more than 1 share",
            "`via_limit`",
        ),
    ],
    ids=str,
)
def test_the_rule_that_left_no_link_is_named(options, cause, blamed):
    result = max_clique(ROWS, **options)
    assert headline(result) == with_members(result) == f"There are no links: {cause}"
    assert result.notes == [f"To get links, change or drop {blamed}."]
    assert result.to_dict()["no_links"] == cause


@pytest.mark.parametrize(
    ("graph", "cause", "size"),
    [
        (nx.Graph(), "the graph has no nodes", 0),
        (nx.empty_graph(3), "the data lists none", 1),
        (nx.Graph([(1, 1), (2, 2)]), "every pair joins a node to itself", 1),
    ],
)
def test_data_without_links_blames_no_option(graph, cause, size):
    result = max_clique(graph)
    assert (headline(result), result.notes) == (f"There are no links: {cause}", [])
    assert (result.size, result.proven_optimal) == (size, True)


@pytest.mark.parametrize("find", sorted({find for find, _ in PROBLEMS}))
def test_no_question_shows_a_lone_node_as_its_answer(find):
    result = max_clique(ROWS, find=find, filter="w > 9", **VIA)
    assert headline(result) == "There are no links: no row has w > 9"
    shown = f"{facts(result)} {result._repr_html_()}"
    assert not any(name in shown for name in ("Ann", "Bob", "Cy", "Ties"))


def test_the_command_says_so_and_keeps_its_json(pmgp, tmp_path):
    ROWS.to_csv(file := tmp_path / "rows.csv", index=False)
    lines = pmgp("solve", file, "--min-count", 3).out.splitlines()
    assert lines[0] == "There are no links: no two nodes are linked at least 3 times"
    assert lines[-1].endswith("To get links, change or drop --min-count.")
    answer = pmgp("solve", file, "--min-count", 3, "--json").json
    assert (answer["size"], len(answer["clique"]), answer["proven_optimal"]) == (1, 1, True)
    assert pmgp("solve", file, "--json").json["no_links"] is None


def test_a_link_in_any_period_is_a_link():
    rows = pd.concat([ROWS, pd.DataFrame([("Bob", "Cy", 4, "2021-04-10")], columns=ROWS.columns)])
    result = max_clique(rows, find="cliques", mutual=True, time="at", by="month")
    assert [period.edges for period in result.periods] == [0, 1]
    assert (result.no_links, "no links" in headline(result)) == (None, False)


def test_a_result_that_was_stored_without_a_cause_gives_the_whole_rule():
    known = {"method": "exact", "engine": "local", "nodes": 3, "edges": 0, "links": "any link"}
    result = Result(cliques=[["Ann"]], upper_bound=1, **known)
    assert headline(result) == "There are no links: none fits the rule (any link)"
