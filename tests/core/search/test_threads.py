"""Work that threads share gives what one thread gives, whatever their timing."""

import time
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pytest

from pmgp_core import max_clique
from pmgp_core.graph.adjacency import Graph, listed
from pmgp_core.kernel import offer
from pmgp_core.kernel.sweep import PROVE
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.thread_pool import hand_out
from pmgp_core.search import dense_core, shard
from pmgp_core.search.dense_core import find_core
from pmgp_core.search.shard import Sweeps
from pmgp_core.search.threads import NEVER, Deadline
from tests.graphs import is_clique


def linked_at_random(nodes, links, skew):
    ends = (nodes * np.random.default_rng(1).random((2, links)) ** skew).astype(int)
    return Graph.from_links(nodes, *ends)


def contents(core):
    offsets, nodes = core.shard.forward
    arrays = core.nodes, core.shard.roots, core.bounds, offsets, nodes[: offsets[-1]]
    return [core.clique, *(array.tolist() for array in arrays)]


@pytest.mark.parametrize("at_least", [None, 3, 25])
@pytest.mark.parametrize(
    "shape", [(3_000, 100_000, 1), (40_000, 300_000, 3), (2_500, 2_000_000, 1.2)], ids=str
)
def test_threads_shrink_a_graph_as_one_does(monkeypatch, shape, at_least):
    monkeypatch.setattr(dense_core, "_WORTH_A_THREAD", 1)
    graph = linked_at_random(*shape)
    alone = contents(find_core(graph, 1, at_least))
    for threads in (2, 2, 3, 8):
        assert contents(find_core(graph, threads, at_least)) == alone


def test_an_interrupted_leader_leaves_no_thread_waiting(monkeypatch):
    helpers = []

    def interrupted(jobs):
        helpers.extend(hand_out(jobs))
        raise KeyboardInterrupt

    monkeypatch.setattr(dense_core, "_WORTH_A_THREAD", 1)
    monkeypatch.setattr(dense_core, "hand_out", interrupted)
    with pytest.raises(KeyboardInterrupt):
        find_core(linked_at_random(100, 500, 1), 3)
    assert len(wait(helpers, 300).done) == 2


def heaviest_root(nodes, density, seed):
    """A random graph, its core, and a shard of one subgraph."""
    graph = nx.gnp_random_graph(nodes, density, seed)
    core = find_core(Graph.from_links(nodes, *np.array(graph.edges).T), 1, 1)
    return graph, core, replace(core.shard, roots=core.shard.roots[[core.shard.sizes.argmax()]])


def proved(one, threads, deadline=NEVER, *, briefly=False, **options):
    sweeps = Sweeps(one, SearchOptions(**options), threads, one.sizes)
    sweeps.run(PROVE, deadline, every_root=False, enough=one.nodes, briefly=briefly)
    return sweeps


@pytest.mark.parametrize("options", [{"spbls_t": 0.01}, {"split_above": 100}], ids=str)
@pytest.mark.parametrize(("nodes", "density"), [(70, 0.85), (120, 0.75), (400, 0.5)])
def test_threads_share_one_subgraph_and_find_the_same_clique(nodes, density, options):
    for seed in range(4):
        graph, core, one = heaviest_root(nodes, density, seed)
        members = graph.subgraph(core.nodes[listed(one.members, one.roots[0])].tolist())
        alone = proved(one, 1, **options)
        assert is_clique(graph, core.nodes[alone.clique].tolist())
        assert len(alone.clique) == igraph.Graph.from_networkx(members).clique_number() + 1
        for threads in (2, 3, 8):
            shared = proved(one, threads, **options)
            assert (shared.clique, shared.bound) == (alone.clique, len(alone.clique))


def test_helpers_rule_out_branches_of_a_heavy_subgraph(monkeypatch):
    *_, one = heaviest_root(200, 0.87, 1)
    shared = offer.new_offer(one.capacity)
    shared.verdicts[:] = 0
    monkeypatch.setattr(shard, "new_offer", lambda _: shared)
    # On a busy machine the owner may be through before any help comes.
    assert any(proved(one, 2).clique and offer._RULED_OUT in shared.verdicts for _ in range(100))


@pytest.mark.parametrize("briefly", [False, True])
def test_a_deadline_ends_the_owner_and_its_helpers(briefly):
    *_, one = heaviest_root(600, 0.9, 1)  # which would take years
    sweeps = proved(one, 3, Deadline(time.monotonic() + 0.1), briefly=briefly)
    assert sweeps.open_roots == 1
    assert sweeps.bound > len(sweeps.clique)


def test_callers_on_several_threads_do_not_share_their_tools():
    graphs = [nx.gnp_random_graph(60 + 10 * seed, 0.6, seed) for seed in range(12)]
    with ThreadPoolExecutor(4) as callers:
        results = list(callers.map(lambda graph: max_clique(graph, threads=2), graphs * 3))
    sizes = [igraph.Graph.from_networkx(graph).clique_number() for graph in graphs]
    assert [result.size for result in results] == sizes * 3
    assert all(map(is_clique, graphs * 3, (result.clique for result in results)))
