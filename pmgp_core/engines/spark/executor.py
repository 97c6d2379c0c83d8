"""What an executor does with one shard: turn its blocks into lists, and run the kernel."""

import os
import socket
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import FIGURES, NodeFigure
from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Note, Parcel, Tables
from pmgp_core.engines.spark.holdings import lists_of
from pmgp_core.graph.adjacency import kept_entries, lengths
from pmgp_core.graph.numbering import ABSENT, places_in
from pmgp_core.graph.packing import joined
from pmgp_core.kernel.lists import Lists
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.proof import Best, find_largest
from pmgp_core.search.shard import Shard, largest_first
from pmgp_core.search.survey import Totals, survey
from pmgp_core.search.threads import Deadline
from pmgp_core.search.warm_up import pentagon, warm_up


@dataclass
class Report:
    """All that the driver learns of a shard."""

    cliques: list[list[int]] = field(default_factory=list)
    bound: int = 0
    timed_out: bool = False
    totals: dict[str, int] | None = None
    seconds: float = 0.0
    executor: str = ""


@dataclass(frozen=True)
class Task:
    options: SearchOptions
    beat: int = 0
    needs_figures: bool = False
    more: Sequence[NodeFigure] = ()
    seconds: float | None = None  # this shard's share of the time limit
    shards: int = 1

    @property
    def columns(self) -> list[str]:
        return [*FIGURES, *(figure.name for figure in self.more)]

    def run(self, shipped: Tables) -> Iterator[Parcel | Note]:
        """Figures are addressed to their nodes' shards, where `merge_figures` can join them."""
        if (rows := joined(shipped)) is None:
            return
        self._warm_up()
        # In order of id, so that the kernel sees what the local engine would.
        shard, ids = to_shard(rows, np.argsort(rows["id"].to_numpy(), kind="stable"))
        del rows
        started, deadline = time.monotonic(), Deadline.after(self.seconds)
        report, tables = self._search(shard, ids, deadline)
        report.cliques = [sorted(ids[clique].tolist()) for clique in report.cliques if clique]
        report.seconds = time.monotonic() - started
        report.executor = f"{socket.gethostname()}:{os.getppid()}"
        yield asdict(report)
        for table in tables:
            for block in blocks.in_blocks(table, table.num_columns):
                yield from blocks.parcels(
                    block, blocks.shard_of(block["id"].to_numpy(), self.shards)
                )

    def _warm_up(self) -> None:
        """So that no kernel is loaded while the time limit runs."""
        warm_up()
        forward = pentagon().forward
        shard = Shard(forward, forward, np.arange(5))
        for figure in self.more:
            figure.in_shard(shard, shard.sizes, 1, Deadline())

    def _search(
        self, shard: Shard, ids: Array, deadline: Deadline
    ) -> tuple[Report, list[pa.Table]]:
        options, columns, tables = self.options, None, []
        best, exact = Best([], shard.capacity), options.method == "exact"
        # Under a time limit the clique comes first. Otherwise the figures give it for nothing.
        if exact and (self.seconds is not None or not self.needs_figures):
            best = find_largest(shard, shard.sizes, self.beat, options, 1, deadline)
        if self.needs_figures or not exact:
            surveyed, columns = survey(
                shard, options, 1, deadline, enough=best.bound, needs_figures=self.needs_figures
            )
            best = best.joined(surveyed)
        report = Report([best.clique], best.bound, best.timed_out)
        if columns is not None:
            report.totals = asdict(Totals.of(columns))
            tables.append(pa.table({"id": ids[shard.roots], **columns}).take(shard.roots.argsort()))
            for figure in self.more:
                values, timed_out = figure.in_shard(shard, columns["clique_size"], 1, deadline)
                report.timed_out |= timed_out
                tables.append(pa.table({"id": ids, figure.name: values}))
        return report, tables


def merge_figures(columns: list[str], tables: Tables) -> Iterator[Parcel]:
    """Give each node the highest value that any shard found for it."""
    if (rows := joined(tables)) is not None:
        merged = rows.group_by("id").aggregate([(name, "max") for name in columns[1:]])
        merged = merged.rename_columns(columns).sort_by("id")
        yield from ((0, block) for block in blocks.in_blocks(merged, len(columns)))


def to_shard(rows: pa.Table, order: Array) -> tuple[Shard, Array]:
    """Also returns each node's id."""
    rows = rows.take(order)
    ids = rows["id"].to_numpy().astype(np.int64)
    forward = _numbered(rows["forward"], ids)
    members = _numbered(rows["neighbours"], ids) if "neighbours" in rows.column_names else forward
    roots = np.flatnonzero(rows["is_root"].to_numpy())
    return Shard(forward, members, largest_first(roots, lengths(members)[roots])), ids


def _numbered(column: pa.ChunkedArray, ids: Array) -> Lists:
    """Nodes that were not shipped are in no subgraph of this shard, so they are left out."""
    lists = lists_of(column)
    places = places_in(ids, lists.nodes)
    return kept_entries(Lists(lists.offsets, places), places != ABSENT)
