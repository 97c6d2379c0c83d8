"""Reads the subgraph rows back as arrays, and sums them up the same way as rows that are new.

Comparing them here means that only the rows that differ need be sent to the server.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
from neo4j import Record

from neo4j_plugin.bolt.cypher import in_range
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.bolt.scans import scan
from neo4j_plugin.store.schema import IS_OUR_ROW
from pmgp_core.graph.numbering import hashed
from pmgp_core.runtime.arrays import Array

# Each metric's column, with its property and its factor in the checksum. The factors are a part of
# the stored digest, so a change to them would make every analysis search again.
METRICS = {
    "size": ("size", 1),
    "layers": ("layers", 1009),
    "clique_size": ("cliqueSize", 100003),
    "edges": ("edges", 7),
    "density": ("density", 10**9),
    "largest_clique": ("largestClique", 10000019),
    "groups": ("groups", 13),
}
_ALWAYS = 5  # a row that lacks one of the first so many adds nothing to the checksum
_ABSENT, _NO_NUMBER = -1, -2
_PRIME = 2**31 - 1


class RowCounts(NamedTuple):
    """How many subgraph rows an analysis has, with a checksum of their metrics."""

    rows: int = 0
    rooted: int = 0  # the rows that still have their root
    checksum: int = 0


class MetricRows(NamedTuple):
    """Some subgraph rows, as they are stored or as they should be."""

    roots: Array  # -1 for a row that has lost its root
    values: Array  # of floats, with a line for each of `METRICS`
    properties: Array  # how many each row has

    @classmethod
    def of(cls, batch: pa.RecordBatch) -> Self:
        """Convert a batch of the search's metrics."""
        values = np.full((len(METRICS), len(batch)), float(_ABSENT))
        for line, name in enumerate(METRICS):
            if name in batch.column_names:
                values[line] = batch[name].fill_null(_ABSENT).to_numpy()
        return cls(batch["id"].to_numpy(), values, 1 + (values != _ABSENT).sum(axis=0))

    @property
    def hashes(self) -> Array:
        """A hash of all that each row holds, and of its root."""
        return hashed(self.roots.astype(np.int64), *self.values, self.properties.astype(np.int64))

    @property
    def counts(self) -> RowCounts:
        """Their counts and checksum, in which each term depends on the root, so that no two rows
        can swap their metrics unnoticed.
        """
        factors = np.array([[factor] for _, factor in METRICS.values()])
        known = np.where(self.values == _ABSENT, 0, self.values)
        known[-1] %= _PRIME
        metrics = (known * factors).astype(np.int64).sum(axis=0)
        terms = (self.roots.astype(np.int64) % _PRIME + 1) * (metrics % _PRIME + 1) % _PRIME
        is_whole = (self.values[:_ALWAYS] != _ABSENT).all(axis=0) & (self.roots >= 0)
        return RowCounts(len(terms), int((self.roots >= 0).sum()), int(terms[is_whole].sum()))


def read_rows(database: Database, analysis: str) -> Iterator[tuple[Array, MetricRows]]:
    """Yield an analysis's rows in batches, each with the ids of the rows' own nodes."""
    metrics = ", ".join(f"collect(coalesce(own.{key}, {_ABSENT}))" for key, _ in METRICS.values())
    for ids, roots, properties, *values in scan_rows(
        database,
        analysis,
        "WITH row OPTIONAL MATCH (root)-[:ROOT_OF]->(row) WITH row, root, properties(row) AS own "
        "RETURN collect(id(row)), collect(coalesce(id(root), -1)), collect(size(keys(own))), "
        f"{metrics}",
    ):
        numbers = np.array(list(map(_as_numbers, values)))
        rows = MetricRows(np.array(roots, np.int64), numbers, np.array(properties, np.int64))
        yield np.array(ids, np.int64), rows


def count_rows(database: Database, analysis: str) -> RowCounts:
    return total(rows.counts for _, rows in read_rows(database, analysis))


def total(counts: Iterable[RowCounts]) -> RowCounts:
    return RowCounts(*map(sum, zip(*counts, strict=True)))


def scan_rows(database: Database, analysis: str, cypher: str) -> Iterator[Record]:
    """Run the clauses in `cypher` on each batch of an analysis's subgraph rows, bound as `row`."""
    rows = f"{in_range('row')} AND {IS_OUR_ROW}"
    return scan(database, ["PmgpSubgraph"], f"{rows} {cypher}", analysis=analysis)


def _as_numbers(values: list[Any]) -> Array:
    """Convert a property's values, among which someone may have put anything by hand."""
    if not set(map(type, values)) <= {int, float}:
        values = [value if type(value) in (int, float) else _NO_NUMBER for value in values]
    numbers = np.array(values, np.float64)
    return np.where(np.abs(numbers) < 2**53, numbers, _NO_NUMBER)
