"""The bipartite projection on Spark. Each thing's nodes meet on one executor, which pairs them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Addressed, Tables, TaskResult
from pmgp_core.engines.spark.links import Links
from pmgp_core.graph.bipartite import Bipartite, PairCount
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct
from pmgp_core.graph.packing import ends_of, joined, pair_table, rows_of
from pmgp_core.graph.repeats import Rows


@dataclass(frozen=True)
class SparkBipartite:
    """Which node has which thing, partitioned by thing."""

    frame: DataFrame  # in each partition: a Bipartite, and its rows' nodes as self-loops
    pair_counts: list[PairCount]
    rows: int

    @classmethod
    def of(
        cls, rows: Links, rule: LinkRule, shards: int, cached: Callable[[DataFrame], DataFrame]
    ) -> Self:
        def by_thing(some: Rows) -> Iterator[Addressed]:
            return blocks.by_shard(pair_table(*some), blocks.shard_of(some.targets, shards))

        frame = cached(blocks.step(rows.shuffle(shards, by_thing), partial(_gather, rule)))
        return cls(frame, blocks.results(frame), rows.count)

    @property
    def ignored(self) -> int:
        return sum(count.ignored for count in self.pair_counts)

    def pairs(self) -> Links:
        return Links(self.frame, self.rows + sum(part.pairs for part in self.pair_counts), _pairs)

    def shared_things(self, group: Sequence[int]) -> list[list[int]]:
        def ask(tables: Tables) -> Iterator[TaskResult]:
            return (
                TaskResult(bipartite.shared_things(group)) for bipartite, _ in _unpacked(tables)
            )

        return [thing for some in blocks.results(blocks.step(self.frame, ask)) for thing in some]


def _gather(rule: LinkRule, tables: Tables) -> Iterator[Addressed | TaskResult]:
    if (table := joined(tables)) is not None:
        rows = rows_of(table)
        bipartite, nodes = Bipartite.of(rows, rule), distinct(rows.sources)
        yield TaskResult(bipartite.count_pairs())
        for pairs in (pair_table(bipartite.things, bipartite.nodes), pair_table(nodes, nodes)):
            yield from ((0, block) for block in blocks.in_blocks(pairs, 2))


def _unpacked(tables: Tables) -> Iterator[tuple[Bipartite, pa.Table]]:
    if (table := joined(tables)) is not None:
        things, nodes = ends_of(table)
        is_loop = things == nodes
        yield Bipartite(things[~is_loop], nodes[~is_loop]), table.filter(is_loop)


def _pairs(tables: Tables) -> Iterator[pa.Table]:
    for bipartite, loops in _unpacked(tables):
        yield loops
        yield from (pair_table(*ends) for ends in bipartite.pairs())
