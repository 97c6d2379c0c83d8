"""A question's own job on an executor, and its outcome on the way to the driver."""

import pickle
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.engines.protocol import Job
from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import DRIVER, Parcel, Tables
from pmgp_core.engines.spark.executor import to_shard
from pmgp_core.errors import PmgpError
from pmgp_core.graph.packing import joined
from pmgp_core.search.shard import Assignment, Shard
from pmgp_core.search.threads import Deadline
from pmgp_core.search.warm_up import pentagon


class Returned(NamedTuple):
    outcome: Any  # or the error that the job raised, which another try would only raise again
    seconds: float


@dataclass(frozen=True)
class Errand:
    seconds: float | None  # a shard's share of the time limit
    shards: int

    def run(self, job: Job[Any], shipped: Tables) -> Iterator[Parcel]:
        if (rows := joined(shipped)) is not None:
            _load_kernels(job)
            yield _for_the_driver(self._timed(job, rows))

    def send(self, job: Job[pa.Table | None], shipped: Tables) -> Iterator[Parcel]:
        if (rows := joined(shipped)) is None:
            return
        _load_kernels(job)
        mail, seconds = self._timed(job, rows)
        yield _for_the_driver(Returned(len(mail) if isinstance(mail, pa.Table) else mail, seconds))
        if isinstance(mail, pa.Table):
            for block in blocks.in_blocks(mail, mail.num_columns):
                homes = blocks.shard_of(block["to"].to_numpy(), self.shards)
                yield from blocks.parcels(block, homes)

    def receive(
        self, job: Callable[[pa.Table, Assignment], Any], shipped: Tables
    ) -> Iterator[Parcel]:
        received = list(shipped)
        mail = joined(table for table in received if "to" in table.column_names)
        rows = joined(table for table in received if "forward" in table.column_names)
        if mail is not None and rows is not None:
            yield _for_the_driver(self._timed(partial(job, mail), rows))

    def _timed(self, job: Job[Any], rows: pa.Table) -> Returned:
        shard, ids = to_ranked_shard(rows)
        started = time.monotonic()
        try:
            outcome = job(Assignment(shard, ids, 1, Deadline.after(self.seconds)))
        except PmgpError as error:
            outcome = error
        return Returned(outcome, time.monotonic() - started)


def to_ranked_shard(rows: pa.Table) -> tuple[Shard, Any]:
    return to_shard(rows, np.lexsort((rows["id"].to_numpy(), rows["degree"].to_numpy()))[::-1])


def collect(frame: DataFrame) -> list[Returned]:
    tables = blocks.to_driver(frame.where(f"shard = {DRIVER}"), at_once=True)
    returned: list[Returned] = [pickle.loads(table[0][0].as_buffer()) for table in tables]
    for outcome, _ in returned:
        if isinstance(outcome, PmgpError):
            raise outcome
    return returned


def _for_the_driver(returned: Returned) -> Parcel:
    return DRIVER, pa.table({"returned": [pickle.dumps(returned)]})


def _load_kernels(job: Job[Any]) -> None:
    """So that none is loaded while the time limit runs."""
    forward, none = pentagon().forward, np.empty(0, np.int64)
    job(Assignment(Shard(forward, forward, none), np.arange(5), 1, Deadline()))
