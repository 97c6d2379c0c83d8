"""What `max_clique` loads, and how its result shows."""

import subprocess
import sys

import pytest

from pmgp_core import Result, max_clique


def test_a_notebook_shows_names_as_text():
    shown = max_clique([("<script>", "b")])._repr_html_()
    assert "&lt;script&gt;" in shown
    assert "<script>" not in shown


def test_no_service_is_imported_and_nothing_compiles_once_the_kernels_are_loaded():
    program = """
import sys, networkx, pmgp_core
from numba.core import event
from pmgp_core.solver.loading import load_kernels
options = dict(ties=2, per_node=True)
load_kernels(pmgp_core.SearchOptions(**options))
with event.install_recorder("numba:compiler_lock") as compiling:
    for graph in networkx.gnp_random_graph(200, 0.9, seed=1), networkx.karate_club_graph():
        pmgp_core.max_clique(graph, containing=[0], time_limit=0.1, **options)
print(len(compiling.buffer), {"pyspark", "prefect", "neo4j"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "0 set()\n"


def test_every_group_is_found_with_its_rank_size_and_value():
    result = max_clique([("a", "b"), ("b", "c"), ("a", "c"), ("x", "y")], top=2)
    assert (result.value, [group.members for group in result.found]) == (3, result.cliques)
    assert result.to_dict()["found"] == [
        {"rank": 1, "members": ["a", "b", "c"], "size": 3, "value": 3},
        {"rank": 2, "members": ["x", "y"], "size": 2, "value": 2},
    ]
    assert {"value": 0, "found": []}.items() <= max_clique([]).to_dict().items()


def test_a_result_that_a_caller_builds_from_the_older_fields_is_whole():
    graph = {"method": "exact", "engine": "local", "nodes": 3, "edges": 2, "links": ""}
    result = Result(cliques=[[1, 2, 3]], upper_bound=3, find="near-clique", may_miss=1, **graph)
    assert (result.value, result.proven_optimal, result.to_dict()["may_miss"]) == (3, True, 1)
    assert "3 members, each missing at most 1 link, proven" in result._repr_html_()


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="min_sise"):
        max_clique([], min_sise=3)
