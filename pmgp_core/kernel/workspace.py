"""The arrays that one thread reuses for every subgraph. Their size follows the largest one."""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel.branching import Tree, new_tree
from pmgp_core.kernel.offer import Offer, new_offer
from pmgp_core.kernel.subgraph import (
    Builder,
    Subgraph,
    new_builder,
    new_counts,
    new_sets,
    new_subgraph,
)
from pmgp_core.runtime.arrays import Array


class Cliques(NamedTuple):
    """Cliques of the current subgraph, as places in it, without its root."""

    held: Array  # the nodes already decided on
    found: Array  # the largest so far


class Workspace(NamedTuple):
    builder: Builder
    subgraph: Subgraph  # the root's first-layer subgraph
    part: Subgraph  # the piece of it that is being searched, renumbered
    candidates: Array  # that piece as a set
    counts: Array
    cliques: Cliques
    tree: Tree
    winner: Array  # this thread's best score, then that clique as nodes of the graph
    offer: Offer  # the same for threads that help each other


def new_workspace(nodes: int, capacity: int) -> Workspace:
    return Workspace(
        builder=new_builder(nodes, capacity),
        subgraph=new_subgraph(capacity),
        part=new_subgraph(capacity),
        candidates=new_sets(1, capacity)[0],
        counts=new_counts(capacity),
        cliques=Cliques(new_counts(capacity), new_counts(capacity)),
        tree=new_tree(capacity),
        winner=np.zeros(capacity + 2, np.int64),
        offer=new_offer(capacity),
    )
