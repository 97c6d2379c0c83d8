"""The periods of --by on Spark. Each goes whole to one task, which searches it in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.engines.options import EngineName, EngineOptions
from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Addressed, Tables, TaskResult
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.resources import Resources
from pmgp_core.engines.spark.tasks import reported
from pmgp_core.engines.timeline import Timeline, Timelines
from pmgp_core.graph.actions import Done
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.packing import joined, pair_table, rows_of
from pmgp_core.graph.repeats import NO_TIME, Rows
from pmgp_core.graph.times import period_starts
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.kernel.threads import Deadline
from pmgp_core.runtime.words.callers import say


@dataclass(frozen=True)
class SparkTimelines(Timelines):
    """Rows that are partitioned by their period."""

    frame: DataFrame
    shards: int
    rule: LinkRule
    options: EngineOptions
    resources: Resources
    node_weights: NodeWeights | None = None
    name: ClassVar[EngineName] = "spark"

    @classmethod
    def of(cls, rows: Links, rule: LinkRule, options: EngineOptions, resources: Resources) -> Self:
        shards = resources.owners_for(rows)

        def by_period(some: Rows) -> Iterator[Addressed]:
            if some.times is not None and rule.by:
                is_timed = some.times != NO_TIME
                starts = np.where(
                    is_timed, period_starts(some.times * is_timed, rule.by), some.sources
                )
                yield from blocks.by_shard(pair_table(*some), blocks.shard_of(starts, shards))

        timelines = cls(
            resources.cached(rows.shuffle(shards, by_period)), shards, rule, options, resources
        )
        longest = blocks.results(blocks.step(timelines.frame, partial(_longest_period, rule)))
        resources.check_fits(2 * max(longest, default=0), say("--by: on Spark each period"))
        return timelines

    def map(self, task: Callable[[Timeline], Done]) -> list[Done]:
        left, waves = self.resources.left, -(-self.shards // self.resources.count_cores())
        rule, options = self.rule, replace(self.options, master=None, threads=1)
        node_weights = self.node_weights

        def run(table: pa.Table) -> Any:
            timeline = Timeline.of(rows_of(table), rule, options, _as_ids, node_weights)
            deadline = Deadline.after(None if left is None else left / waves)
            return task(replace(timeline, whole=replace(timeline.whole, deadline=deadline)))

        def work(tables: Tables) -> Iterator[TaskResult]:
            if (table := joined(tables)) is not None:
                yield reported(partial(run, table))

        return self.resources.results(blocks.step(self.frame, work))


def _longest_period(rule: LinkRule, tables: Tables) -> Iterator[TaskResult]:
    if (table := joined(tables)) is not None and rule.by:
        times = table["time"].to_numpy()
        starts = period_starts(times[times != NO_TIME], rule.by)
        yield TaskResult(int(np.unique(starts, return_counts=True)[1].max(initial=0)))


def _as_ids(things: Any) -> list[str]:
    """Stand in for the names, which only the driver can look up."""
    return [f"the one of internal id {thing}" for thing in things]
