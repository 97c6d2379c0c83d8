"""Every group as it is found, in CSV or Parquet: a row for each member of each."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from threading import Lock
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.io.write.figures_csv import as_cells
from pmgp_core.runtime.outputs import replacing

Writer = Callable[[pa.Table], None]

_NAME = pa.dictionary(pa.int32(), pa.string())
_SCHEMA = pa.schema({"group": pa.int64(), "size": pa.int64(), "node": _NAME})
_ROWS_IN_A_ROW_GROUP = 1 << 20


@contextmanager
def groups_file(
    path: str | Path, names_of: Callable[[Iterable[int]], dict[int, Hashable]]
) -> Iterator[Callable[[pa.Array], None]]:
    """Yields what takes the groups, as lists of ids, from any thread."""
    count, lock = 0, Lock()

    def add(groups: pa.Array) -> None:
        nonlocal count
        members, sizes = groups.flatten().dictionary_encode(), groups.value_lengths().to_numpy()
        ids = members.dictionary.to_pylist()
        names = pa.array(map(str, map(names_of(ids).__getitem__, ids)), pa.string())
        nodes = pa.DictionaryArray.from_arrays(members.indices, names)
        with lock:
            numbers = np.arange(count + 1, (count := count + len(groups)) + 1)
            write(pa.table([numbers.repeat(sizes), sizes.repeat(sizes), nodes], schema=_SCHEMA))

    with replacing(path) as file, ExitStack() as writers:
        is_parquet = Path(path).suffix.lower() == ".parquet"
        write = writers.enter_context(_parquet(file.buffer)) if is_parquet else _csv(file.buffer)
        yield add


def _csv(file: BinaryIO) -> Writer:
    def write(rows: pa.Table) -> None:
        for numbers, sizes, nodes in (batch.columns for batch in rows.to_batches()):
            names = pc.binary_join_element_wise(as_cells(nodes.dictionary), "\n", "")
            cells = numbers.cast(pa.string()), sizes.cast(pa.string()), names.take(nodes.indices)
            lines = pc.binary_join_element_wise(*cells, ",")
            file.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])

    file.write(f"{','.join(_SCHEMA.names)}\n".encode())
    return write


@contextmanager
def _parquet(file: BinaryIO) -> Iterator[Writer]:
    """In large row groups, since the writer holds a note of each until the end."""
    from pyarrow.parquet import ParquetWriter

    waiting = [_SCHEMA.empty_table()]

    def write(rows: pa.Table) -> None:
        waiting.append(rows)
        if sum(map(len, waiting)) >= _ROWS_IN_A_ROW_GROUP:
            flush()

    def flush() -> None:
        writer.write_table(pa.concat_tables(waiting).unify_dictionaries())
        del waiting[1:]

    with ParquetWriter(file, _SCHEMA, store_schema=False) as writer:
        yield write
        flush()
