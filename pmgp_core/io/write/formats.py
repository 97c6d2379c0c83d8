"""The one registry of the formats that pmgp writes, each chosen by the file's suffix."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa

from pmgp_core.errors import require
from pmgp_core.io.write.csv import csv_writer
from pmgp_core.io.write.graphs.gexf import write_gexf
from pmgp_core.io.write.graphs.graphml import write_graphml
from pmgp_core.io.write.parquet import parquet_writer
from pmgp_core.io.write.xlsx import xlsx_writer
from pmgp_core.runtime.outputs import check_writable, is_stream, replacing
from pmgp_core.runtime.words.callers import options_named

AddRows = Callable[[pa.Table], None]
Output = str | Path | None

WRITERS: dict[str, Callable[[BinaryIO, pa.Schema], AbstractContextManager[AddRows]]] = {
    ".csv": csv_writer,
    ".parquet": parquet_writer,
    ".xlsx": xlsx_writer,
}
GRAPH_WRITERS = {".graphml": write_graphml, ".gexf": write_gexf}

# --subgraphs has always given CSV under any other name, so it is not here.
_SUFFIXES = {"groups": [*WRITERS], "graph_file": [*GRAPH_WRITERS, ".csv", ".parquet"]}


def check_outputs(inputs: Iterable[object], **outputs: Output) -> None:
    """Refuse an output of an unknown format, or one that cannot be written or overwrites a file.

    Each keyword is the name of an option in Python.
    """
    used = [None, *inputs]
    for name, path in outputs.items():
        if path:
            [option] = options_named([name])
            for other in used:
                check_writable(path, option, not_over=other)
            _check_suffix(path, option, _SUFFIXES.get(name))
            used.append(path)


def format_of(path: str | Path, known: Collection[str] = (*WRITERS, *GRAPH_WRITERS)) -> str:
    """Return the suffix of the format that a file gets, which is CSV unless its name says more."""
    suffix = Path(path).suffix.lower()
    return suffix if suffix in known else ".csv"


@contextmanager
def table_file(path: str | Path, schema: pa.Schema) -> Iterator[AddRows]:
    """Yield a function that adds rows. The file appears whole on exit."""
    writer = WRITERS[format_of(path, WRITERS)]
    with replacing(path) as file, writer(file.buffer, schema) as add_rows:
        yield add_rows


def write_table(path: str | Path, table: pa.Table) -> None:
    with table_file(path, table.schema) as add_rows:
        add_rows(table)


def _check_suffix(path: str | Path, option: str, known: list[str] | None) -> None:
    """Refuse a suffix that promises another format. A device or a name with none promises none."""
    if (suffix := Path(path).suffix) and known and not is_stream(path):
        *others, last = known
        require(
            suffix.lower() in known,
            f"{option} cannot write {suffix} files. End the name in {', '.join(others)} or {last}.",
        )
