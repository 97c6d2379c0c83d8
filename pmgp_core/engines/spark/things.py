"""`--via` on Spark. Each thing's nodes meet on one executor, which makes their pairs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Note, Parcel, Tables
from pmgp_core.engines.spark.links import Links
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct
from pmgp_core.graph.packing import ends_of, joined, pair_table, rows_of
from pmgp_core.graph.repeats import Rows
from pmgp_core.graph.sharing import Forecast, Sharing


@dataclass(frozen=True)
class SparkSharing:
    frame: DataFrame  # in each partition: a Sharing, and its rows' nodes as self-loops
    forecasts: list[Forecast]
    rows: int

    @classmethod
    def of(
        cls, rows: Links, rule: LinkRule, shards: int, cached: Callable[[DataFrame], DataFrame]
    ) -> Self:
        def by_thing(some: Rows) -> Iterator[Parcel]:
            return blocks.parcels(pair_table(*some), blocks.shard_of(some.targets, shards))

        frame = cached(blocks.step(rows.deal(shards, by_thing), partial(_gather, rule)))
        return cls(frame, [Forecast(**note) for note in blocks.notes(frame)], rows.count)

    @property
    def ignored(self) -> int:
        return sum(forecast.ignored for forecast in self.forecasts)

    def pairs(self) -> Links:
        return Links(self.frame, self.rows + sum(part.pairs for part in self.forecasts), _pairs)

    def within(self, group: Sequence[int]) -> list[list[int]]:
        def ask(tables: Tables) -> Iterator[Note]:
            return ({"things": sharing.within(group)} for sharing, _ in _unpacked(tables))

        notes = blocks.notes(blocks.step(self.frame, ask))
        return [thing for note in notes for thing in note["things"]]


def _gather(rule: LinkRule, tables: Tables) -> Iterator[Parcel | Note]:
    if (table := joined(tables)) is not None:
        rows = rows_of(table)
        sharing, nodes = Sharing.of(rows, rule), distinct(rows.sources)
        yield sharing.forecast()._asdict()
        for held in (pair_table(sharing.things, sharing.nodes), pair_table(nodes, nodes)):
            yield from ((0, block) for block in blocks.in_blocks(held, 2))


def _unpacked(tables: Tables) -> Iterator[tuple[Sharing, pa.Table]]:
    if (table := joined(tables)) is not None:
        things, nodes = ends_of(table)
        is_loop = things == nodes
        yield Sharing(things[~is_loop], nodes[~is_loop]), table.filter(is_loop)


def _pairs(tables: Tables) -> Iterator[pa.Table]:
    for sharing, loops in _unpacked(tables):
        yield loops
        yield from (pair_table(*ends) for ends in sharing.pairs())
