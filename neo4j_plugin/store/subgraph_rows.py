"""Writes the subgraph rows: one :PmgpSubgraph node with the metrics of each projected node.

The stored rows are read back, and only those that differ are sent, in batches.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, count
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from neo4j_plugin.bolt.batches import WRITE_BATCH, Pace, in_batches, in_parallel, membership, slices
from neo4j_plugin.bolt.cypher import by_id
from neo4j_plugin.bolt.database import Query
from neo4j_plugin.errors import GraphChangedError, SupersededError, UnavailableError
from neo4j_plugin.store.fencing import FencingToken
from neo4j_plugin.store.schema import IS_OUR_ROW
from neo4j_plugin.store.stored_rows import (
    METRICS,
    MetricRows,
    RowCounts,
    count_rows,
    read_rows,
    scan_rows,
    total,
)
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import Stage
from pmgp_core.runtime.words.callers import say

_THREADS = 3
_ROW_OF_ROOT = f"head([(root)-[:ROOT_OF]->(row) WHERE {IS_OUR_ROW} | row])"


@dataclass(frozen=True)
class RowChanges:
    """How many subgraph rows a run wrote and removed, and the counts of those that remain."""

    written: int
    removed: int
    counts: RowCounts


class _Written(NamedTuple):
    """The outcome of writing one batch of rows."""

    lost: int  # roots that no longer exist
    changed: int
    new_roots: list[int] | None  # None if all rows of the batch are new


def update_rows(
    token: FencingToken, metrics: Location | None, nodes: Array, progress: Stage, made: list[Array]
) -> RowChanges:
    """Give each of `nodes` one row from the file `metrics`, and remove all other rows.

    Without `metrics`, every row is removed. The roots of new rows are added to `made` as they are
    committed.
    """
    is_kept = membership(nodes if metrics else nodes[:0])
    stored, stale = _read_back(token, is_kept)
    pace, wanted, lost, written = Pace(), list[RowCounts](), 0, 0

    def differing() -> Iterator[pa.RecordBatch]:
        seen = 0
        for batch in _batches(metrics):
            wanted.append((rows := MetricRows.of(batch)).counts)
            seen += len(batch)
            progress.detail = f"{seen:,} of {len(nodes):,} nodes"
            if len(stored):
                hashes = rows.hashes
                batch = batch.filter(
                    stored.take(stored.searchsorted(hashes), mode="clip") != hashes
                )
            yield batch

    def write(batch: pa.RecordBatch) -> list[_Written]:
        return pace.through(
            lambda span: _write(token, not len(stored), batch[span], made), slice(0, len(batch))
        )

    for batch in chain.from_iterable(in_parallel(write, _refilled(differing()), _THREADS)):
        lost, written = lost + batch.lost, written + batch.changed
    progress.detail = "removing old rows"
    removed, counts = _delete(token, stale), total(wanted)
    if lost or len(stored) + sum(map(len, made)) != counts.rows:
        # A root was deleted meanwhile, or someone gave a node a second row.
        removed += remove_rows(token, lambda roots: ~is_kept(roots))
        counts = count_rows(token.database, token.analysis)
    return RowChanges(written, removed, counts)


def _read_back(token: FencingToken, is_kept: Callable[[Array], Array]) -> tuple[Array, Array]:
    """Return the ascending hashes of the rows whose roots are kept, and the ids of the others."""
    hashes, stale = [np.empty(0, np.uint64)], [np.empty(0, np.int64)]
    for ids, rows in read_rows(token.database, token.analysis):
        hashes.append(rows.hashes[stays := is_kept(rows.roots)])
        stale.append(ids[~stays])
    return np.sort(np.concatenate(hashes)), np.concatenate(stale)


@contextmanager
def undo_new_rows_on_refusal(token: FencingToken, *, adds_rows: bool) -> Iterator[list[Array]]:
    """Remove the rows that the block created if the server then refuses a write.

    The block adds their roots to the list that is yielded. A database that was left at its quota
    would refuse the user's own writes too.
    """
    made: list[Array] = []
    try:
        yield made
    except (UnavailableError, GraphChangedError, SupersededError, InputError):
        raise
    except PmgpError as error:
        if not adds_rows:
            raise
        is_made = membership(np.sort(np.concatenate([np.empty(0, np.int64), *made])))
        try:
            outcome = f"The {remove_rows(token, is_made):,} new subgraph rows were taken back."
        except PmgpError:
            outcome = say(
                "[`pmgp clear` removes the new subgraph rows|The new subgraph rows stay until the "
                "analysis is run again or cleared]."
            )
        raise PmgpError(
            say(
                "{} {} If the database is full, [--no-subgraphs writes only the clique|ask "
                "without --per-node to write only the clique].",
                error,
                outcome,
            )
        ) from error


def remove_rows(token: FencingToken, is_stale: Callable[[Array], Array] | None = None) -> int:
    """Delete the rows whose roots `is_stale` selects, or all rows, and return their number.

    For a row that has lost its root, `is_stale` is given the id -1.
    """
    found = scan_rows(
        token.database,
        token.analysis,
        "RETURN collect(id(row)), "
        "collect(coalesce(head([(root)-[:ROOT_OF]->(row) | id(root)]), -1))",
    )
    batches = (
        np.array(rows, np.int64)[is_stale(np.array(roots, np.int64)) if is_stale else slice(None)]
        for rows, roots in found
    )
    return _delete(token, np.concatenate([np.empty(0, np.int64), *batches]))


def _delete(token: FencingToken, rows: Array) -> int:
    cypher = f"{by_id('row', '$batch')} AND {IS_OUR_ROW} DETACH DELETE row"
    _write_all(token, cypher, rows, _THREADS)
    return len(rows)


def _write_all(token: FencingToken, cypher: str, items: Array, threads: int = 1) -> None:
    """Run a statement on each batch of `items`, which it gets as `$batch`."""

    def write(batch: slice) -> None:
        token.write(cypher, batch=items[batch].tolist())

    list(in_batches(write, slices(len(items)), threads))


def link_members(token: FencingToken, subgraphs: dict[int, list[int]]) -> None:
    """Make the IN_SUBGRAPH relationships match `subgraphs`, which lists members by root."""
    [(stored,)] = token.database.read(
        "MATCH (member)-[link:IN_SUBGRAPH]->(row:PmgpSubgraph {analysis: $analysis}) RETURN "
        "collect([head([(root)-[:ROOT_OF]->(row) | id(root)]), id(member), id(link)])",
        analysis=token.analysis,
    )
    missing, surplus = {(root, m) for root, members in subgraphs.items() for m in members}, []
    for root, member, link in stored:
        if (root, member) in missing:
            missing.remove((root, member))
        else:
            surplus.append(link)
    _write_all(
        token,
        f"MATCH ()-[link:IN_SUBGRAPH]->(row) WHERE id(link) IN $batch AND {IS_OUR_ROW} DELETE link",
        np.array(surplus),
    )
    _write_all(
        token,
        "UNWIND $batch AS pair MATCH (root) WHERE id(root) = pair[0] "
        f"WITH pair, {_ROW_OF_ROOT} AS row WHERE row IS NOT NULL "
        "MATCH (member) WHERE id(member) = pair[1] MERGE (member)-[:IN_SUBGRAPH]->(row)",
        np.array(sorted(missing)),
    )


def rows_query(columns: list[str], *, is_new: bool = False) -> str:
    """Return the Cypher that writes a batch of rows, and yields the fields of `_Written`.

    With `is_new` it only creates rows, which saves looking for each among its root's relationships.
    """
    metrics = ", ".join(f"{METRICS[name][0]}: ${name}[place]" for name in columns)
    metrics = f"{{analysis: $analysis, {metrics}}}"
    roots = "UNWIND range(0, size($id) - 1) AS place MATCH (root) WHERE id(root) = $id[place]"
    if is_new:
        return (
            f"{roots} CREATE (root)-[:ROOT_OF]->(:PmgpSubgraph {metrics}) "
            "RETURN size($id) - count(*), count(*), null"
        )
    return (
        f"{roots} WITH root, {_ROW_OF_ROOT} AS old, {metrics} AS row "
        "WITH root, old, row, coalesce(properties(old) <> row, true) AS changed "
        "FOREACH (_ IN CASE WHEN old IS NULL THEN [1] ELSE [] END | "
        "  CREATE (root)-[:ROOT_OF]->(new:PmgpSubgraph) SET new = row) "
        "FOREACH (_ IN CASE WHEN changed THEN [1] ELSE [] END | SET old = row) "
        "RETURN size($id) - count(*), sum(toInteger(changed)), "
        "collect(CASE WHEN old IS NULL THEN id(root) END)"
    )


def _batches(metrics: Location | None) -> Iterator[pa.RecordBatch]:
    """Read the Parquet file of metrics, if there is one, a batch at a time."""
    if metrics is not None:
        with metrics.files.open_input_file(metrics.path) as file:
            yield from pyarrow.parquet.ParquetFile(file).iter_batches(WRITE_BATCH)


def _refilled(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Join batches that have shrunk, so that a few changed rows take few transactions."""
    waiting = list[pa.RecordBatch]()
    for batch in filter(len, batches):
        if sum(map(len, waiting)) + len(batch) > WRITE_BATCH:
            yield pa.concat_batches(waiting)
            waiting.clear()
        waiting.append(batch)
    if waiting:
        yield pa.concat_batches(waiting)


def _write(
    token: FencingToken, is_first: bool, batch: pa.RecordBatch, made: list[Array]
) -> _Written:
    """Write one batch of rows in a transaction, and add the roots of the new ones to `made`."""
    columns = {
        name: column.to_pylist() if column.null_count else column.to_numpy().tolist()  # far faster
        for name, column in zip(batch.column_names, batch.columns, strict=True)
    }
    names, tries = [name for name in columns if name != "id"], count()

    def write(query: Query) -> _Written:
        # A try that seemed to fail may have been committed.
        cypher = rows_query(names, is_new=is_first and next(tries) == 0)
        [outcome] = query(cypher, analysis=token.analysis, **columns)
        if (written := _Written(*outcome)).changed:
            token.confirm(query)
        return written

    written = token.database.transact(write)
    made.append(np.array(columns["id"] if is_first else written.new_roots, np.int64))
    return written
