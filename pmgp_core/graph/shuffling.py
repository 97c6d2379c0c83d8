"""Makes shuffled copies of a graph, which keep what could explain a group innocently.

A copy depends only on its seed and on the order of the ids, and not on the order of the rows. So
both engines make the same ones.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pmgp_core.errors import require
from pmgp_core.graph.actions import Actions
from pmgp_core.graph.adjacency import Graph
from pmgp_core.graph.bipartite import (
    count_pairs,
    first_actions,
    links_among,
    recounted,
    windows_of,
)
from pmgp_core.graph.link_rule import MOST_PAIRS, GraphKind, LinkRule
from pmgp_core.graph.repeats import Rows
from pmgp_core.kernel.csr import NODE
from pmgp_core.kernel.randomness import permute, swap_edges
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say


def what_a_copy_keeps(rule: LinkRule, kind: GraphKind) -> str:
    if rule.by:
        return f"within each period, {what_a_copy_keeps(replace(rule, by=None), kind)}"
    if kind.node_weight:
        return f"each node's weight, {what_a_copy_keeps(rule, GraphKind())}"
    if not rule.via:
        return "each node's number of links" + ", and each link's weight" * kind.weighs_links
    if rule.within is None:
        return "each node's number of things, and each thing's number of nodes"
    return "each action's thing and time, and each node's number of actions but not their hours"


@dataclass(frozen=True)
class Shuffler:
    """A graph in the form that is shuffled: its links or, under --via, its actions."""

    rule: LinkRule
    kind: GraphKind
    nodes: int
    actions: Actions | None
    ends: Array  # a row for each edge. Things are numbered after the nodes
    weights: Array | None = None  # by edge. A swap moves an edge's ends, and leaves its weight

    @classmethod
    def of(cls, graph: Graph, actions: Actions | None, rule: LinkRule, kind: GraphKind) -> Self:
        if actions is None or not rule.via:
            ends = np.column_stack(
                [np.arange(graph.nodes).repeat(graph.degrees), graph.lists.nodes]
            )
            once = ends[:, 0] < ends[:, 1]
            weights = None if graph.weights is None else graph.weights[once]
            return cls(rule, kind, graph.nodes, None, ends[once].astype(NODE), weights)
        if actions.window is None:
            actions = replace(actions.only(first_actions(actions)), times=None)
        times = () if actions.times is None else (actions.times,)
        nodes = actions.nodes[np.lexsort((actions.nodes, *times, actions.things))]
        ends = np.column_stack([actions.things + len(actions.node_ids), nodes])
        return cls(rule, kind, graph.nodes, replace(actions, nodes=nodes), ends)

    def copy(self, seed: int, number: int, shared: Array) -> tuple[Graph, Actions | None]:
        """Return one copy's graph and actions. If `shared` says to stop, it is not well mixed."""
        state = np.random.SeedSequence([seed % 2**64, number]).generate_state(1, np.uint64)
        if self.actions is None:
            sources, targets = self._swapped(state, shared).T
            return Graph.from_links(self.nodes, sources, targets, self.weights), None
        if self.actions.window is None:
            actions = replace(self.actions, nodes=self._swapped(state, shared)[:, 1].copy())
        else:
            actions = replace(self.actions, nodes=self.actions.nodes.copy())
            permute(actions.nodes, state)
            if self.rule.min_jaccard or self.kind.is_two_sided:
                actions = recounted(actions)
        links = Rows(*self.ends[:0].T) if self.kind.is_two_sided else self._links(actions)
        return Graph.from_links(self.nodes, *links[:3]), actions

    def _swapped(self, state: Array, shared: Array) -> Array:
        ends, table = self.ends.copy(), np.zeros(4 << len(self.ends).bit_length(), np.int64)
        swap_edges(ends, self.actions is not None, table, state, shared)
        return ends

    def _links(self, actions: Actions) -> Rows:
        windows = windows_of(actions)
        # A node's repeated actions pass to many nodes, so a copy can have far more pairs.
        is_small = (windows.ends - windows.starts).sum() <= MOST_PAIRS
        require(
            is_small or count_pairs(actions, windows, MOST_PAIRS).pairs <= MOST_PAIRS,
            say(
                "--shuffles: a shuffled copy would make more than {:,} pairs, because nodes act "
                "on the same thing many times. Leave out such repeats, or shorten --within.",
                MOST_PAIRS,
            ),
        )
        return links_among(actions, windows, self.rule, weighs=self.kind.weighs_links)
