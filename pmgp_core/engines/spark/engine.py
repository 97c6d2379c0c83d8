"""The driver's side of the Spark engine. It sees counts and groups, and never the edges."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar, Self

import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.engines.options import EngineName, EngineOptions
from pmgp_core.engines.protocol import (
    ANY_DEGREE,
    ActionsTask,
    Engine,
    Halo,
    NodeCounts,
    TableTask,
    Task,
)
from pmgp_core.engines.shard import Shard
from pmgp_core.engines.spark import blocks, copies, partitions, two_steps
from pmgp_core.engines.spark.actions import SparkActions
from pmgp_core.engines.spark.blocks import Addressed, Tables, TaskResult
from pmgp_core.engines.spark.degree_statistics import DegreeStatistics, shards_for
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.ranking import block_plan
from pmgp_core.engines.spark.resources import Resources
from pmgp_core.engines.spark.tasks import ShardRunner, merge_rows, without_tables
from pmgp_core.graph.actions import Done
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.scanning import Adjacency
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.kernel.threads import Deadline
from pmgp_core.runtime.progress import log, tell
from pmgp_core.runtime.words import counted
from pmgp_core.runtime.words.callers import say

_FEW_NODES = 4_000_000
_WORTH_PRUNING, _SHARE_THAT_PAYS = 1_000_000, 0.8  # edges, and the share of them that is left
_SECONDS_FOR_A_JOB = 5  # of shuffled copies, between two reports of progress


@dataclass(frozen=True)
class SparkTable:
    """A `NodeTable` as blocks on the executors."""

    frame: DataFrame
    columns: list[str]
    rows: int

    def pieces(self) -> Iterator[pa.Table]:
        return blocks.to_driver(self.frame, at_once=self.rows <= _FEW_NODES)

    def with_column(self, name: str, counts: NodeCounts) -> Self:
        def extend(tables: Tables) -> Iterator[Addressed]:
            return ((0, counts.add_to(table, name)) for table in tables)

        return replace(self, frame=blocks.step(self.frame, extend), columns=[*self.columns, name])


@dataclass(frozen=True)
class SparkEngine:
    """The `Engine` of a cluster. It ranks by degree, which needs no view of the whole graph."""

    adjacency: DataFrame  # of partitions
    statistics: DegreeStatistics
    options: EngineOptions
    resources: Resources
    actions: SparkActions | None = None
    node_weights: NodeWeights | None = None
    name: ClassVar[EngineName] = "spark"
    tasks_are_cheap: ClassVar[bool] = False

    @classmethod
    def of(cls, links: Links, options: EngineOptions, resources: Resources) -> Self:
        """Clean and rank the links, and keep them on the executors."""
        partitioning = options.partitioning
        with ExitStack() as interim:
            if partitioning.uses_graphframes:
                from pmgp_core.engines.spark.ranking import graphframes_plan

                ranked = graphframes_plan.rank(links, partitioning.keeps_all_neighbours, interim)
            else:
                weighs = options.graph_kind.weighs_links
                ranked = block_plan.rank(links, resources.owners_for(links), weighs=weighs)
            statistics = DegreeStatistics.of(resources.cached(ranked))
        return cls(ranked, statistics, options, resources)

    @property
    def nodes(self) -> int:
        return self.statistics.sizes.total()

    @property
    def edges(self) -> int:
        return self.statistics.edges_by_band.total()

    @property
    def is_out_of_time(self) -> bool:
        return self.resources.left == 0

    @property
    def hub_degree(self) -> int:
        return self.statistics.hub_degree()

    def map(self, task: Task[Done], halo: Halo, share: float = 1) -> list[Done]:
        engine = self._pruned(halo) if halo.reach == "two steps" else self
        runner = replace(
            engine._runner(share), node_weights=self.node_weights if halo.weighs else None
        )
        run = partial(runner.run, partial(without_tables, task))
        return self.resources.results(blocks.step(engine._shards_of(halo), run))

    def map_two_rounds(
        self, send: TableTask[bool], receive: Callable[[pa.Table, Shard], Done], halo: Halo
    ) -> list[Done] | None:
        sent = blocks.step(self._shards_of(halo), partial(self._runner().run, send))
        if not all(self.resources.results(self.resources.cached(sent))):
            return None
        shipped = blocks.exchange(self._ship(halo).union(sent), self._shards)
        return self.resources.results(
            blocks.step(shipped, partial(self._runner().receive, receive))
        )

    def tabulate(
        self, task: TableTask[Done], columns: list[str], *, overlaps: bool
    ) -> tuple[list[Done], SparkTable]:
        run = partial(replace(self._runner(), by_rank=False).run, task)
        rows = self.resources.cached(blocks.step(self._shards_of(Halo()), run))
        results = self.resources.results(rows)
        if overlaps:
            rows = blocks.step(blocks.exchange(rows, self._shards), partial(merge_rows, columns))
        return results, SparkTable(rows, columns, self.nodes)

    def scan(
        self, task: Callable[[Adjacency], Done], nodes: Sequence[int] | None = None
    ) -> list[Done]:
        def read(partition: pa.Table) -> list[Done]:
            ids, neighbours, _ = partitions.columns_of(partition)
            return Adjacency(ids, *neighbours, partitions.weights_of(partition)).scan(task, nodes)

        return self._gather(read)

    def map_actions(self, task: ActionsTask[Done]) -> list[Done]:
        if not (actions := self.actions):
            return []
        shards = shards_for(actions.shipped, self.resources.entries_per_shard, cores=1)
        run = partial(self._runner(shards=shards).run_on_actions, task, actions.rule)
        return self.resources.results(blocks.step(actions.ship(shards), run))

    def map_copies(
        self, task: Callable[[Engine], Done], seed: int, numbers: range
    ) -> dict[int, Done]:
        """Give each core the whole graph once, and then ever more copies to make of it."""
        resources, cores = self.resources, min(len(numbers), self.resources.wanted_cores)
        actions = self.actions if self.actions and self.actions.rule.via else None
        entries = 2 * self.edges + (actions.shipped[1] if actions else 0)
        resources.check_fits(entries, say("--shuffles: on Spark each shuffled copy"))
        whole = resources.cached(copies.replicated(self.adjacency, actions, cores))
        rule, done, batch = actions.rule if actions else LinkRule(), dict[int, Done](), cores
        resources.deadline = Deadline.after(resources.left)
        while numbers and not self.is_out_of_time:
            started, now, numbers = time.monotonic(), numbers[:batch], numbers[batch:]
            work = copies.CopyRunner(
                task, rule, self.options, self.node_weights, seed, now, cores, resources.left
            )
            for some in self.resources.results(blocks.step(whole, work)):
                done |= some
            tell(f"{len(done):,} done")
            batch *= 8 if time.monotonic() - started < _SECONDS_FOR_A_JOB else 1
        return done

    def without(self, nodes: Sequence[int]) -> Self:
        self.resources.deadline = Deadline.after(self.resources.left)
        read = partial(partitions.links_without, list(nodes))
        actions = self.actions and replace(self.actions, removed=(*self.actions.removed, *nodes))
        rest = self._rebuilt(Links(self.adjacency, self.nodes + self.edges, read))
        return replace(rest, actions=actions)

    def common_neighbours(self, nodes: Sequence[int]) -> Self:
        read = partial(partitions.links_from_common_neighbours, list(nodes))
        links = Links(self.adjacency, self.nodes + 2 * self.edges, read)
        owners, weighs = self.resources.owners_for(links), self.options.graph_kind.weighs_links
        rule = LinkRule(mutual=True)
        return self._rebuilt(links.under(rule, owners, keeps_targets=False, weighs=weighs))

    def subgraph_members(self, roots: Sequence[int]) -> dict[int, list[int]]:
        keeps_all = self.options.partitioning.keeps_all_neighbours
        read = partial(partitions.members_of, roots=list(roots), keeps_all=keeps_all)
        return {members[0]: members for members in self._gather(read)}

    def subgraph_sizes(self) -> dict[int, int]:
        return dict(sorted(self.statistics.sizes.items()))

    @property
    def _shards(self) -> int:
        resources = self.resources
        return shards_for(
            self.statistics.shipped, resources.entries_per_shard, resources.wanted_cores
        )

    def _rebuilt(self, links: Links) -> Self:
        rebuilt = self.of(links, self.options, self.resources)
        return replace(rebuilt, node_weights=self.node_weights)

    def _runner(self, share: float = 1, shards: int = 0) -> ShardRunner:
        """Divide that share of the time that is left among the waves of shards."""
        shards = shards or self._shards
        left, waves = self.resources.left, -(-shards // self.resources.count_cores())
        return ShardRunner(None if left is None else left * share / waves, shards)

    def _shards_of(self, halo: Halo) -> DataFrame:
        return blocks.exchange(self._ship(halo), self._shards)

    def _ship(self, halo: Halo) -> DataFrame:
        """Address to each shard the lists that its halo needs."""
        shards, keeps_all = self._shards, self.options.partitioning.keeps_all_neighbours
        if halo.reach != "two steps":
            ship = partial(partitions.ship, halo=halo, shards=shards, keeps_all=keeps_all)
            return blocks.step(self.adjacency, ship)
        asked = blocks.step(self.adjacency, partial(two_steps.ask_for_lists, halo, shards))
        send = partial(two_steps.send_lists, halo, shards)
        return blocks.step(blocks.exchange(asked, shards), send)

    def _pruned(self, halo: Halo) -> Self:
        """Prune the graph by degree and by common neighbours, again and again while that pays."""
        wide = Halo(reach="neighbours", degrees=range(halo.min_degree, ANY_DEGREE))
        strong = blocks.step(self._shards_of(wide), partial(two_steps.strong_links, halo))
        pruned = self._rebuilt(Links(strong, self.edges))
        log.info("Pruned to %s, %s", counted(pruned.nodes, "node"), counted(pruned.edges, "edge"))
        pays = _WORTH_PRUNING < pruned.edges < _SHARE_THAT_PAYS * self.edges
        return pruned._pruned(halo) if pays else pruned

    def _gather(self, read: Callable[[pa.Table], list[Done]]) -> list[Done]:
        """Return all the values that `read` makes of the partitions."""

        def work(tables: Tables) -> Iterator[TaskResult]:
            return (TaskResult(value) for table in tables for value in read(table))

        return blocks.results(blocks.step(self.adjacency, work))
