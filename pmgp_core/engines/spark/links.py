"""Rows on Spark, and the rule that makes links of them. Both plans start from here."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Addressed, Tables
from pmgp_core.engines.spark.degree_statistics import in_waves
from pmgp_core.engines.spark.diagnosis import cores_of
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct
from pmgp_core.graph.packing import joined, pair_table, rows_of
from pmgp_core.graph.repeats import Rows, linked, looks_at_repeats

_BLOCKS_IN_A_TASK = 6  # they travel with it, and Spark's messages hold 128 MB


@dataclass(frozen=True)
class Links:
    """Rows in a DataFrame. A node with no other link is given as a self-loop."""

    frame: DataFrame
    count: int  # at most
    # Makes tables of `src`, `dst`, and any `weight` and `time`, in the task that shuffles them.
    read: Callable[[Tables], Tables] = iter

    @classmethod
    def from_driver(cls, session: SparkSession, nodes: int, rows: Rows) -> Self:
        """Send rows from this process to Spark. Ids from `nodes` on are those of things."""
        lone = np.ones(max(nodes, int(rows.targets.max(initial=0)) + 1), np.bool_)
        lone[rows.sources] = lone[rows.targets] = False
        loops = np.flatnonzero(lone[:nodes])
        tables = (pair_table(*rows), pair_table(loops, loops))
        packed = blocks.from_driver(b for table in tables for b in blocks.in_blocks(table, 2))
        # Spark would start a task for each block.
        tasks = in_waves(len(packed), _BLOCKS_IN_A_TASK, cores_of(session))
        return cls(session.createDataFrame(packed).coalesce(tasks), len(rows.sources) + len(loops))

    def shuffle(self, shards: int, address: Callable[[Rows], Iterator[Addressed]]) -> DataFrame:
        """Send each row to the shard that `address` chooses for it."""
        read = self.read  # the frame cannot travel

        def work(tables: Tables) -> Iterator[Addressed]:
            for table in _evened(read(tables)):
                yield from address(rows_of(table))

        return blocks.exchange(blocks.step(self.frame, work), shards)

    def under(
        self, rule: LinkRule, shards: int, *, keeps_targets: bool = True, weighs: bool = False
    ) -> Self:
        """Return the pairs whose repeats pass the rule. If it `weighs`, each comes once.

        Sources stay nodes even if they lose all their links, and so do targets if they are kept.
        """

        def by_pair(rows: Rows) -> Iterator[Addressed]:
            pairs = rows.sources.astype(np.int64) + rows.targets
            return blocks.by_shard(pair_table(*rows), blocks.shard_of(pairs, shards))

        if not (weighs or looks_at_repeats(rule)):
            return self
        read = partial(_passing, rule, keeps_targets, weighs)
        return type(self)(self.shuffle(shards, by_pair), self.count, read)


def _evened(tables: Tables) -> Iterator[pa.Table]:
    """Regroup tables into blocks: Spark's own batches are too small, and a step's too large."""
    waiting, rows = [], 0
    for table in tables:
        waiting.append(table)
        rows += len(table)
        if rows >= blocks.ENTRIES_IN_A_BLOCK // 2:
            yield from blocks.in_blocks(joined(waiting))
            waiting, rows = [], 0
    if rows:
        yield joined(waiting)


def _passing(
    rule: LinkRule, keeps_targets: bool, weighs: bool, tables: Tables
) -> Iterator[pa.Table]:
    if (table := joined(tables)) is not None:
        rows = rows_of(table)
        nodes = distinct(*rows[:2]) if keeps_targets else distinct(rows.sources)
        yield pair_table(*linked(rows, rule, weighs=weighs))
        yield pair_table(nodes, nodes)
