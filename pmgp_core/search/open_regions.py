"""Local search across the subgraphs that a proof has left open."""

from functools import partial

import numpy as np

from pmgp_core.graph.adjacency import listed
from pmgp_core.kernel.board import new_board
from pmgp_core.kernel.lists import NODE, Lists
from pmgp_core.kernel.local_search import new_walk
from pmgp_core.kernel.roam import roam
from pmgp_core.kernel.workspace import new_workspace
from pmgp_core.search.shard import Sweeps
from pmgp_core.search.threads import Deadline, run_on_threads

_MOST_NODES_IN_ONE_REGION = 4096
_MOST_REGIONS = 64


def search_locally(sweeps: Sweeps, deadline: Deadline) -> list[int]:
    """The subgraphs are searched as one region if they fit, and else one by one."""
    shard = sweeps.shard
    open_roots = shard.roots[~sweeps.roots.done][:_MOST_NODES_IN_ONE_REGION]
    reached = np.zeros(shard.nodes, np.bool_)
    reached[np.concatenate([open_roots, *(listed(shard.members, root) for root in open_roots)])] = 1
    regions = [np.flatnonzero(reached)]
    if len(regions[0]) > _MOST_NODES_IN_ONE_REGION:
        firsts = open_roots[:_MOST_REGIONS]
        regions = [np.append(listed(shard.members, root), root) for root in firsts]
    sizes = [len(region) for region in regions]
    lists = Lists(np.cumsum([0, *sizes]), np.concatenate(regions).astype(NODE))
    board, capacity = new_board(), max(sizes)
    workspaces = [new_workspace(shard.nodes, capacity) for _ in range(sweeps.threads)]
    seed = sweeps.options.seed + (sweeps.open_roots << 32)
    jobs = [
        partial(roam, lists, shard.forward, seed, workspace, new_walk(capacity), board)
        for workspace in workspaces
    ]
    found = run_on_threads(jobs, board, deadline)
    cliques = [work.winner[:size].tolist() for work, size in zip(workspaces, found, strict=True)]
    return list(max(cliques, key=len))
