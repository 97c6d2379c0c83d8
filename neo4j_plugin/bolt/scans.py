"""Scans the nodes of a database by ranges of ids, so that each statement stays small."""

from collections.abc import Iterator, Sequence
from typing import Any

import neo4j

from neo4j_plugin.bolt.batches import in_batches
from neo4j_plugin.bolt.cypher import BLOCK, any_of, in_range
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import LimitError

_THREADS = 3


def scan(
    database: Database, labels: Sequence[str], cypher: str, /, **parameters: Any
) -> Iterator[neo4j.Record]:
    """Run `cypher` over ranges of ids that cover the nodes with these labels, and yield its rows.

    The statement finds its nodes with `in_range`. No labels means all nodes but subgraph rows.
    """
    return _over(database, id_ranges(database, labels), cypher, parameters)


def _over(
    database: Database, ranges: list[slice], cypher: str, parameters: dict[str, Any]
) -> Iterator[neo4j.Record]:
    """Run `cypher` for each range of ids, a few at a time, and yield the rows in order."""

    def read(ids: slice) -> list[neo4j.Record]:
        return database.read(cypher, start=ids.start, stop=ids.stop, **parameters)

    return (record for records in in_batches(read, ranges, _THREADS) for record in records)


def id_ranges(database: Database, labels: Sequence[str]) -> list[slice]:
    """Return ranges of ids that cover the nodes with these labels, or all but subgraph rows.

    Ids have gaps, so this asks which blocks of them are in use. If that exceeds a limit of the
    server, it returns every block up to the highest id.
    """
    wanted = any_of(labels) or ":!PmgpSubgraph"
    try:
        [(blocks,)] = database.read(f"MATCH (n{wanted}) RETURN collect(DISTINCT id(n) / {BLOCK})")
    except LimitError:
        ranges = _up_to_the_highest(database, labels)
        if not labels and not _hold_all(database, ranges):
            raise
        return ranges
    return [slice(block * BLOCK, (block + 1) * BLOCK) for block in sorted(blocks)]


def _up_to_the_highest(database: Database, labels: Sequence[str]) -> list[slice]:
    """Return every block of ids up to the highest id of a node with one of these labels, or any.

    A label's index is in order of id, so finding its last node takes no scan.
    """
    names = labels or [label for (label,) in database.read("CALL db.labels()")]
    last = "WITH n ORDER BY n DESC LIMIT 1 RETURN id(n)"
    ids = [node for name in names for (node,) in database.read(f"MATCH (n{any_of([name])}) {last}")]
    return [slice(start, start + BLOCK) for start in range(0, max(ids, default=0) + 1, BLOCK)]


def _hold_all(database: Database, ranges: list[slice]) -> bool:
    """Tell whether the ranges cover every node. Nodes without a label may lie beyond them."""
    total = "MATCH (n) RETURN count(n)"
    [(before,)] = database.read(total)
    found = sum(
        count for (count,) in _over(database, ranges, f"{in_range('n')} RETURN count(n)", {})
    )
    [(after,)] = database.read(total)
    return bool(found >= min(before, after))
