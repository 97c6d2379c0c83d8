"""The figures that the article gives, and those computed independently for its method."""

import csv
import shlex

import numba
import pandas
import pytest

from pmgp_core import max_clique
from pmgp_core.io.read.graphs import read_graph
from pmgp_core.problems.max_clique.kernel.local_search import StepBudget, max_steps
from tests.graphs import PUBLIC, metrics_of, needs_public, public_graphs, worked_example


def test_worked_example_under_mgp():
    result = max_clique(worked_example(), subgraphs=True)
    assert sorted(result.clique) == [1, 2, 3, 4]
    sizes = {node: row["size"] for node, row in metrics_of(result).items()}
    assert sizes == {1: 4, 2: 3, 3: 2, 4: 1, 5: 3, 6: 3}
    assert (result.partition.largest, round(result.partition.mean_size, 2)) == (4, 2.67)


def test_worked_example_under_sgp():
    partition = max_clique(worked_example(), method="psgp-smc").partition
    assert (partition.largest, round(partition.mean_size, 2)) == (5, 4.33)


def test_iteration_table():
    steps = numba.njit(lambda budget, nodes: max_steps(budget, nodes))
    table = [(1, 13), (14, 27), (28, 42), (43, 59), (60, 80), (81, 109), (110, 168), (169, 5000)]
    for expected, (low, high) in enumerate(table, 1):
        assert {steps(StepBudget(15.0, 50.0, 0.5, 0), n) for n in range(low, high + 1)} == {
            expected
        }


@needs_public
@pytest.mark.parametrize(
    ("name", "method", "expected"),
    [
        ("facebook_combined", "exact", (126, 22.8455, 1_700_244, 0.8129)),
        ("facebook_combined", "psgp-smc", (1046, 44.6910, 5_012_498, 0.6575)),
        ("email-Enron", "pmgp-smc", (71, 6.0101, 910_875, 0.8692)),
        ("email-Enron", "psgp-smc", (1384, 11.0202, 2_548_794, 0.8463)),
    ],
)
def test_reference_figures(name, method, expected):
    result = max_clique(PUBLIC / f"social/{name}.txt.gz", method=method, subgraphs=True)
    largest, mean_size, mean_density = vars(result.partition).values()
    edges = result.subgraphs["edges"].sum()
    assert (largest, round(mean_size, 4), edges, round(mean_density, 4)) == expected


@pytest.mark.parametrize(("path", "nodes", "edges", "size"), public_graphs())
def test_published_clique_numbers(path, nodes, edges, size):
    is_hard = "C250.9" in path.name
    result = max_clique(path, time_limit=1e-9 if is_hard else None)
    assert (result.nodes, result.edges, result.proven_optimal) == (nodes, edges, not is_hard)
    assert result.size <= size <= result.upper_bound


@needs_public
@pytest.mark.slow
def test_local_search_finds_the_best_known_clique_of_a_graph_that_is_beyond_proof():
    assert max_clique(PUBLIC / "dimacs/C250.9.clq", time_limit=20).size == 44


@pytest.mark.parametrize(("path", "nodes", "edges", "size"), public_graphs("social"))
def test_the_articles_system_finds_the_clique_number_given_enough_steps(path, nodes, edges, size):
    result = max_clique(path, method="pmgp-smc", spbls_t=150)
    assert result.size == size <= result.upper_bound


@needs_public
def test_the_articles_system_finds_the_clique_of_enron():
    file = PUBLIC / "social/email-Enron.txt.gz"
    assert {max_clique(file, method="pmgp-smc", seed=seed).size for seed in range(3)} == {20}


def public_rows(name, columns):
    if not PUBLIC.is_dir():
        return [pytest.param(*[""] * columns, marks=needs_public)]
    return list(csv.reader((PUBLIC / name).read_text("utf-8").splitlines()[1:], delimiter="\t"))


@pytest.mark.parametrize(("file", "arguments", "edges", "value"), public_rows("questions.tsv", 4))
def test_a_public_question(pmgp, file, arguments, edges, value):
    result = pmgp("solve", PUBLIC / file, *shlex.split(arguments), "--json").json
    assert (result["value"], result["proven_optimal"]) == (int(value), True)
    assert result["edges"] == int(edges or result["edges"])


@pytest.mark.parametrize(("file", "value"), public_rows("node-weights.tsv", 2))
def test_the_heaviest_clique_of_a_public_graph(file, value):
    links = read_graph(PUBLIC / file)
    names = links.names.astype(int)
    rows = pandas.DataFrame({"source": names[links.sources], "target": names[links.targets]})
    nodes = pandas.DataFrame({"id": names, "w": names % 200 + 1})
    result = max_clique(rows, find="heaviest", nodes=nodes, node_weight="w")
    assert (result.value, result.proven_optimal) == (int(value), True)
