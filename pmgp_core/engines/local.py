"""The engine that holds the graph in memory, as one shard that threads share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pyarrow as pa

from pmgp_core.engines.options import EngineName, EngineOptions
from pmgp_core.engines.protocol import (
    ActionsTask,
    Engine,
    Halo,
    NodeCounts,
    TableTask,
    Task,
    merge_by_id,
)
from pmgp_core.engines.shard import Shard, largest_first
from pmgp_core.graph.actions import Actions, Done
from pmgp_core.graph.adjacency import Graph, lengths, listed
from pmgp_core.graph.bipartite import make_links
from pmgp_core.graph.k_core import find_core
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.repeats import Rows
from pmgp_core.graph.scanning import Adjacency
from pmgp_core.graph.shuffling import Shuffler
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.kernel.csr import CSR
from pmgp_core.kernel.shared_state import new_shared_state
from pmgp_core.kernel.threads import Deadline, run_on_threads
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.processes import available_cores
from pmgp_core.runtime.words import NamesOf, as_texts


@dataclass(frozen=True)
class LocalTable:
    """A `NodeTable` in memory."""

    table: pa.Table

    def pieces(self) -> Iterator[pa.Table]:
        yield self.table

    def with_column(self, name: str, counts: NodeCounts) -> Self:
        return type(self)(counts.add_to(self.table, name))


@dataclass(frozen=True)
class LocalEngine:
    """The `Engine` of one machine. It ranks by core order, which gives the smallest subgraphs."""

    graph: Graph
    ids: Array  # ascending; one for each node of the graph
    options: EngineOptions
    deadline: Deadline
    rule: LinkRule
    actions: Actions | None
    node_weights: NodeWeights | None = None
    name: ClassVar[EngineName] = "local"
    tasks_are_cheap: ClassVar[bool] = True
    hub_degree: ClassVar[int] = 0

    @classmethod
    def of(
        cls,
        ids: Array,
        rows: Rows,
        rule: LinkRule,
        options: EngineOptions,
        names_of: NamesOf = as_texts,
        node_weights: NodeWeights | None = None,
    ) -> Self:
        """Make and clean the links. The time limit runs from then on."""
        links, actions = make_links(ids, rows, rule, options.graph_kind, names_of)
        graph, deadline = Graph.from_links(len(ids), *links[:3]), Deadline.after(options.time_limit)
        return cls(graph, ids, options, deadline, rule, actions, node_weights)

    @property
    def nodes(self) -> int:
        return self.graph.nodes

    @property
    def edges(self) -> int:
        return self.graph.edges

    @property
    def is_out_of_time(self) -> bool:
        return self.deadline.left == 0

    def map(self, task: Task[Done], halo: Halo, share: float = 1) -> list[Done]:
        return [task(self._core(halo, self.deadline.share(share)))]

    def map_two_rounds(
        self, send: TableTask[bool], receive: Callable[[pa.Table, Shard], Done], halo: Halo
    ) -> list[Done] | None:
        shard = self._core(halo, self.deadline)
        has_finished, messages = send(shard)
        return [receive(messages[0], shard)] if has_finished else None

    def tabulate(
        self, task: TableTask[Done], columns: list[str], *, overlaps: bool
    ) -> tuple[list[Done], LocalTable]:
        forward, members = self.graph.forward, self._members
        roots = largest_first(np.arange(self.nodes), lengths(members))
        done, tables = task(Shard(forward, members, roots, self.ids, self._threads, self.deadline))
        return [done], LocalTable(merge_by_id(tables, columns) if overlaps else tables[0])

    def scan(
        self, task: Callable[[Adjacency], Done], nodes: Sequence[int] | None = None
    ) -> list[Done]:
        def in_ids(block: Adjacency) -> Done:
            return task(block._replace(neighbours=self.ids[block.neighbours]))

        return Adjacency(self.ids, *self.graph.lists, self.graph.weights).scan(in_ids, nodes)

    def map_actions(self, task: ActionsTask[Done]) -> list[Done]:
        return [task(self.actions, self._threads, self.deadline)] if self.actions else []

    def map_copies(
        self, task: Callable[[Engine], Done], seed: int, numbers: range
    ) -> dict[int, Done]:
        shuffler = Shuffler.of(self.graph, self.actions, self.rule, self.options.graph_kind)
        waiting, done, shared = iter(numbers), dict[int, Done](), new_shared_state()
        deadline = replace(self.deadline, outer=shared)
        alone = replace(self, options=replace(self.options, threads=1), deadline=deadline)

        def job() -> None:
            for number in waiting:
                graph, actions = shuffler.copy(seed, number, shared)
                if deadline.left == 0:
                    return
                done[number] = task(replace(alone, graph=graph, actions=actions))

        jobs = [job] * min(self._threads, len(numbers))
        run_on_threads(jobs, shared, self.deadline, progress=lambda: f"{len(done):,} done")
        return done

    def without(self, nodes: Sequence[int]) -> Self:
        if self.actions and self.options.graph_kind.is_two_sided:
            self = replace(self, actions=self.actions.only(~self.actions.are_by(nodes)))
        return self._induced(~np.isin(self.ids, nodes))

    def common_neighbours(self, nodes: Sequence[int]) -> Self:
        links = np.zeros(self.nodes, np.int64)
        for node in np.searchsorted(self.ids, nodes):
            links[self.graph.neighbours(node)] += 1
        return self._induced(links == len(nodes))

    def subgraph_members(self, roots: Sequence[int]) -> dict[int, list[int]]:
        return {
            root: [root, *self.ids[listed(self._members, node)].tolist()]
            for root, node in zip(roots, np.searchsorted(self.ids, roots), strict=True)
        }

    def subgraph_sizes(self) -> dict[int, int]:
        sizes, counts = np.unique(lengths(self._members) + 1, return_counts=True)
        return dict(zip(sizes.tolist(), counts.tolist(), strict=True))

    @property
    def _threads(self) -> int:
        return int(self.options.threads or available_cores())

    @property
    def _members(self) -> CSR:
        keeps_all = self.options.partitioning.keeps_all_neighbours
        return self.graph.lists if keeps_all else self.graph.forward

    def _core(self, halo: Halo, deadline: Deadline) -> Shard:
        """Make the shard of the k-core that can hold the halo's groups."""
        weights = self.node_weights.of(self.ids) if halo.weighs and self.node_weights else None
        core = find_core(self.graph, None if halo.above_greedy else halo.min_degree + 1, weights)
        forward, ids = core.forward, self.ids[core.nodes]
        if halo.reach == "two steps":  # the core's own roots are only those of cliques
            is_wide = lengths(forward) >= halo.min_degree
            roots = np.flatnonzero(is_wide if halo.centre is None else ids == halo.centre)
            return Shard(forward, forward, roots, ids, self._threads, deadline)
        greedy = sorted(self.ids[core.clique].tolist())
        shard = Shard(
            forward, forward, core.roots, ids, self._threads, deadline, core.bounds, greedy
        )
        if weights is not None:
            return replace(shard, node_weights=weights[core.nodes])
        if halo.weighs:
            return replace(shard, weights=self.graph.weights_of(core.nodes, forward))
        return shard

    def _induced(self, kept: Array) -> Self:
        return replace(self, graph=self.graph.induced(kept), ids=self.ids[kept])
