"""The arrays that one thread reuses for every subgraph. Their size follows the largest one."""

from typing import Any, NamedTuple

import numpy as np

from pmgp_core.kernel.bitsets import new_counts, new_sets
from pmgp_core.kernel.subgraph import Builder, Subgraph, new_builder, new_subgraph
from pmgp_core.problems.max_clique.kernel.branching import SearchStack, new_stack
from pmgp_core.problems.max_clique.kernel.layers import Layers, new_layers
from pmgp_core.problems.max_clique.kernel.local_search import LocalSearch, new_local_search
from pmgp_core.problems.max_clique.kernel.work_stealing import SharedBranches, new_shared_branches
from pmgp_core.runtime.arrays import Array


class Cliques(NamedTuple):
    """Two cliques of the current subgraph, in local indices and without its root."""

    current: Array  # the nodes that are already taken
    found: Array  # the largest so far


class Workspace(NamedTuple):
    """One thread's arrays."""

    builder: Builder
    subgraph: Subgraph  # the root's first-layer subgraph
    part: Subgraph  # the piece of it that is being searched, renumbered
    candidates: Array  # that piece as a set
    counts: Array
    cliques: Cliques
    stack: SearchStack
    layers: Layers
    walk: LocalSearch
    incumbent: Array  # this thread's best score, then that clique as nodes of the graph
    stealing: SharedBranches  # one for all threads of a sweep


def new_workspace(
    nodes: int, capacity: int, layers: Layers | None = None, stealing: SharedBranches | None = None
) -> Workspace:
    """Allocate the arrays. By default no subgraph is split, and no other thread helps."""
    return Workspace(
        builder=new_builder(nodes, capacity),
        subgraph=new_subgraph(capacity),
        part=new_subgraph(capacity),
        candidates=new_sets(1, capacity)[0],
        counts=new_counts(capacity),
        cliques=Cliques(new_counts(capacity), new_counts(capacity)),
        stack=new_stack(capacity),
        layers=layers or new_layers(capacity, split_above=capacity, max_layers=1),
        walk=new_local_search(capacity),
        incumbent=np.zeros(capacity + 2, np.int64),
        stealing=stealing or new_shared_branches(capacity),
    )


def for_small_subgraphs(work: Workspace) -> Workspace:
    """Leave out what `sweep_small` does not use. Each array that a kernel takes costs compiling."""
    unused: dict[str, Any] = dict.fromkeys(("layers", "walk", "stealing"))
    return work._replace(**unused)
