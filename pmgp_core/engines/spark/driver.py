"""The driver's side of the Spark engine. It sees counts and cliques, and never the edges."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from operator import add
from typing import ClassVar, Self

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.pandas.types import from_arrow_schema

from pmgp_core.engines.protocol import Listing, NodeFigure, Outcome
from pmgp_core.engines.spark import partition
from pmgp_core.engines.spark.diagnosis import SPARK_ERRORS, cause_of
from pmgp_core.engines.spark.executor import FIGURES, Report, Task
from pmgp_core.engines.spark.partition import Census
from pmgp_core.options import EngineName, SearchOptions
from pmgp_core.result import Partition
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import log, stage
from pmgp_core.runtime.words import counted
from pmgp_core.search.proof import Best
from pmgp_core.search.survey import Totals, refuse_oversized_sgp

SHARD_MEMORY = "spark.pmgp.shardMemory"
_BYTES_PER_ENTRY = 64  # of a list, through all its copies from Arrow's batches to the kernel
_SCOUTED_ROOTS = 64


@dataclass(frozen=True)
class SparkFigures:
    frame: DataFrame
    totals: Totals

    def partition(self) -> Partition:
        return self.totals.partition()

    def best_roots(self, count: int) -> list[int]:
        return [row.id for row in self.frame.orderBy(sql.desc("clique_size"), "id").head(count)]

    def to_arrow(self) -> pa.Table:
        return self.frame.toArrow().sort_by("id")

    def write_parquet(self, folder: Location) -> None:
        try:
            self.frame.sortWithinPartitions("id").write.parquet(folder.for_spark)
        except SPARK_ERRORS as error:
            raise OSError(cause_of(error)) from error


@dataclass
class _Shared:
    """What an engine shares with those made from it."""

    seconds_left: float | None  # only the executors' searching counts against the time limit
    persisted: list[DataFrame] = field(default_factory=list)


@contextmanager
def spark_engine(
    links: DataFrame,
    nodes: DataFrame | None,
    options: SearchOptions,
    *,
    mutual: bool,
    name_of: Callable[[int], str],
) -> Iterator["SparkEngine"]:
    """`links` has the long columns `src` and `dst`; `nodes`, if given, a distinct long `id`."""
    shared = _Shared(options.time_limit)
    with stage("Partitioning on Spark"):
        edges, single_layer = partition.clean(links, mutual=mutual), options.method == "psgp-smc"
        lists, census = partition.rank_and_orient(edges, nodes, with_neighbours=single_layer)
    shared.persisted.append(lists)
    try:
        yield SparkEngine(partition.without_plan(lists), census, options, name_of, shared)
    finally:
        for frame in reversed(shared.persisted):
            frame.unpersist()


@dataclass(frozen=True)
class SparkEngine:
    lists: DataFrame
    census: Census
    options: SearchOptions
    name_of: Callable[[int], str]
    shared: _Shared
    name: ClassVar[EngineName] = "spark"

    @property
    def nodes(self) -> int:
        return self.census.nodes

    @property
    def edges(self) -> int:
        return self.census.edges

    def search(self, *, needs_figures: bool, more: Sequence[NodeFigure] = ()) -> Outcome:
        if self.options.method == "psgp-smc":
            for hub in self.lists.select("id", "degree").orderBy(sql.desc("degree"), "id").head(1):
                refuse_oversized_sgp(partial(self.name_of, hub.id), hub.degree + 1)
        prunes = self.options.method == "exact" and not needs_figures
        start = self._scout() if prunes else []
        more = more if needs_figures else ()
        task = Task(self.options, None, beat=len(start), needs_figures=needs_figures, more=more)
        rows, reports = self._run(task, self._with_cliques_above(len(start)), self._shards)
        executors = len({report.executor for report in reports})
        log.info(
            "Searched %s on %s", counted(len(reports), "shard"), counted(executors, "executor")
        )
        clique = _largest(reports) or start
        bound = max([len(clique), *(report.bound for report in reports)])
        best = Best(clique, bound, any(report.timed_out for report in reports))
        totals = [Totals(**report.totals) for report in reports if report.totals]
        if prunes or len(totals) < len(reports):
            return Outcome(best, None)
        figures = rows.where("size IS NOT NULL").select(*FIGURES)
        if more:
            highest = (sql.max(figure.name).alias(figure.name) for figure in more)
            figures = figures.join(rows.groupBy("id").agg(*highest), "id")
        return Outcome(best, SparkFigures(figures, reduce(add, totals, Totals(0, 0, 0, 0))))

    def list_cliques(self, listing: Listing, size: int) -> tuple[list[list[int]], bool]:
        task = Task(self.options, None, listing=listing)
        _, reports = self._run(task, self._with_cliques_above(size - 1), self._shards)
        cliques = sorted(clique for report in reports for clique in report.cliques)
        return cliques, any(report.timed_out for report in reports)

    def without(self, group: Sequence[int]) -> Self:
        # Any order of the nodes serves a search for the best alone, so the old ranks stay.
        kept = sql.array_except("forward", sql.lit(list(group)).cast("array<long>"))
        lists = self.lists.where(~sql.col("id").isin(group)).withColumn("forward", kept)
        return replace(self, lists=lists, census=partition.take_census(lists))

    def around(self, group: Sequence[int]) -> Self:
        common = self._reach_into(group).where(sql.size("members") == len(group)).select("id")
        common = partition.without_plan(common)
        edges = partition.edges_of(self.lists)
        for end in ("src", "dst"):
            ends = partition.per_node(common.toDF(end), self.census.highest_degree)
            edges = edges.join(ends, end, "semi")
        lists, census = partition.rank_and_orient(edges, common, with_neighbours=False)
        self.shared.persisted.append(lists)
        return replace(self, lists=partition.without_plan(lists), census=census)

    def links_among(self, group: Sequence[int]) -> set[tuple[int, int]]:
        inside = sql.array_intersect("forward", sql.lit(list(group)).cast("array<long>"))
        rows = self.lists.where(sql.col("id").isin(group)).select("id", inside).collect()
        return {(min(node, other), max(node, other)) for node, others in rows for other in others}

    def nearest_outsiders(self, group: Sequence[int], most: int) -> dict[int, list[int]]:
        outsiders = self._reach_into(group).where(~sql.col("id").isin(group))
        nearest = outsiders.orderBy(sql.size("members").desc(), "id").head(most)
        return {row.id: sorted(row.members) for row in nearest}

    def subgraph_members(self, roots: Sequence[int]) -> dict[int, list[int]]:
        rows = self.lists.where(sql.col("id").isin(roots))
        listed = rows.select("id", partition.members_column(rows)).collect()
        return {root: [root, *sorted(members)] for root, members in listed}

    def subgraph_sizes(self) -> dict[int, int]:
        sizes = self.lists.groupBy(sql.size(partition.members_column(self.lists)) + 1).count()
        return dict(sorted(map(tuple, sizes.collect())))

    @property
    def _cores(self) -> int:
        return self.lists.sparkSession.sparkContext.defaultParallelism

    @property
    def _shards(self) -> int:
        session = self.lists.sparkSession
        assert session._jvm is not None
        memory = session.conf.get(SHARD_MEMORY, "1g")
        size = session._jvm.org.apache.spark.network.util.JavaUtils.byteStringAsBytes(memory)
        return self.census.shards_for(self._cores, max(1, size // _BYTES_PER_ENTRY))

    def _with_cliques_above(self, size: int) -> DataFrame:
        return self.lists.where(sql.size(partition.members_column(self.lists)) >= size)

    def _scout(self) -> list[int]:
        """A clique from the largest subgraphs, which every shard then has to beat."""
        roots = self.lists.orderBy(sql.size("forward").desc(), "id").limit(_SCOUTED_ROOTS)
        return _largest(self._run(Task(self.options, None), roots, 1, share=0.1)[1])

    def _run(
        self, task: Task, roots: DataFrame, shards: int, share: float = 1.0
    ) -> tuple[DataFrame, list[Report]]:
        left, waves = self.shared.seconds_left, -(-shards // self._cores)
        task = replace(task, seconds=None if left is None else left * share / waves)
        shipped = partition.ship(self.lists, roots, shards, self.nodes).groupBy("shard")
        rows = shipped.applyInArrow(lambda table: task.run(table), from_arrow_schema(task.schema))
        if task.needs_figures or self.options.method != "exact":
            self.shared.persisted.append(rows.persist())
        said = rows.where("report IS NOT NULL").select("report").collect()
        reports = [Report(**json.loads(row.report)) for row in said]
        if left is not None:
            seconds = [report.seconds for report in reports]
            self.shared.seconds_left = max(0, left - max(0, sum(seconds) / self._cores, *seconds))
        return rows, reports

    def _reach_into(self, group: Sequence[int]) -> DataFrame:
        """For each node with a link into the group, the `members` that it reaches."""
        edges = partition.edges_of(self.lists)
        both_ways = edges.union(edges.select("dst", "src")).where(sql.col("dst").isin(group))
        members = sql.collect_list("dst").alias("members")
        return both_ways.groupBy(sql.col("src").alias("id")).agg(members)


def _largest(reports: list[Report]) -> list[int]:
    """Whatever order the reports came in, the same one."""
    return max(
        sorted(clique for report in reports for clique in report.cliques), key=len, default=[]
    )
