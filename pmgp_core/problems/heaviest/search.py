"""Finds the heaviest clique of a whole graph, on either engine."""

from functools import partial
from itertools import chain

import numpy as np

from pmgp_core.engines.protocol import Engine, Halo
from pmgp_core.graph.scanning import Adjacency
from pmgp_core.graph.weights import NodeWeights, total
from pmgp_core.problems.containing import around_required
from pmgp_core.problems.heaviest import HeaviestOptions
from pmgp_core.problems.heaviest.shards import Found, search_shard
from pmgp_core.problems.max_clique import MaxClique
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.runtime.arrays import Array

_ROUNDING = 1e-11  # a value has 12 digits, so a clique that ties may weigh this much less


def find_heaviest(engine: Engine, question: Question[HeaviestOptions], *, widens: bool) -> Answer:
    """Search among the common neighbours of the required nodes, and add those nodes.

    If it `widens` the clique, that also gets as many members of no weight as can join it.
    """
    around, required = around_required(engine, question), _Required(engine, question)
    least = question.min_value * (1 - _ROUNDING) - total(required.weights)
    task = partial(search_shard, question.options, least, required.gains)
    shards = around.map(task, Halo(above_greedy=bool(engine.node_weights), weighs=True))
    groups = [required.joined_by(found) for found in shards if found.members]
    if question.required and not groups:
        groups = [Group(list(question.required), total(required.weights))]
    best = sorted(groups, key=lambda group: (-group.value, group.members))[:1]
    value = best[0].value if best else 0
    bounds = (total([*required.weights, each.bound]) for each in shards if each.bound is not None)
    bound = max([value, *bounds])
    if widens and best and bound == value and _has_zero(engine, shards):
        widest = MaxClique().search(engine, Question(question.options, required=best[0].members))
        best = [Group(widest.groups[0].members, value)]
    return Answer(best, bound, timed_out=bound > value)


def _has_zero(engine: Engine, shards: list[Found]) -> bool:
    """Tell whether a node could join a clique, and add nothing."""
    if nodes := engine.node_weights:
        return bool(nodes.missing or not nodes.weights.all())
    return any(found.has_zero for found in shards)


class _Required:
    """What the required nodes weigh by themselves, and what each link to them adds."""

    def __init__(self, engine: Engine, question: Question[HeaviestOptions]) -> None:
        self._nodes, self.gains = list(question.required), None
        self._others, self._links = np.empty(0, np.int64), np.empty(0)
        self.weights: Array = np.empty(0)
        if self._nodes and engine.node_weights:
            self.weights = engine.node_weights.of(np.array(self._nodes))
        elif self._nodes:
            columns = zip(*engine.scan(_as_rows, self._nodes), strict=True)
            own, self._others, self._links = map(np.concatenate, columns)
            self.weights = self._links[np.isin(self._others, self._nodes) & (own < self._others)]
            ids, places = np.unique(self._others, return_inverse=True)
            self.gains = NodeWeights(ids, np.bincount(places, self._links).astype(np.float64))

    def joined_by(self, found: Found) -> Group:
        between = self._links[np.isin(self._others, found.members)] if self.gains else ()
        value = total(chain(self.weights, between, found.weights))
        return Group(sorted([*self._nodes, *found.members]), value)


def _as_rows(block: Adjacency) -> tuple[Array, Array, Array | None]:
    return block.ids.repeat(np.diff(block.offsets)), block.neighbours, block.weights
