"""Streams the projection into Parquet. Memory follows the nodes, and never the relationships."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from neo4j_plugin.batches import among, in_parallel
from neo4j_plugin.cypher import BLOCK, any_of, by_id, in_block
from neo4j_plugin.database import Database
from neo4j_plugin.errors import UnavailableError
from neo4j_plugin.options import Projection
from neo4j_plugin.projection import holds, queried_links
from pmgp_core.edges import check_some_weight
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.kernel.compiler import Array
from pmgp_core.location import Location
from pmgp_core.progress import Stage

NODES, LINKS = "nodes.parquet", "links.parquet"

CHUNK = 100_000  # relationships in one answer
_THREADS = 3
# One integer per relationship travels twice as fast as two lists: its source's place in the
# block (15 bits), its target's id (46 bits, more than any store can hold), and its verdict.
_TARGET_BITS, _VERDICT_BITS = 46, 2
_WEAK, _STRONG, _UNWEIGHTED = 0, 1, 2
_LINKS_SCHEMA = pa.schema([("src", pa.int64()), ("dst", pa.int64())])


@dataclass(frozen=True)
class Export:
    folder: Location
    links: int
    missing_weights: int | None
    fingerprint: str

    def node_ids(self) -> Array:
        """Ascending."""
        return np.asarray(self.table(NODES)["id"].to_numpy())

    def table(self, name: str) -> pa.Table:
        with self.folder.files.open_input_file((self.folder / name).path) as file:
            return pyarrow.parquet.ParquetFile(file).read()


class _Chunk(NamedTuple):
    block: int
    ids: list[int]
    part: int = 0  # a hub's relationships come in several parts
    parts: int = 1


class _Links(NamedTuple):
    sources: Array
    targets: Array
    weak: int = 0
    unweighted: int = 0


@dataclass
class _Fingerprint:
    """Two sums of hashes, so that the order of the rows does not matter."""

    sums: Array = field(default_factory=lambda: np.zeros(2, np.uint64))

    def add(self, sources: Array, targets: Array) -> None:
        first = _mix(_mix(sources.view(np.uint64)) + targets.view(np.uint64))
        self.sums += np.array([first.sum(), _mix(first).sum()])


def _mix(values: Array) -> Array:
    """SplitMix64."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ values >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> 27) * np.uint64(0x94D049BB133111EB)
    return np.asarray(values ^ values >> 31)


def export(database: Database, projection: Projection, folder: Location, progress: Stage) -> Export:
    blocks = (
        [] if projection.cypher and not projection.labels else _read_nodes(database, projection)
    )
    nodes = np.concatenate([np.empty(0, np.int64), *(ids for _, ids, _ in blocks)])
    if projection.cypher:
        batches = _queried_links(database, projection)
    else:
        read = partial(_read_links, database, projection, nodes)
        batches = in_parallel(read, _chunks(blocks), _THREADS)
    fingerprint, kept, weak, unweighted = _Fingerprint(), 0, 0, 0
    with folder.writing():
        with _writer(folder / LINKS, _LINKS_SCHEMA) as writer:
            for links in batches:
                writer.write_table(pa.table([links.sources, links.targets], schema=_LINKS_SCHEMA))
                fingerprint.add(links.sources, links.targets)
                kept += len(links.sources)
                weak, unweighted = weak + links.weak, unweighted + links.unweighted
                if projection.cypher:
                    nodes = _with_ends(nodes, links)
                progress.detail = f"{kept:,} links so far"
        with _writer(folder / NODES, pa.schema([("id", pa.int64())])) as writer:
            writer.write_table(pa.table({"id": nodes}))
    fingerprint.add(nodes, np.full_like(nodes, -1))
    if projection.weight:
        check_some_weight(projection, kept + weak + unweighted, unweighted)
    missing = unweighted if projection.weight else None
    return Export(folder, kept, missing, fingerprint.sums.tobytes().hex())


def nodes_query(projection: Projection) -> str:
    degree = f"COUNT {{ (n)-[{any_of(projection.types)}]->() }}"
    return f"{in_block('n')} AND {holds(projection, 'n')} RETURN collect(id(n)), collect({degree})"


