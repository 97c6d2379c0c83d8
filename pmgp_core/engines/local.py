"""The engine that holds the graph in memory and searches it on threads."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Self

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import Done, Job, NodeCounts, NodeFigure, Outcome, Reach
from pmgp_core.graph.adjacency import Graph, lengths, listed
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import places_in
from pmgp_core.graph.repeats import Rows, linked
from pmgp_core.graph.sharing import MOST_PAIRS, Sharing, refuse_too_many
from pmgp_core.kernel.lists import Lists
from pmgp_core.kernel.sweep import PROVE
from pmgp_core.options import EngineName, SearchOptions
from pmgp_core.result import Partition
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.processes import available_cores
from pmgp_core.search.dense_core import find_core
from pmgp_core.search.proof import Best, find_largest
from pmgp_core.search.shard import Assignment, Shard, Sweeps, largest_first
from pmgp_core.search.survey import Columns, Totals, refuse_oversized_sgp, survey
from pmgp_core.search.threads import Deadline

_SECONDS_FOR_A_RIVAL, _MOST_EDGES_FOR_A_RIVAL = 0.05, 5_000_000


@dataclass(frozen=True)
class LocalFigures:
    columns: Columns

    def partition(self) -> Partition:
        return Totals.of(self.columns).partition()

    def roots_with(self, clique_size: int) -> int:
        return Totals.of(self.columns).roots_with(clique_size)

    def tables(self) -> Iterator[pa.Table]:
        yield pa.table(self.columns)

    def with_column(self, name: str, counts: NodeCounts) -> Self:
        return type(self)(self.columns | {name: counts.of(self.columns["id"])})


@dataclass(frozen=True)
class LocalEngine:
    graph: Graph
    ids: Array  # ascending; one for each node of the graph
    options: SearchOptions
    deadline: Deadline
    name_of: Callable[[int], str]  # for messages
    sharing: Sharing | None = None
    name: ClassVar[EngineName] = "local"

    @classmethod
    def of(
        cls,
        ids: Array,
        rows: Rows,
        rule: LinkRule,
        options: SearchOptions,
        name_of: Callable[[int], str],
    ) -> Self:
        """Makes and cleans the links. The time limit runs from then on."""
        sharing = Sharing.of(rows, rule) if rule.via else None
        if sharing:
            refuse_too_many([sharing.forecast()], MOST_PAIRS, name_of)
        ends = sharing.links(rule) if sharing else linked(rows, rule)
        if len(ids) and ids[-1] >= len(ids):
            ends = places_in(ids, ends[0]), places_in(ids, ends[1])
        graph = Graph.from_links(len(ids), *ends)
        return cls(graph, ids, options, Deadline.after(options.time_limit), name_of, sharing)

    @property
    def nodes(self) -> int:
        return self.graph.nodes

    @property
    def edges(self) -> int:
        return self.graph.edges

    def search(self, *, needs_figures: bool, more: Sequence[NodeFigure] = ()) -> Outcome:
        if self.options.method != "exact":
            return self._survey(self.nodes, more, needs_figures=needs_figures)
        best = self._prove()
        if not needs_figures:
            return Outcome(best, None)
        surveyed = self._survey(best.bound, more, needs_figures=True)
        return replace(surveyed, best=best.joined(surveyed.best))

    def spread(self, job: Job[Done], reach: Reach) -> list[Done]:
        return [job(self._assignment(reach))]

    def relay(
        self,
        send: Job[pa.Table | None],
        receive: Callable[[pa.Table, Assignment], Done | None],
        reach: Reach,
    ) -> list[Done] | None:
        assignment = self._assignment(reach)
        mail = send(assignment)
        done = None if mail is None else receive(mail, assignment)
        return None if done is None else [done]

    def without(self, group: Sequence[int]) -> Self:
        return self._induced(~np.isin(self.ids, group))

    def around(self, group: Sequence[int]) -> Self:
        return self._induced(self._links_into(group) == len(group))

    def finds_rival(self, clique: Sequence[int]) -> bool:
        """An outsider who could take a member's place, or a clique under another root."""
        size, seconds = len(clique), min(self.deadline.left, _SECONDS_FOR_A_RIVAL)
        if not seconds or self.edges > _MOST_EDGES_FOR_A_RIVAL:
            return False
        if np.count_nonzero(self._links_into(clique) == size - 1) > size:
            return True
        core = find_core(self.graph, self._threads, at_least=size)
        others = core.shard.roots != np.flatnonzero(np.isin(self.ids[core.nodes], clique)).max()
        shard = replace(core.shard, roots=core.shard.roots[others])
        sweeps = Sweeps(shard, self.options, self._threads, core.bounds[others])
        sweeps.demand(size)
        sweeps.run(PROVE, Deadline.after(seconds), every_root=False, enough=size, briefly=True)
        return bool(sweeps.clique)

    def links_among(self, group: Sequence[int]) -> set[tuple[int, int]]:
        among = self._induced(np.isin(self.ids, group))
        lows, highs = among.ids.repeat(among.graph.degrees), among.ids[among.graph.lists.nodes]
        return set(zip(lows[lows < highs].tolist(), highs[lows < highs].tolist(), strict=True))

    def nearest_outsiders(
        self, group: Sequence[int], most: int, least: int
    ) -> dict[int, list[int]]:
        links = self._links_into(group)
        links[self._nodes_of(group)] = 0
        nearest = largest_first(self.ids, links)[: min(most, int(np.count_nonzero(links >= least)))]
        return {outsider: self._reached(outsider, group) for outsider in nearest.tolist()}

    def subgraph_members(self, roots: Sequence[int]) -> dict[int, list[int]]:
        return {
            root: [root, *self._ids_of(listed(self._members, node))]
            for root, node in zip(roots, self._nodes_of(roots), strict=True)
        }

    def subgraph_sizes(self) -> dict[int, int]:
        sizes, counts = np.unique(lengths(self._members) + 1, return_counts=True)
        return dict(zip(sizes.tolist(), counts.tolist(), strict=True))

    @property
    def _threads(self) -> int:
        return int(self.options.threads or available_cores())

    @property
    def _members(self) -> Lists:
        return self.graph.lists if self.options.method == "psgp-smc" else self.graph.forward

    def _assignment(self, reach: Reach) -> Assignment:
        core = find_core(self.graph, self._threads, at_least=reach.least_degree + 1)
        shard, ids = core.shard, self.ids[core.nodes]
        if reach.view == "two steps":  # the core's roots are those that cliques could have
            is_wide = lengths(shard.forward) >= reach.least_degree
            is_root = is_wide if reach.centre is None else ids == reach.centre
            shard = replace(shard, roots=np.flatnonzero(is_root))
        return Assignment(shard, ids, self._threads, self.deadline)

    def _prove(self) -> Best:
        core = find_core(self.graph, self._threads)
        size = len(core.clique)
        if not len(core.shard.roots):
            return Best(self._ids_of(core.clique), size)
        best = find_largest(
            core.shard, core.bounds, size, self.options, self._threads, self.deadline
        )
        clique = core.nodes[best.clique] if best.clique else core.clique
        return replace(best, clique=self._ids_of(clique))

    def _survey(self, enough: int, more: Sequence[NodeFigure], *, needs_figures: bool) -> Outcome:
        roots = largest_first(np.arange(self.nodes), lengths(self._members))
        shard = Shard(self.graph.forward, self._members, roots)
        if self.options.method == "psgp-smc" and self.nodes:
            hub = int(self.ids[self.graph.degrees.argmax()])
            refuse_oversized_sgp(partial(self.name_of, hub), shard.capacity)
        best, columns = survey(
            shard,
            self.options,
            self._threads,
            self.deadline,
            enough=enough,
            needs_figures=needs_figures,
        )
        best = replace(best, clique=self._ids_of(best.clique))
        if columns is None:
            return Outcome(best, None)
        turns = np.empty_like(roots)
        turns[roots] = np.arange(self.nodes)
        by_node = {"id": self.ids} | {name: values[turns] for name, values in columns.items()}
        for figure in more if needs_figures else ():
            by_node[figure.name], timed_out = figure.in_shard(
                shard, columns["clique_size"], self._threads, self.deadline
            )
            best = replace(best, timed_out=best.timed_out or timed_out)
        return Outcome(best, LocalFigures(by_node))

    def _induced(self, kept: Array) -> Self:
        return replace(self, graph=self.graph.induced(kept), ids=self.ids[kept])

    def _links_into(self, group: Sequence[int]) -> Array:
        links = np.zeros(self.nodes, np.int64)
        for node in self._nodes_of(group):
            links[self.graph.neighbours(node)] += 1
        return links

    def _reached(self, outsider: int, group: Sequence[int]) -> list[int]:
        neighbours = self.graph.neighbours(self._nodes_of([outsider])[0])
        return list(np.intersect1d(self.ids[neighbours], group).tolist())

    def _nodes_of(self, ids: Sequence[int]) -> Array:
        return np.searchsorted(self.ids, ids)

    def _ids_of(self, nodes: Array | list[int]) -> list[int]:
        return sorted(self.ids[nodes].tolist())
