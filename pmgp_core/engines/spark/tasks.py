"""Runs a problem's task on an executor: builds the shard, keeps the time, returns the result."""

import os
import socket
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import ActionsTask, TableTask, Task, merge_by_id
from pmgp_core.engines.shard import Shard, largest_first
from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.actions import gathered
from pmgp_core.engines.spark.blocks import Addressed, Tables, TaskResult
from pmgp_core.engines.spark.partitions import lists_of, weights_of
from pmgp_core.errors import PmgpError
from pmgp_core.graph.adjacency import Graph, kept_entries, lengths
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import ABSENT, places_in
from pmgp_core.graph.packing import joined
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.kernel.csr import CSR
from pmgp_core.kernel.threads import Deadline
from pmgp_core.runtime.arrays import Array


class ShardResult(NamedTuple):
    """All that the driver learns of one shard."""

    value: Any  # or the error that the task raised, which another try would only raise again
    seconds: float
    executor: str


@dataclass(frozen=True)
class ShardRunner:
    """The steps that run a task on the blocks that were shipped to one shard."""

    seconds: float | None  # this shard's share of the time limit
    shards: int
    by_rank: bool = True  # how its nodes are numbered; otherwise by id
    node_weights: NodeWeights | None = None

    def run(self, task: TableTask[Any], shipped: Tables) -> Iterator[Addressed | TaskResult]:
        """Yield the task's result, and address its rows to the shards of their nodes."""
        if self.seconds is not None:
            _load_kernels(task)
        return self._run(task, shipped)

    def receive(
        self, task: Callable[[pa.Table, Shard], Any], shipped: Tables
    ) -> Iterator[Addressed | TaskResult]:
        """Run the second of two rounds, if any message has come for this shard."""
        received = list(shipped)
        lists = [table for table in received if "forward" in table.column_names]
        messages = joined(table for table in received if "forward" not in table.column_names)
        if messages is not None:
            yield from self._run(partial(without_tables, partial(task, messages)), lists)

    def run_on_actions(
        self, task: ActionsTask[Any], rule: LinkRule, shipped: Tables
    ) -> Iterator[TaskResult]:
        """Run a task on the part of a two-sided graph that was shipped here."""
        for actions in gathered(rule, shipped):
            yield reported(partial(task, actions, 1, Deadline.after(self.seconds)))

    def _run(self, task: TableTask[Any], shipped: Tables) -> Iterator[Addressed | TaskResult]:
        if (rows := joined(shipped)) is None:
            return
        shard, tables = to_shard(rows, by_rank=self.by_rank), list[pa.Table]()
        del rows
        if self.node_weights:
            shard = replace(shard, node_weights=self.node_weights.of(shard.ids))

        def work() -> Any:
            value, tables[:] = task(replace(shard, deadline=Deadline.after(self.seconds)))
            return value

        yield reported(work)
        for table in tables:
            for block in blocks.in_blocks(table, table.num_columns):
                yield from blocks.by_shard(block, blocks.shard_of(block[0].to_numpy(), self.shards))


def reported(work: Callable[[], Any]) -> TaskResult:
    """Do the work, and tell the driver its value or its error, and where and how long it ran."""
    started = time.monotonic()
    try:
        value = work()
    except PmgpError as error:
        value = error
    executor = f"{socket.gethostname()}:{os.getppid()}"
    return TaskResult(ShardResult(value, time.monotonic() - started, executor))


def without_tables(task: Task[Any], shard: Shard) -> tuple[Any, list[pa.Table]]:
    return task(shard), []


def merge_rows(columns: list[str], tables: Tables) -> Iterator[Addressed]:
    """Merge the rows that several shards have made for the same nodes."""
    if received := list(tables):
        merged = merge_by_id(received, columns)
        yield from ((0, block) for block in blocks.in_blocks(merged, len(columns)))


def to_shard(rows: pa.Table, *, by_rank: bool) -> Shard:
    """Build a shard of shipped lists, numbered from the highest rank down or else by id."""
    ids, degrees = rows["id"].to_numpy(), rows["degree"].to_numpy()
    rows = rows.take(np.lexsort((ids, degrees))[::-1] if by_rank else ids.argsort(kind="stable"))
    ids = rows["id"].to_numpy().astype(np.int64)
    (forward, is_kept), weights = _numbered(rows["forward"], ids), weights_of(rows)
    has_all = "neighbours" in rows.column_names
    members = _numbered(rows["neighbours"], ids)[0] if has_all else forward
    roots = np.flatnonzero(rows["is_root"].to_numpy())
    roots = largest_first(roots, lengths(members)[roots])
    return Shard(
        forward, members, roots, ids, weights=None if weights is None else weights[is_kept]
    )


def _numbered(column: pa.ChunkedArray, ids: Array) -> tuple[CSR, Array]:
    """Turn lists of ids into lists of nodes. Also returns which entries were kept.

    An id that was not shipped is in no subgraph here.
    """
    lists = lists_of(column)
    places = places_in(ids, lists.nodes)
    is_kept = places != ABSENT
    return kept_entries(CSR(lists.offsets, places), is_kept), is_kept


def _load_kernels(task: TableTask[Any]) -> None:
    """Load the task's kernels before its time starts, by running it out of time on a 5-cycle."""
    nodes = np.arange(5)
    forward = Graph.from_links(5, nodes, np.roll(nodes, 1)).forward
    task(Shard(forward, forward, nodes, nodes, deadline=Deadline.after(0), weights=np.ones(5)))
