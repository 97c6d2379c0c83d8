"""What an executor does with one shard: turn its rows into lists, and run the kernel."""

import json
import os
import socket
import time
from dataclasses import asdict, dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.adjacency import lengths
from pmgp_core.kernel.compiler import Array
from pmgp_core.kernel.lists import NODE, Lists
from pmgp_core.options import SearchOptions
from pmgp_core.questions.ties import find_ties
from pmgp_core.search.proof import Best, find_largest
from pmgp_core.search.shard import Shard, largest_first
from pmgp_core.search.survey import Totals, largest_per_node, survey
from pmgp_core.search.threads import Deadline
from pmgp_core.search.warm_up import warm_up

FIGURES = ("id", "size", "edges", "density", "layers", "clique_size")

# A row holds a root's figures, or a node's `largest_clique` in this shard, or the shard's report.
ROWS = pa.schema(
    [
        *((name, pa.float64() if name == "density" else pa.int64()) for name in FIGURES),
        ("largest_clique", pa.int64()),
        ("report", pa.string()),
    ]
)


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
    ties: int = 0  # if above zero, list this many cliques of size `beat` + 1 instead

    def run(self, rows: pa.Table) -> pa.Table:
        warm_up(self.options)
        shard, ids = _to_shard(rows)
        started, deadline = time.monotonic(), Deadline.after(self.seconds)
        if self.ties:
            cliques, timed_out = find_ties(shard, self.beat + 1, self.ties, deadline)
            report, tables = Report(cliques, timed_out=timed_out), list[pa.Table]()
        else:
            report, tables = self._search(shard, ids, deadline)
        report.cliques = [sorted(ids[clique].tolist()) for clique in report.cliques if clique]
        report.seconds = time.monotonic() - started
        report.executor = f"{socket.gethostname()}:{os.getppid()}"
        tables.append(pa.table({"report": [json.dumps(asdict(report))]}))
        return pa.concat_tables([ROWS.empty_table(), *tables], promote_options="default")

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
            if options.per_node and self.needs_figures:
                largest, timed_out = largest_per_node(shard, columns["clique_size"], 1, deadline)
                report.timed_out |= timed_out
                tables.append(pa.table({"id": ids, "largest_clique": largest}))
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
