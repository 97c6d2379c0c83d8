"""The :PmgpSubgraph rows: updated in place, in batches, and only where they changed."""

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
from neo4j_plugin.store.claim import Claim
from neo4j_plugin.store.read_back import IS_OUR_ROW, ROWS_CHECKSUM, RowCensus, count_rows, scan_rows
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import Stage

_THREADS = 3
_PROPERTIES = {"clique_size": "cliqueSize", "largest_clique": "largestClique"}
_ROW_OF_ROOT = f"head([(root)-[:ROOT_OF]->(row) WHERE {IS_OUR_ROW} | row])"


@dataclass(frozen=True)
class RowChanges:
    written: int
    removed: int
    census: RowCensus


class _Written(NamedTuple):
    found: int
    changed: int
    checksum: int
    new_roots: list[int] | None  # None for all


def update_rows(
    claim: Claim, figures: Location | None, nodes: Array, progress: Stage, made: list[Array]
) -> RowChanges:
    """Afterwards each of `nodes` has one row; or, without `figures`, no node has any.

    The roots of new rows are added to `made` as they are committed.
    """
    [(is_first,)] = claim.database.read(
        "RETURN NOT EXISTS { (:PmgpSubgraph {analysis: $analysis}) }", analysis=claim.analysis
    )
    pace, present, written, checksum, removed = Pace(), 0, 0, 0, 0

    def write(batch: pa.RecordBatch) -> list[_Written]:
        return pace.through(
            lambda part: _write(claim, is_first, batch[part], made), slice(0, len(batch))
        )

    for batch in chain.from_iterable(in_parallel(write, _batches(figures), _THREADS)):
        present, written = present + batch.found, written + batch.changed
        checksum += batch.checksum
        progress.detail = f"{present:,} of {len(nodes):,} nodes"
    if is_first:
        return RowChanges(written, removed, RowCensus(present, present, checksum))
    census = count_rows(claim.database, claim.analysis)
    if not census.rows == census.rooted == present:
        progress.detail = "removing old rows"
        is_kept = membership(nodes if figures else nodes[:0])
        removed = remove_rows(claim, lambda roots: ~is_kept(roots))
        census = count_rows(claim.database, claim.analysis)
    return RowChanges(written, removed, census)


@contextmanager
def rows_taken_back_if_refused(claim: Claim, *, adds_rows: bool) -> Iterator[list[Array]]:
    """A database that has reached its quota would refuse the user's own writes too."""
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
            outcome = f"The {remove_rows(claim, is_made):,} new subgraph rows were taken back."
        except PmgpError:
            outcome = "`pmgp clear` removes the new subgraph rows."
        raise PmgpError(
            f"{error} {outcome} If the database is full, --no-subgraphs writes only the clique."
        ) from error


def remove_rows(claim: Claim, is_stale: Callable[[Array], Array] | None = None) -> int:
    """Those of the stale roots, or all. A row that has lost its root has -1."""
    found = scan_rows(
        claim.database,
        claim.analysis,
        "RETURN collect(id(row)), "
        "collect(coalesce(head([(root)-[:ROOT_OF]->(row) | id(root)]), -1))",
    )
    parts = (
        np.array(rows, np.int64)[is_stale(np.array(roots, np.int64)) if is_stale else slice(None)]
        for rows, roots in found
    )
    stale = np.concatenate([np.empty(0, np.int64), *parts])
    cypher = f"{by_id('row', '$batch')} AND {IS_OUR_ROW} DETACH DELETE row"
    _write_all(claim, cypher, stale, _THREADS)
    return len(stale)


def _write_all(claim: Claim, cypher: str, items: Array, threads: int = 1) -> None:
    def write(batch: slice) -> None:
        claim.write(cypher, batch=items[batch].tolist())

    list(in_batches(write, slices(len(items)), threads))


def link_members(claim: Claim, subgraphs: dict[int, list[int]]) -> None:
    """Make IN_SUBGRAPH lead from just these members to their roots' rows."""
    [(stored,)] = claim.database.read(
        "MATCH (member)-[link:IN_SUBGRAPH]->(row:PmgpSubgraph {analysis: $analysis}) RETURN "
        "collect([head([(root)-[:ROOT_OF]->(row) | id(root)]), id(member), id(link)])",
        analysis=claim.analysis,
    )
    missing, surplus = {(root, m) for root, members in subgraphs.items() for m in members}, []
    for root, member, link in stored:
        if (root, member) in missing:
            missing.remove((root, member))
        else:
            surplus.append(link)
    _write_all(claim, "MATCH ()-[link]->() WHERE id(link) IN $batch DELETE link", np.array(surplus))
    _write_all(
        claim,
        "UNWIND $batch AS pair MATCH (root) WHERE id(root) = pair[0] "
        f"WITH pair, {_ROW_OF_ROOT} AS row WHERE row IS NOT NULL "
        "MATCH (member) WHERE id(member) = pair[1] MERGE (member)-[:IN_SUBGRAPH]->(row)",
        np.array(sorted(missing)),
    )


def rows_query(columns: list[str], *, is_new: bool = False) -> str:
    """Rows that are known to be new need not be looked for among their roots' relationships."""
    figures = ", ".join(f"{_PROPERTIES.get(name, name)}: ${name}[place]" for name in columns)
    figures = f"{{analysis: $analysis, {figures}}}"
    roots = "UNWIND range(0, size($id) - 1) AS place MATCH (root) WHERE id(root) = $id[place]"
    if is_new:
        return (
            f"{roots} CREATE (root)-[:ROOT_OF]->(:PmgpSubgraph {figures}) "
            f"WITH root, {figures} AS row RETURN count(*), count(root), {ROWS_CHECKSUM}, null"
        )
    return (
        f"{roots} WITH root, {_ROW_OF_ROOT} AS old, {figures} AS row "
        "WITH root, old, row, old IS NULL OR properties(old) <> row AS changed "
        "FOREACH (_ IN CASE WHEN old IS NULL THEN [1] ELSE [] END | "
        "  CREATE (root)-[:ROOT_OF]->(new:PmgpSubgraph) SET new = row) "
        "FOREACH (_ IN CASE WHEN changed THEN [1] ELSE [] END | SET old = row) "
        f"RETURN count(*), sum(toInteger(changed)), {ROWS_CHECKSUM}, "
        "collect(CASE WHEN old IS NULL THEN id(root) END)"
    )


def _batches(figures: Location | None) -> Iterator[pa.RecordBatch]:
    if figures is not None:
        with figures.files.open_input_file(figures.path) as file:
            yield from pyarrow.parquet.ParquetFile(file).iter_batches(WRITE_BATCH)


def _write(claim: Claim, is_first: bool, batch: pa.RecordBatch, made: list[Array]) -> _Written:
    columns = {name: batch[name].to_numpy().tolist() for name in batch.column_names}
    names, tries = [name for name in columns if name != "id"], count()

    def write(query: Query) -> _Written:
        # A try that seemed to fail may have been committed.
        cypher = rows_query(names, is_new=is_first and next(tries) == 0)
        [outcome] = query(cypher, analysis=claim.analysis, **columns)
        if (written := _Written(*outcome)).changed:
            claim.confirm(query)
        return written

    written = claim.database.transact(write)
    made.append(np.array(columns["id"] if is_first else written.new_roots, np.int64))
    return written
