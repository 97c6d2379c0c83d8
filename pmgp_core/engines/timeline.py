"""The rows of many periods as one graph, in which each period has nodes and things of its own.

So the link rules, the verification and the evidence each take one pass over all periods. Only the
search needs a period by itself, and that is a slice of the graph.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from pmgp_core.engines.local import LocalEngine
from pmgp_core.engines.options import EngineName, EngineOptions
from pmgp_core.errors import require
from pmgp_core.graph.actions import Actions, Done, Tally
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.graph.repeats import NO_TIME, Rows
from pmgp_core.graph.times import period_starts
from pmgp_core.graph.weights import NodeWeights, total
from pmgp_core.kernel.threads import Deadline
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words import NamesOf
from pmgp_core.runtime.words.callers import say

MOST_PERIODS = 100_000


class Timelines(ABC):
    """What an engine is under --by: rows that are held in blocks of whole periods."""

    name: ClassVar[EngineName]

    @abstractmethod
    def map(self, task: Callable[["Timeline"], Done]) -> list[Done]:
        """Run the task on each block, under what is left of the time limit."""


class PeriodRows(NamedTuple):
    """Rows whose ends are numbered anew in each period. `Timeline` describes the fields."""

    rows: Rows
    ids: Array
    starts: Array
    first_nodes: Array
    first_things: Array
    untimed: int

    @classmethod
    def of(cls, rows: Rows, rule: LinkRule) -> Self:
        """Set the periods apart. A row with no time is in none."""
        times = np.full(len(rows.sources), NO_TIME) if rows.times is None else rows.times
        is_loop, is_timed = rows.sources == rows.targets, times != NO_TIME
        untimed = int(np.count_nonzero(~(is_loop | is_timed)))
        rows = rows._replace(times=times).only(is_timed & ~is_loop if rule.via else is_timed)
        assert rows.times is not None and rule.by
        starts = distinct(own_starts := period_starts(rows.times, rule.by))
        check_period_count(len(starts))
        periods = places_in(starts, own_starts).astype(np.int64)
        node_ids, first_nodes, ends = _apart(
            rows[:1] if rule.via else rows[:2], periods, len(starts)
        )
        ids, first_things = node_ids, first_nodes
        if rule.via:
            thing_ids, first_things, [things] = _apart(rows[1:2], periods, len(starts))
            ids, first_things = np.append(ids, thing_ids), first_things + len(ids)
            ends.append(things + len(node_ids))
        rows = rows._replace(sources=ends[0], targets=ends[1])
        return cls(rows, ids, starts, first_nodes, first_things, untimed)


@dataclass(frozen=True)
class Timeline(Timelines):
    """Some whole periods in memory. The nodes and things of `whole` are places in `ids`."""

    whole: LocalEngine
    tally: Tally
    ids: list[int]  # each period's nodes in ascending order, and then its things likewise
    starts: list[int]  # of the periods, in ascending order
    first_nodes: list[int]  # by period, and then the end of the last
    first_things: list[int]
    name: ClassVar[EngineName] = "local"

    @classmethod
    def of(
        cls,
        rows: Rows,
        rule: LinkRule,
        options: EngineOptions,
        names_of: NamesOf,
        node_weights: NodeWeights | None,
    ) -> Self:
        """Make the links of each period."""
        rows, ids, starts, first_nodes, first_things, untimed = PeriodRows.of(rows, rule)
        whole = LocalEngine.of(
            np.arange(first_nodes[-1]),
            rows,
            rule,
            options,
            lambda things: names_of(ids[list(things)].tolist()),
            node_weights and node_weights.by_place(ids[: first_nodes[-1]]),
        )
        assert whole.actions
        tally = whole.actions.tally._replace(timed=len(rows.sources), untimed=untimed)
        lists = (each.tolist() for each in (ids, starts, first_nodes, first_things))
        return cls(whole, tally, *lists)

    def map(self, task: Callable[["Timeline"], Done]) -> list[Done]:
        return [task(self)]

    def nodes(self, period: int) -> list[int]:
        return self.ids[self.first_nodes[period] : self.first_nodes[period + 1]]

    @cached_property
    def edges(self) -> list[int]:
        """Count each period's links or, in a two-sided graph, its pairs of a node and a thing."""
        whole = self.whole
        if whole.actions and whole.options.graph_kind.is_two_sided:
            before = np.append(0, whole.actions.thing_counts.cumsum())[self.first_nodes]
        else:
            before = whole.graph.lists.offsets[self.first_nodes] // 2
        return list(np.diff(before).tolist())

    def places_of(self, period: int, nodes: Sequence[int]) -> list[int]:
        """Return the nodes of `whole` that stand for these nodes of a period."""
        first, last = self.first_nodes[period : period + 2]
        return [bisect_left(self.ids, node, first, last) for node in nodes]

    def engine(self, period: int, deadline: Deadline) -> LocalEngine:
        """Return one period's graph, in the ids that the rows had."""
        whole, (first, last) = self.whole, self.first_nodes[period : period + 2]
        actions = self._actions(period) if whole.rule.via else None
        graph, ids = whole.graph.between(first, last), np.array(self.ids[first:last])
        weights = whole.node_weights and NodeWeights(ids, whole.node_weights.weights[first:last])
        return LocalEngine(graph, ids, whole.options, deadline, whole.rule, actions, weights)

    def bound(self, period: int) -> float:
        """Return what no group of a period can exceed, be it valued by size, links or weights."""
        graph, node_weights = self.whole.graph, self.whole.node_weights
        first, last = self.first_nodes[period : period + 2]
        if node_weights:
            return total(node_weights.weights[first:last])
        if graph.weights is not None:
            return total(graph.weights[slice(*graph.lists.offsets[[first, last]])] / 2)
        return max(last - first, self.edges[period])

    def _actions(self, period: int) -> Actions:
        whole = self.whole.actions
        assert whole
        nodes = slice(*self.first_nodes[period : period + 2])
        things = slice(*self.first_things[period : period + 2])
        first, last = things.start - self.whole.nodes, things.stop - self.whole.nodes
        offsets, counts = whole.offsets[first : last + 1], whole.thing_counts[nodes]
        own = slice(offsets[0], offsets[-1])
        return replace(
            whole,
            node_ids=np.array(self.ids[nodes]),
            thing_ids=np.array(self.ids[things]),
            offsets=offsets - offsets[0],
            nodes=whole.nodes[own] - nodes.start,
            times=None if whole.times is None else whole.times[own],
            thing_counts=counts,
            tally=Tally(int(counts.sum())),
        )


def open_locally(
    ids: Array,
    rows: Rows,
    rule: LinkRule,
    options: EngineOptions,
    names_of: NamesOf,
    node_weights: NodeWeights | None,
) -> LocalEngine | Timeline:
    if rule.by:
        return Timeline.of(rows, rule, options, names_of, node_weights)
    return LocalEngine.of(ids, rows, rule, options, names_of, node_weights)


def check_period_count(count: int) -> None:
    require(
        count <= MOST_PERIODS,
        say(
            "--by makes more than {:,} periods. Choose longer ones, or see --filter.", MOST_PERIODS
        ),
    )


def _apart(ends: Sequence[Array], periods: Array, count: int) -> tuple[Array, Array, list[Array]]:
    """Number the ends anew in each period. Returns their ids, each period's first, and the ends."""
    known = distinct(*ends).astype(np.int64)
    keys = [periods * len(known) + places_in(known, end) for end in ends]
    used = distinct(*keys)
    firsts = used.searchsorted(np.arange(count + 1) * len(known))
    return known[used % max(1, len(known))], firsts, [places_in(used, own) for own in keys]