def links_query(projection: Projection, *, in_parts: bool = False) -> str:
    verdict = str(_STRONG)
    if projection.weight:
        verdict = (
            f"CASE r[$weight] >= $least WHEN true THEN {_STRONG} WHEN false THEN {_WEAK} "
            f"ELSE {_UNWEIGHTED} END"
        )
    return (
        f"{by_id('n', '$ids')} "
        f"WITH n, (n_id - $block * {BLOCK}) * {1 << _TARGET_BITS + _VERDICT_BITS} AS place "
        f"MATCH (n)-[r{any_of(projection.types)}]->(other) "
        f"{'WHERE id(r) % $parts = $part ' if in_parts else ''}"
        f"RETURN collect(place + id(other) * {1 << _VERDICT_BITS} + {verdict})"
    )


def _writer(file: Location, schema: pa.Schema) -> pyarrow.parquet.ParquetWriter:
    return pyarrow.parquet.ParquetWriter(file.path, schema, file.files, use_dictionary=False)


def _read_nodes(database: Database, projection: Projection) -> list[tuple[int, Array, Array]]:
    """Each block that has nodes, with their ids and out-degrees. Ids have gaps."""

    def read(block: int) -> tuple[int, Array, Array]:
        [(ids, degrees)] = database.read(nodes_query(projection), block=block)
        order = np.argsort(ids)
        return block, np.array(ids, np.int64)[order], np.array(degrees, np.int64)[order]

    [(blocks,)] = database.read(
        f"MATCH (n{any_of(projection.labels)}) RETURN collect(DISTINCT id(n) / {BLOCK})"
    )
    return list(in_parallel(read, sorted(blocks), _THREADS))


def _chunks(blocks: list[tuple[int, Array, Array]]) -> Iterator[_Chunk]:
    for block, ids, degrees in blocks:
        hubs = degrees > CHUNK
        for hub, parts in zip(
            ids[hubs].tolist(), (degrees[hubs] // CHUNK + 1).tolist(), strict=True
        ):
            yield from (_Chunk(block, [hub], part, parts) for part in range(parts))
        others = ~hubs & (degrees > 0)
        cuts = np.flatnonzero(np.diff(np.cumsum(degrees[others]) // CHUNK)) + 1
        yield from (_Chunk(block, run.tolist()) for run in np.split(ids[others], cuts) if len(run))


def _read_links(database: Database, projection: Projection, nodes: Array, chunk: _Chunk) -> _Links:
    [(packed,)] = database.read(
        links_query(projection, in_parts=chunk.parts > 1),
        weight=projection.weight,
        least=projection.min_weight,
        **chunk._asdict(),
    )
    links = np.array(packed, np.int64)
    targets = links >> _VERDICT_BITS & (1 << _TARGET_BITS) - 1
    # Filtered here: on the server, every target's labels would cost a read of its own.
    verdicts = np.where(among(targets, nodes), links & (1 << _VERDICT_BITS) - 1, -1)
    sources = (links >> _TARGET_BITS + _VERDICT_BITS) + chunk.block * BLOCK
    strong = verdicts == _STRONG
    weak, unweighted = int(np.sum(verdicts == _WEAK)), int(np.sum(verdicts == _UNWEIGHTED))
    return _Links(sources[strong], targets[strong], weak, unweighted)


def _queried_links(database: Database, projection: Projection) -> Iterator[_Links]:
    """Row by row: collecting the answer of an unknown query could exhaust the server."""
    try:
        with database.transaction(writes=False) as transaction:
            rows = iter(
                transaction.run(f"{queried_links(projection)} RETURN id(source), id(target)")
            )
            while chunk := list(map(tuple, islice(rows, CHUNK))):
                yield _Links(*np.array(chunk, np.int64).T.copy())
    except UnavailableError:
        raise
    except PmgpError as error:
        raise InputError(f"--cypher must be read-only and return two nodes. {error}") from error


def _with_ends(nodes: Array, links: _Links) -> Array:
    ends = np.union1d(links.sources, links.targets)
    new = ends[~among(ends, nodes)]
    return np.insert(nodes, np.searchsorted(nodes, new), new)
