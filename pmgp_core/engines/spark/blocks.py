"""Moves Arrow tables between tasks, as packed blocks, through Spark's public DataFrame API."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame

from pmgp_core.graph.packing import pack, unpack
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import current_caller, speaking_to

ENTRIES_IN_A_BLOCK = 1 << 20

Addressed = tuple[int, pa.Table]  # a shuffle block: the shard that is to get a table, and the table
Tables = Iterable[pa.Table]

_SCHEMA = pa.schema([("shard", pa.int32()), ("block", pa.binary()), ("result", pa.binary())])
_SPARK_SCHEMA = "shard int, block binary, result binary"


class TaskResult(NamedTuple):
    """A small value that a task returns to the driver."""

    value: Any


def step(frame: DataFrame, work: Callable[[Tables], Iterable[Addressed | TaskResult]]) -> DataFrame:
    """Run `work` on each partition, be it of blocks or of plain rows."""
    caller = current_caller()

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        with speaking_to(caller):
            yield from map(_as_row, work(_tables(batches)))

    return _input(frame).mapInArrow(run, _SPARK_SCHEMA)


def exchange(frame: DataFrame, shards: int) -> DataFrame:
    """Shuffle the blocks, into one partition for each shard."""
    return frame.where("shard IS NOT NULL").repartitionById(shards, "shard")


def results(frame: DataFrame) -> list[Any]:
    """Run the frame, and return the values of its TaskResults."""
    return [pickle.loads(value) for (value,) in frame.select("result").dropna().collect()]


def as_rows(frame: DataFrame, schema: str, read: Callable[[Tables], Tables] = iter) -> DataFrame:
    """Unpack the blocks into plain rows. `schema` names the columns, with integers as longs."""

    def run(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for table in read(_tables(batches)):
            wide = [f.with_type(pa.int64()) if f.type == pa.uint32() else f for f in table.schema]
            yield from table.cast(pa.schema(wide)).to_batches(ENTRIES_IN_A_BLOCK >> 2)

    return _input(frame).mapInArrow(run, schema)


def to_driver(frame: DataFrame, *, at_once: bool) -> Iterator[pa.Table]:
    """Fetch the tables: all at once, or else one partition at a time to save memory."""
    if at_once:
        return _tables(_input(frame).toArrow().to_batches())
    return (unpack(block) for (block,) in _input(frame).toLocalIterator(True) if block)


def from_driver(tables: Tables) -> pa.Table:
    """Pack tables into blocks that `createDataFrame` can take."""
    return pa.Table.from_batches((_as_row((0, table)) for table in tables), _SCHEMA)


def shard_of(ids: Array, shards: int) -> Array:
    """Return each id's shard, by a multiplicative hash, since ids often come in strides."""
    hashed = ids.astype(np.uint64)
    hashed *= np.uint64(0x9E3779B97F4A7C15)
    hashed >>= np.uint64(32)
    hashed *= np.uint64(shards)
    hashed >>= np.uint64(32)
    return hashed.astype(np.min_scalar_type(shards))


def by_shard(table: pa.Table, shards: Array) -> Iterator[Addressed]:
    """Split a table's rows into one block for each of their shards."""
    order = np.argsort(shards, kind="stable")
    ordered = pa.table(
        [column.to_numpy().take(order) for column in table.columns], table.column_names
    )
    return ((shard, ordered[rows]) for shard, rows in runs(shards.take(order)))


def runs(ascending: Array) -> Iterator[tuple[int, slice]]:
    """Yield each distinct value with the slice that it fills."""
    ends = [*(np.flatnonzero(ascending[1:] != ascending[:-1]) + 1).tolist(), len(ascending)]
    for start, end in zip([0, *ends], ends, strict=False):
        if start < end:
            yield int(ascending[start]), slice(start, end)


def in_blocks(table: pa.Table, columns: int = 1) -> Iterator[pa.Table]:
    """Cut a table of that many columns into blocks of a bounded size."""
    rows = max(1, ENTRIES_IN_A_BLOCK // columns)
    return (table.slice(start, rows) for start in range(0, len(table), rows))


def _input(frame: DataFrame) -> DataFrame:
    return frame.select("block") if "block" in frame.columns else frame


def _tables(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.Table]:
    for batch in batches:
        if "block" in batch.column_names:
            yield from (unpack(block.as_buffer()) for block in batch["block"] if block.is_valid)
        else:
            yield pa.table(batch)


def _as_row(output: Addressed | TaskResult) -> pa.RecordBatch:
    if isinstance(output, TaskResult):
        return pa.record_batch([[None], [None], [pickle.dumps(output.value)]], _SCHEMA)
    shard, table = output
    return pa.record_batch([[shard], pack(table), [None]], _SCHEMA)
