"""Shuffled copies on Spark. Each task gets the whole graph, and searches copies of it in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.engines.local import LocalEngine
from pmgp_core.engines.options import EngineOptions
from pmgp_core.engines.protocol import Engine
from pmgp_core.engines.spark import blocks, partitions
from pmgp_core.engines.spark.actions import SparkActions, gathered
from pmgp_core.engines.spark.blocks import Addressed, Tables, TaskResult
from pmgp_core.engines.spark.tasks import reported
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct
from pmgp_core.graph.packing import joined, pair_table, rows_of
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.kernel.threads import Deadline


def replicated(adjacency: DataFrame, actions: SparkActions | None, shards: int) -> DataFrame:
    """Send all nodes to every shard, with the actions if they are given and else with the links."""

    def to_all(read: Callable[[Tables], Tables], tables: Tables) -> Iterator[Addressed]:
        for table in read(tables):
            for block in blocks.in_blocks(table, 3):
                for shard in range(shards):
                    yield shard, block.replace_schema_metadata({"shard": str(shard)})

    if actions is None:
        sent = blocks.step(adjacency, partial(to_all, partial(partitions.links_without, [])))
    else:
        sent = blocks.step(adjacency, partial(to_all, _nodes))
        sent = sent.union(blocks.step(actions.frame, partial(to_all, partial(_rows, actions.rule))))
    return blocks.exchange(sent, shards)


@dataclass(frozen=True)
class CopyRunner:
    """The step that runs a task on one shard's share of some copies."""

    task: Callable[[Engine], Any]
    rule: LinkRule
    options: EngineOptions
    node_weights: NodeWeights | None
    seed: int
    numbers: range
    shards: int
    seconds: float | None

    def __call__(self, replica: Tables) -> Iterator[TaskResult]:
        if (table := joined(replica)) is not None:
            numbers = self.numbers[int(table.schema.metadata[b"shard"]) :: self.shards]
            yield reported(partial(self._search, table, numbers) if numbers else dict)

    def _search(self, table: pa.Table, numbers: range) -> dict[int, Any]:
        rows, options = rows_of(table), replace(self.options, master=None, threads=1)
        engine = LocalEngine.of(distinct(rows.sources), rows, self.rule, options)
        engine = replace(
            engine, node_weights=self.node_weights, deadline=Deadline.after(self.seconds)
        )
        return engine.map_copies(self.task, self.seed, numbers)


def _nodes(partitions: Tables) -> Iterator[pa.Table]:
    return (pair_table(*[partition["id"].to_numpy()] * 2) for partition in partitions)


def _rows(rule: LinkRule, tables: Tables) -> Iterator[pa.Table]:
    return (pair_table(*actions.rows()) for actions in gathered(rule, tables))
