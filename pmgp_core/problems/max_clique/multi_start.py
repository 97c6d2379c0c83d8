"""Runs a multi-start local search across the subgraphs that a proof has left open."""

from functools import partial

import numpy as np

from pmgp_core.engines.compiling import load_on_demand
from pmgp_core.graph.adjacency import listed
from pmgp_core.kernel.csr import CSR, NODE
from pmgp_core.kernel.shared_state import new_shared_state
from pmgp_core.kernel.threads import Deadline, run_on_threads
from pmgp_core.problems.max_clique.kernel.multi_start import multi_start_search
from pmgp_core.problems.max_clique.kernel.workspace import new_workspace
from pmgp_core.problems.max_clique.sweeps import Sweeps

_MOST_NODES_IN_ONE_REGION = 4096
_MOST_REGIONS = 64


def search_locally(sweeps: Sweeps, deadline: Deadline) -> list[int]:
    """Return the largest clique found by the deadline.

    The open subgraphs are searched as one region if they fit, and else one by one.
    """
    shard = sweeps.shard
    open_roots = shard.roots[~sweeps.roots.done][:_MOST_NODES_IN_ONE_REGION]
    reached = np.zeros(shard.nodes, np.bool_)
    reached[np.concatenate([open_roots, *(listed(shard.members, root) for root in open_roots)])] = 1
    regions = [np.flatnonzero(reached)]
    if len(regions[0]) > _MOST_NODES_IN_ONE_REGION:
        firsts = open_roots[:_MOST_REGIONS]
        regions = [np.append(listed(shard.members, root), root) for root in firsts]
    sizes = [len(region) for region in regions]
    lists = CSR(np.cumsum([0, *sizes]), np.concatenate(regions).astype(NODE))
    shared, capacity = new_shared_state(), max(sizes)
    workspaces = [new_workspace(shard.nodes, capacity) for _ in range(sweeps.threads)]
    seed = sweeps.options.seed + (sweeps.open_roots << 32)
    load_on_demand(multi_start_search, lambda: (lists, shard.forward, seed, workspaces[0]))
    search = partial(multi_start_search, lists, shard.forward, seed)
    jobs = [partial(search, workspace, shared) for workspace in workspaces]
    found = run_on_threads(jobs, shared, deadline)
    cliques = [work.incumbent[:size].tolist() for work, size in zip(workspaces, found, strict=True)]
    return list(max(cliques, key=len))
