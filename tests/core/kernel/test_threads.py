"""Work that threads share gives what one thread gives, whatever their timing."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pytest

from pmgp_core import SearchOptions, max_clique
from pmgp_core.engines.shard import Shard
from pmgp_core.graph.adjacency import Graph, lengths, listed
from pmgp_core.graph.k_core import find_core
from pmgp_core.kernel.threads import NEVER, Deadline
from pmgp_core.problems.max_clique import sweeps as sweeping
from pmgp_core.problems.max_clique.kernel import work_stealing
from tests.graphs import is_clique

pytestmark = pytest.mark.usefixtures("always_on_threads")


def heaviest_root(nodes, density, seed):
    """A random graph, and a shard of its largest subgraph."""
    graph = nx.gnp_random_graph(nodes, density, seed)
    core = find_core(Graph.from_links(nodes, *np.array(graph.edges).T), 1)
    root = core.roots[[lengths(core.forward)[core.roots].argmax()]]
    return graph, Shard(core.forward, core.forward, root, core.nodes)


def proved(shard, threads, deadline=NEVER, **options):
    sweeps = sweeping.Sweeps(replace(shard, threads=threads), SearchOptions(**options))
    sweeps.run(deadline)
    return sweeps


@pytest.mark.parametrize("options", [{"spbls_t": 0.01}, {"split_above": 100}], ids=str)
@pytest.mark.parametrize(("nodes", "density"), [(70, 0.85), (120, 0.75), (400, 0.5)])
def test_threads_share_one_subgraph_and_find_the_same_clique(nodes, density, options):
    for seed in range(3):
        graph, shard = heaviest_root(nodes, density, seed)
        members = graph.subgraph(shard.ids_of(listed(shard.members, shard.roots[0])))
        alone = proved(shard, 1, **options)
        assert is_clique(graph, shard.ids_of(alone.clique))
        assert len(alone.clique) == igraph.Graph.from_networkx(members).clique_number() + 1
        for threads in (2, 3, 8):
            shared = proved(shard, threads, **options)
            assert (shared.clique, shared.bound) == (alone.clique, len(alone.clique))


def test_thieves_rule_out_branches_of_a_heavy_subgraph_and_change_no_answer(monkeypatch):
    _, shard = heaviest_root(200, 0.87, 1)
    alone = proved(shard, 1).clique
    shared = work_stealing.new_shared_branches(shard.capacity)
    shared.verdicts[:] = 0
    monkeypatch.setattr(sweeping, "new_shared_branches", lambda _: shared)
    for _ in range(100):  # on a busy machine the owner may be through before any thief comes
        assert proved(shard, 2).clique == alone
        if work_stealing._RULED_OUT in shared.verdicts:
            return
    pytest.fail("no branch was stolen")


def test_a_deadline_ends_the_owner_and_its_thieves():
    _, shard = heaviest_root(600, 0.9, 1)  # which would take years
    sweeps = proved(shard, 3, Deadline.after(0.1))
    assert sweeps.open_roots == 1
    assert sweeps.bound > len(sweeps.clique)


def test_callers_on_several_threads_do_not_disturb_each_other():
    graphs = [nx.gnp_random_graph(60 + 10 * seed, 0.6, seed) for seed in range(10)]
    with ThreadPoolExecutor(4) as callers:
        results = list(callers.map(lambda graph: max_clique(graph, threads=2), graphs * 3))
    sizes = [igraph.Graph.from_networkx(graph).clique_number() for graph in graphs]
    assert [result.size for result in results] == sizes * 3
    assert all(map(is_clique, graphs * 3, (result.clique for result in results)))
