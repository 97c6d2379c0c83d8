"""The :PmgpSubgraph rows: updated in place, in batches, and only where they changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from neo4j_plugin.bolt.batches import WRITE_BATCH, in_parallel, membership, slices
from neo4j_plugin.bolt.cypher import BLOCK, as_filter, by_id, in_block
from neo4j_plugin.bolt.database import Query
from neo4j_plugin.store.claim import Claim
from neo4j_plugin.store.read_back import ROWS_CHECKSUM, RowCensus, count_rows
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import Stage

_THREADS = 3
_PROPERTIES = {"clique_size": "cliqueSize", "largest_clique": "largestClique"}
_IS_OUR_ROW = as_filter("row:PmgpSubgraph AND row.analysis = $analysis")
_ROW_OF_ROOT = f"head([(root)-[:ROOT_OF]->(row) WHERE {_IS_OUR_ROW} | row])"


@dataclass(frozen=True)
class RowChanges:
    written: int
    removed: int
    census: RowCensus


class _Written(NamedTuple):
    found: int
    changed: int
    checksum: int


def update_rows(
    claim: Claim, figures: Location | None, nodes: Array, progress: Stage
) -> RowChanges:
    """Afterwards each of `nodes` has one row; or, without `figures`, no node has any."""
    [(is_first,)] = claim.database.read(
        "RETURN NOT EXISTS { (:PmgpSubgraph {analysis: $analysis}) }", analysis=claim.analysis
    )
    present = written = checksum = removed = 0
    for batch in in_parallel(partial(_write, claim, is_first), _batches(figures), _THREADS):
        present, written = present + batch.found, written + batch.changed
        checksum += batch.checksum
        progress.detail = f"{present:,} of {len(nodes):,} nodes"
    if is_first:
        return RowChanges(written, removed, RowCensus(present, present, checksum))
    census = count_rows(claim.database.read, claim.analysis)
    if not census.rows == census.rooted == present:
        progress.detail = "removing old rows"
        removed = remove_rows(claim, kept_roots=nodes if figures else nodes[:0])
        census = count_rows(claim.database.read, claim.analysis)
    return RowChanges(written, removed, census)


def remove_rows(claim: Claim, kept_roots: Array) -> int:
    is_kept = membership(kept_roots)

    def remove_block(block: int) -> int:
        [(rows, roots)] = claim.database.read(
            f"{in_block('row')} AND {_IS_OUR_ROW} RETURN collect(id(row)), "
            "collect(coalesce(head([(root)-[:ROOT_OF]->(row) | id(root)]), -1))",
            block=block,
            analysis=claim.analysis,
        )
        stale = np.array(rows, np.int64)[~is_kept(np.array(roots, np.int64))].tolist()
        for batch in slices(len(stale)):
            claim.write(
                f"{by_id('row', '$rows')} AND {_IS_OUR_ROW} DETACH DELETE row", rows=stale[batch]
            )
        return len(stale)

    [(blocks,)] = claim.database.read(
        "MATCH (row:PmgpSubgraph {analysis: $analysis}) "
        f"RETURN collect(DISTINCT id(row) / {BLOCK})",
        analysis=claim.analysis,
    )
    return sum(in_parallel(remove_block, blocks, _THREADS))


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
    for batch in slices(len(surplus)):
        claim.write(
            "MATCH ()-[link]->() WHERE id(link) IN $links DELETE link", links=surplus[batch]
        )
    pairs = sorted(missing)
    for batch in slices(len(pairs)):
        claim.write(
            "UNWIND $pairs AS pair MATCH (root) WHERE id(root) = pair[0] "
            f"WITH pair, {_ROW_OF_ROOT} AS row WHERE row IS NOT NULL "
            "MATCH (member) WHERE id(member) = pair[1] MERGE (member)-[:IN_SUBGRAPH]->(row)",
            pairs=pairs[batch],
        )


def rows_query(columns: list[str], *, is_new: bool = False) -> str:
    """Rows that are known to be new need not be looked for among their roots' relationships."""
    figures = ", ".join(f"{_PROPERTIES.get(name, name)}: ${name}[place]" for name in columns)
    figures = f"{{analysis: $analysis, {figures}}}"
    roots = "UNWIND range(0, size($id) - 1) AS place MATCH (root) WHERE id(root) = $id[place]"
    if is_new:
        return (
            f"{roots} CREATE (root)-[:ROOT_OF]->(:PmgpSubgraph {figures}) "
            f"WITH root, {figures} AS row RETURN count(*), count(root), {ROWS_CHECKSUM}"
        )
    return (
        f"{roots} WITH root, {_ROW_OF_ROOT} AS old, {figures} AS row "
        "WITH root, old, row, old IS NULL OR properties(old) <> row AS changed "
        "FOREACH (_ IN CASE WHEN old IS NULL THEN [1] ELSE [] END | "
        "  CREATE (root)-[:ROOT_OF]->(new:PmgpSubgraph) SET new = row) "
        "FOREACH (_ IN CASE WHEN changed THEN [1] ELSE [] END | SET old = row) "
        f"RETURN count(*), sum(toInteger(changed)), {ROWS_CHECKSUM}"
    )


def _batches(figures: Location | None) -> Iterator[pa.RecordBatch]:
    if figures is not None:
        with figures.files.open_input_file(figures.path) as file:
            yield from pyarrow.parquet.ParquetFile(file).iter_batches(WRITE_BATCH)


def _write(claim: Claim, is_first: bool, batch: pa.RecordBatch) -> _Written:
    columns = {name: batch[name].to_numpy().tolist() for name in batch.column_names}
    names, tries = [name for name in columns if name != "id"], count()

    def write(query: Query) -> _Written:
        # A try that seemed to fail may have been committed.
        cypher = rows_query(names, is_new=is_first and next(tries) == 0)
        [outcome] = query(cypher, analysis=claim.analysis, **columns)
        if (written := _Written(*outcome)).changed:
            claim.confirm(query)
        return written

    return claim.database.transact(write)
