"""What an executor does with one shard: turn its rows into lists, and run the kernel."""

import json
import os
import socket
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.engines.protocol import Listing, NodeFigure
from pmgp_core.graph.adjacency import lengths
from pmgp_core.kernel.lists import NODE, Lists
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.proof import Best, find_largest
from pmgp_core.search.shard import Shard, largest_first
from pmgp_core.search.survey import Totals, survey
from pmgp_core.search.threads import Deadline
from pmgp_core.search.warm_up import pentagon, warm_up

FIGURES = ("id", "size", "edges", "density", "layers", "clique_size")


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
    seconds: float | None  # this shard's share of the time limit
    beat: int = 0
    needs_figures: bool = False
    more: Sequence[NodeFigure] = ()
    listing: Listing | None = None  # to run instead of a search

    @property
    def schema(self) -> pa.Schema:
        """A row holds a root's figures, or a node's further one, or the shard's report."""
        numbers = (*FIGURES, *(figure.name for figure in self.more))
        kinds = [(name, pa.float64() if name == "density" else pa.int64()) for name in numbers]
        return pa.schema([*kinds, ("report", pa.string())])

    def run(self, rows: pa.Table) -> pa.Table:
        self._warm_up()
        shard, ids = _to_shard(rows)
        started, deadline = time.monotonic(), Deadline.after(self.seconds)
        if self.listing:
            cliques, timed_out = self.listing(shard, deadline)
            report, tables = Report(cliques, timed_out=timed_out), list[pa.Table]()
        else:
            report, tables = self._search(shard, ids, deadline)
        report.cliques = [sorted(ids[clique].tolist()) for clique in report.cliques if clique]
        report.seconds = time.monotonic() - started
        report.executor = f"{socket.gethostname()}:{os.getppid()}"
        tables.append(pa.table({"report": [json.dumps(asdict(report))]}))
        return pa.concat_tables([self.schema.empty_table(), *tables], promote_options="default")

    def _warm_up(self) -> None:
        """So that no kernel is loaded while the time limit runs."""
        warm_up()
        forward = pentagon().forward
        shard = Shard(forward, forward, np.arange(5))
        if self.listing:
            self.listing(shard, Deadline())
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
            tables.append(pa.table({"id": ids[shard.roots], **columns}))
            for figure in self.more:
                values, timed_out = figure.in_shard(shard, columns["clique_size"], 1, deadline)
                report.timed_out |= timed_out
                tables.append(pa.table({"id": ids, figure.name: values}))
        return report, tables


def _to_shard(rows: pa.Table) -> tuple[Shard, Array]:
    """Numbered in order of id, so that the kernel sees what the local engine would."""
    rows = rows.sort_by("id")
    ids = rows["id"].combine_chunks()
    forward = _to_lists(rows["forward"], ids)
    members = _to_lists(rows["neighbours"], ids) if "neighbours" in rows.column_names else forward
    roots = np.flatnonzero(rows["is_root"].to_numpy())
    return Shard(forward, members, largest_first(roots, lengths(members)[roots])), ids.to_numpy()


def _to_lists(column: pa.ChunkedArray, ids: pa.Array) -> Lists:
    """Nodes that were not shipped are in no subgraph of this shard, so they are left out."""
    lists = column.combine_chunks()
    nodes = pc.index_in(lists.flatten(), ids)
    owners = pc.list_parent_indices(lists).filter(nodes.is_valid()).to_numpy()
    offsets = np.concatenate(([0], np.cumsum(np.bincount(owners, minlength=len(ids)))))
    ordered = np.sort(owners << 32 | nodes.drop_null().to_numpy())
    return Lists(offsets, ordered.astype(NODE))
