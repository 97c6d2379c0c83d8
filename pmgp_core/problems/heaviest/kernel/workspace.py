"""One thread's arrays, and the steps that both ways of branching share."""

from typing import NamedTuple

import numpy as np

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import new_counts, new_sets
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.csr import NODE
from pmgp_core.kernel.intrinsics import atomic_max, atomic_read, lowest_bit, without_lowest_bit
from pmgp_core.kernel.shared_state import INCUMBENT
from pmgp_core.kernel.subgraph import Builder, Subgraph, new_builder, new_subgraph
from pmgp_core.runtime.arrays import Array

VALUE, INDEX, SIZE, MEMBERS = range(4)  # the cells of an incumbent. INDEX is that of its root
NO_BOUND = 1 << 62


class Workspace(NamedTuple):
    """A root's subgraph, and a stack with a row for each level of its search."""

    subgraph: Subgraph
    builder: Builder
    members: Array  # of the subgraph, as nodes of the shard
    links: Array  # links[i, j] is the weight between two members, or 0
    gains: Array  # by level: what each candidate would add to the clique
    candidates: Array  # by level, as a set
    values: Array  # by level: the weight of the clique
    sizes: Array  # by level: how much of `clique` is in use
    branches: Array  # by level: the candidates to branch on, the last first
    limits: Array  # beside those: what the candidates up to this one can add at most
    waiting: Array  # by level: how many branches are left
    clique: Array  # as nodes of the shard
    incumbent: Array  # this thread's best clique
    sets: Array  # two, to work in
    listed: Array  # candidates, to work in
    counts: Array
    amounts: Array  # two rows of weights, to work in


def new_workspace(nodes: int, capacity: int, incumbent: Array, *, weighs_links: bool) -> Workspace:
    """Allocate for subgraphs of `capacity` nodes. Only the levels that are reached take memory."""

    def table(rows: int, kind: type = np.int64) -> Array:
        return np.empty((rows, capacity), kind)

    levels = capacity + 1
    return Workspace(
        new_subgraph(capacity),
        new_builder(nodes, capacity),
        members=np.empty(capacity, NODE),
        links=table(capacity if weighs_links else 0),
        gains=table(levels if weighs_links else 1),
        candidates=new_sets(levels, capacity),
        values=np.empty(levels, np.int64),
        sizes=np.empty(levels, np.int64),
        branches=table(levels, NODE),
        limits=table(0 if weighs_links else levels),
        waiting=np.empty(levels, np.int64),
        clique=np.empty(capacity, np.int64),
        incumbent=np.append(incumbent, np.empty(capacity, np.int64)),
        sets=new_sets(2, capacity),
        listed=np.empty(capacity + 64, NODE),
        counts=new_counts(capacity),
        amounts=table(2),
    )


@inline
def floor_for(work: Workspace, index: int, shared: Array) -> int:
    """Return the weight that a clique under this root must exceed.

    Of two cliques of one weight, that of the earlier root wins, whichever thread was faster.
    """
    own = work.incumbent[VALUE] - (index < work.incumbent[INDEX])
    return int(max(own, atomic_read(shared, INCUMBENT) - 1))


@step
def offer(work: Workspace, index: int, value: int, size: int, shared: Array) -> None:
    """Keep the clique if it is the best so far."""
    if value > floor_for(work, index, shared):
        work.incumbent[VALUE], work.incumbent[INDEX], work.incumbent[SIZE] = value, index, size
        for place in range(size):
            work.incumbent[MEMBERS + place] = work.clique[place]
        atomic_max(shared, INCUMBENT, value)


@inline
def take_independent(work: Workspace, words: int, start: int) -> int:
    """List from `start` on a greedy independent set of `sets[0]`, and return where it ends."""
    rows, free, end = work.subgraph.rows, work.sets[1], start
    bitsets.copy(free, work.sets[0], words)
    for word in range(words):
        left = free[word]
        while left:
            node = (word << 6) + lowest_bit(left)
            work.listed[end] = node
            end += 1
            left = without_lowest_bit(left) & ~rows[node, word]
            for later in range(word + 1, words):
                free[later] &= ~rows[node, later]
    return end
