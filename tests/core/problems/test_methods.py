"""Every method against NetworkX."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmgp_core import InputError, SearchOptions, max_clique
from pmgp_core.engines.shard import Shard
from pmgp_core.graph.adjacency import Graph
from pmgp_core.kernel.threads import Deadline
from pmgp_core.problems.max_clique import proof
from pmgp_core.problems.max_clique.multi_start import search_locally
from tests.graphs import (
    clique_number,
    expected_metrics,
    is_clique,
    members_of,
    metrics_of,
    small_graphs,
    wide_graphs,
)

METHODS = ["exact", "pmgp-mce", "pmgp-smc", "psgp-smc"]
layerings = st.fixed_dictionaries(
    {"split_above": st.sampled_from([1, 3, 6, 300]), "max_layers": st.integers(1, 4)}
)


def check_methods(graph, layering):
    truth, expected = clique_number(graph), expected_metrics(graph, **layering)
    results = {m: max_clique(graph, method=m, subgraphs=True, **layering) for m in METHODS}
    for result in results.values():
        assert is_clique(graph, result.clique)
        assert result.size <= truth <= result.upper_bound
    for method in ("exact", "pmgp-mce"):
        assert results[method].proven_optimal
        assert metrics_of(results[method]) == expected
    heuristic, single_layer = metrics_of(results["pmgp-smc"]), metrics_of(results["psgp-smc"])
    for node in graph:
        assert 1 <= heuristic[node].pop("clique_size") <= expected[node].pop("clique_size")
        assert heuristic[node] == expected[node]
        assert single_layer[node]["size"] == graph.degree[node] + 1


@settings(max_examples=200)
@given(graph=small_graphs(), layering=layerings)
def test_small_graphs(graph, layering):
    check_methods(graph, layering)


@settings(max_examples=15)
@given(graph=wide_graphs(), split_above=st.sampled_from([20, 64, 300]))
def test_subgraphs_on_both_sides_of_a_word(graph, split_above):
    check_methods(graph, {"split_above": split_above, "max_layers": 3})


@settings(max_examples=300)
@pytest.mark.usefixtures("always_on_threads")
@given(graph=small_graphs(45), layering=layerings, threads=st.integers(1, 3))
def test_the_pruned_search(graph, layering, threads):
    result = max_clique(graph, threads=threads, **layering)
    assert is_clique(graph, result.clique)
    assert result.size == result.upper_bound == nx.max_weight_clique(graph, None)[1]


@pytest.mark.parametrize("nodes", [70, 140, 200])
@pytest.mark.parametrize("split_above", [40, 300])
def test_nearly_complete_graphs(nodes, split_above):
    """Their complements fall into small pieces, whose independent sets add up."""
    pieces = [nx.gnp_random_graph(10, 0.3, seed=seed) for seed in range(nodes // 10)]
    graph = nx.complement(nx.disjoint_union_all(pieces))
    result = max_clique(graph, split_above=split_above)
    assert is_clique(graph, result.clique)
    assert result.size == result.upper_bound == sum(clique_number(nx.complement(p)) for p in pieces)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("always_on_threads")
def test_threads_change_neither_members_nor_metrics(method, seed):
    graph = nx.gnp_random_graph(150, 0.45, seed=seed)
    runs = [max_clique(graph, method=method, threads=n, subgraphs=True) for n in (1, 4, 4, 7)]
    assert all(run.subgraphs.equals(runs[0].subgraphs) for run in runs)
    assert all(run.clique == runs[0].clique for run in runs)


@pytest.mark.parametrize("seed", range(4))
def test_pauses_for_local_search_do_not_change_the_members(monkeypatch, seed):
    graph, found, run = nx.gnp_random_graph(110, 0.7, seed=seed), [], proof.Sweeps.run

    def search_long_enough(sweeps, _deadline):
        found.append(search_locally(sweeps, Deadline.after(0.02)))
        return found[-1]

    def pause_at_once(sweeps, *_, **__):
        """By the clock alone, a proof could end before its first pause."""
        sweeps.run = partial(run, sweeps)
        return False

    monkeypatch.setattr(proof, "search_locally", search_long_enough)
    monkeypatch.setattr(proof, "_PATIENCE_PER_LINK", 0)
    monkeypatch.setattr(proof, "_PATIENCE", 1000)
    unpaused = max_clique(graph, threads=1)
    assert unpaused.size == nx.max_weight_clique(graph, None)[1]
    monkeypatch.setattr(proof, "_PATIENCE", 1e-9)
    monkeypatch.setattr(proof.Sweeps, "run", pause_at_once)
    for threads in (1, 2, 3) * 3:
        paused = max_clique(graph, threads=threads)
        assert (paused.clique, paused.proven_optimal) == (unpaused.clique, True)
    assert len(found) >= 9


def test_a_shard_answers_for_its_own_roots_alone(monkeypatch):
    """Its members form cliques too, which a pause may or may not come upon."""
    whole = nx.gnp_random_graph(110, 0.7, seed=0)
    graph = Graph.from_links(len(whole), *np.array(whole.edges).T)
    roots = np.argsort(graph.degrees)[:6]
    shard = Shard(graph.forward, graph.forward, roots, np.arange(len(whole)))
    own = max(nx.max_weight_clique(members_of(whole, root), None)[1] + 1 for root in roots)
    foreign = nx.max_weight_clique(whole, None)[0]
    assert len(foreign) > own
    monkeypatch.setattr(proof, "search_locally", lambda *_: foreign)
    monkeypatch.setattr(proof, "_PATIENCE_PER_LINK", 0)
    monkeypatch.setattr(proof, "_PATIENCE", 1e-9)
    for _ in range(10):
        best = proof.prove_shard(SearchOptions(), 0, shard)
        assert len(best.members) == best.bound == own


def test_a_limit_that_cuts_nothing_changes_nothing():
    graph = nx.gnp_random_graph(120, 0.7, seed=1)
    limited = max_clique(graph, time_limit=1000)
    assert (limited.clique, limited.timed_out) == (max_clique(graph).clique, False)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("subgraphs", [False, True])
def test_a_limit_gives_a_clique_and_a_sound_bound(method, subgraphs):
    graph = nx.gnp_random_graph(90, 0.6, seed=2)
    result = max_clique(graph, method=method, time_limit=1e-9, subgraphs=subgraphs)
    assert result.timed_out
    assert is_clique(graph, result.clique)
    assert 2 <= result.size <= clique_number(graph) <= result.upper_bound
    if subgraphs:
        assert len(result.subgraphs) == 90
        assert (result.subgraphs["clique_size"] >= 1).all()


def test_a_hub_needs_no_square_matrix_except_under_sgp():
    leaves = np.arange(1, 1_000_001)
    star = np.vstack([np.column_stack([np.zeros_like(leaves), leaves]), [[1, 2]]])
    result = max_clique(star, per_node=True)
    assert (sorted(result.clique), result.partition.largest) == ([0, 1, 2], 3)
    with pytest.raises(InputError, match="subgraph of 0 has 1,000,001 nodes"):
        max_clique(star, method="psgp-smc")


def test_a_deep_search_overflows_no_stack():
    low, high = np.triu_indices(3000, 1)
    pairs = np.column_stack([low, high])[low // 2 != high // 2]
    result = max_clique(pairs, ties=2)
    assert (result.size, result.proven_optimal, result.more_ties) == (1500, True, True)
    assert len({node // 2 for node in result.cliques[1]}) == 1500


@pytest.mark.parametrize("method", METHODS)
def test_graphs_without_links(method):
    assert max_clique([], method=method).to_dict()["clique"] == []
    lonely = max_clique([(7, 7)], method=method)
    assert (lonely.clique, lonely.edges, lonely.proven_optimal) == ([7], 0, True)
