"""A search loads only the kernels that it needs, and never on its own time."""

import subprocess
import sys
import threading
import time
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from pmgp_core import SearchOptions, max_clique
from pmgp_core.engines import compiling
from pmgp_core.engines.shard import Shard
from pmgp_core.graph.adjacency import Graph
from pmgp_core.graph.k_core import find_core
from pmgp_core.kernel.threads import NEVER
from pmgp_core.problems.max_clique import sweeps
from pmgp_core.runtime import clock


def test_small_subgraphs_need_few_kernels_and_spark_gets_them_all():
    program = """
import pmgp_core
from pmgp_core.kernel.large_cliques import find_large_cliques
from pmgp_core.problems.max_clique.multi_start import multi_start_search
from pmgp_core.problems.max_clique.sweeps import sweep, sweep_small
from pmgp_core.solver.loading import load_kernels
kernels = sweep_small, sweep, multi_start_search, find_large_cliques
pmgp_core.max_clique([(1, 2), (2, 3), (1, 3)])
print(*(len(kernel.signatures) for kernel in kernels))
load_kernels(pmgp_core.SearchOptions())
print(*(len(kernel.signatures) for kernel in kernels))
"""
    said = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert said.splitlines() == ["1 0 0 0", "1 1 1 1"]


def test_a_kernel_that_loads_in_mid_search_takes_none_of_its_time(monkeypatch):
    graph, sweep, loaders, late = nx.gnp_random_graph(300, 0.3, 1), sweeps.sweep, [], [0]
    size, real = max_clique(graph).size, time.perf_counter

    def slow_to_load(*arguments):
        if not loaders:
            loaders.append(threading.current_thread())
            late[0] = 3600
        sweep(*arguments)

    monkeypatch.setattr(time, "perf_counter", lambda: real() + late[0])
    monkeypatch.setattr(clock, "_state", clock._state)
    monkeypatch.setattr(compiling, "_loaded", set())
    monkeypatch.setattr(sweeps, "sweep", slow_to_load)
    monkeypatch.setattr(sweeps.Sweeps.run, "__defaults__", (NEVER, slow_to_load))
    result = max_clique(graph, time_limit=600, split_above=50)
    assert loaders == [threading.current_thread()]  # which alone hears Ctrl-C
    assert (result.size, result.timed_out) == (size, False)
    assert result.seconds.solve < 600


def test_the_clock_stands_until_the_last_stop_ends_and_even_an_interrupt_ends_one():
    def interrupt():
        with clock.stopped():
            raise KeyboardInterrupt

    with clock.stopped():
        then = clock.now()
        with pytest.raises(KeyboardInterrupt):
            interrupt()
        time.sleep(0.01)
        assert clock.now() == then
    time.sleep(0.01)
    assert clock.now() > then


@pytest.mark.parametrize("every_root", [False, True])
@pytest.mark.parametrize(("nodes", "density"), [(30, 0.5), (66, 0.9), (400, 0.15)])
def test_both_sweeps_find_the_same(monkeypatch, nodes, density, every_root):
    links = np.array(nx.gnp_random_graph(nodes, density, 1).edges).T
    core = find_core(Graph.from_links(nodes, *links), 1)
    shard = Shard(core.forward, core.forward, core.roots, core.nodes)
    assert shard.capacity <= 64

    def swept(threads):
        search = sweeps.Sweeps(replace(shard, threads=threads), SearchOptions())
        search.plan = search.plan._replace(every_root=every_root)
        assert search.run(NEVER)
        return search.clique, search.bound, every_root and [a.tolist() for a in search.roots]

    monkeypatch.setattr(sweeps, "_BRIEF_TOTAL_SIZE", 0)
    small = swept(1)
    assert swept(3) == small
    monkeypatch.setattr(sweeps, "_BRIEF_CAPACITY", 0)
    assert swept(1) == small
