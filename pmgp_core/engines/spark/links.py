"""What both plans start from: links on Spark, not yet cleaned."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Parcel, Tables
from pmgp_core.graph.adjacency import given_both_ways
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.graph.packing import ends_of, pair_table
from pmgp_core.runtime.arrays import Array


@dataclass(frozen=True)
class Links:
    """A node with no other link is given as a self-loop."""

    frame: DataFrame
    count: int  # at most
    # Makes tables of `src` and `dst` of a partition, in the task that deals them out.
    read: Callable[[Tables], Tables] = iter

    @classmethod
    def from_driver(cls, session: SparkSession, nodes: int, sources: Array, targets: Array) -> Self:
        lone = np.ones(nodes, np.bool_)
        lone[sources] = lone[targets] = False
        loops = np.flatnonzero(lone)
        tables = (pair_table(sources, targets), pair_table(loops, loops))
        packed = blocks.from_driver(b for table in tables for b in blocks.in_blocks(table, 2))
        return cls(session.createDataFrame(packed), len(sources) + len(loops))

    def deal(self, shards: int, address: Callable[[Array, Array], Iterator[Parcel]]) -> DataFrame:
        read = self.read  # the frame cannot travel

        def work(tables: Tables) -> Iterator[Parcel]:
            for table in _evened(read(tables)):
                yield from address(*ends_of(table))

        return blocks.exchange(blocks.step(self.frame, work), shards)

    def mutual(self, shards: int, *, keeps_targets: bool = True) -> Self:
        """Those given in both directions. Sources stay nodes, and targets if they are kept."""

        def by_pair(sources: Array, targets: Array) -> Iterator[Parcel]:
            pairs = sources.astype(np.int64) + targets
            return blocks.parcels(pair_table(sources, targets), blocks.shard_of(pairs, shards))

        return type(self)(
            self.deal(shards, by_pair), self.count, partial(_both_ways, keeps_targets)
        )


def _evened(tables: Tables) -> Iterator[pa.Table]:
    """Spark's own batches are too small to be worth a block, and a step's may be too large."""
    waiting, rows = [], 0
    for table in tables:
        waiting.append(table)
        rows += len(table)
        if rows >= blocks.ENTRIES_IN_A_BLOCK // 2:
            yield from blocks.in_blocks(blocks.joined(waiting))
            waiting, rows = [], 0
    if rows:
        yield blocks.joined(waiting)


def _both_ways(keeps_targets: bool, tables: Tables) -> Iterator[pa.Table]:
    if (table := blocks.joined(tables)) is not None:
        ids = distinct(*(ends := ends_of(table)))
        sources, targets = given_both_ways(*(places_in(ids, end) for end in ends))
        nodes = ids if keeps_targets else distinct(ends[0])
        yield pair_table(np.append(ids[sources], nodes), np.append(ids[targets], nodes))
