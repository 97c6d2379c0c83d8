"""Reads the pairs that a `--cypher` query returns, in batches of bounded size.

Fetching a row at a time is dozens of times slower than fetching a list, but Cypher cannot cut a
stream into lists. So a large answer is asked for by ranges of its sources. Where that could change
its meaning, it is read in passes, each of which runs the whole query and keeps some of its pairs.
"""

import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from neo4j_plugin.bolt.batches import in_batches, slices
from neo4j_plugin.bolt.cypher import RANGE
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.bolt.scans import id_ranges
from neo4j_plugin.errors import LimitError
from neo4j_plugin.export.projection import node_filter, queried_links
from neo4j_plugin.export.user_query import UserQuery
from neo4j_plugin.options import Projection
from pmgp_core.runtime.words.callers import say
from pmgp_core.solver.staged import Rows

ROWS_IN_A_PASS = 1_500_000  # some 100 MB, on the server and here
_THREADS = 2
_STREAMED_IN_A_SECOND = 40_000
_LISTS = "collect(id(pmgp_a)) AS sources, collect(id(pmgp_b)) AS targets"
_UNLESS_TOO_MANY = (
    f"WITH * LIMIT $most + 1 WITH {_LISTS} WHERE size(sources) <= $most RETURN sources, targets"
)
_BUCKETS = 64  # hash buckets in a pass; a pass that is too large reads fewer at a time
# A hash of both ends, so that a pair is read in one pass only, even while the graph changes.
_BUCKET = "((id(pmgp_a) % 1000003) * 7919 + id(pmgp_b) % 1000003) * 104729 % 2147483647 % $buckets"


def read_query_rows(database: Database, projection: Projection) -> Iterator[Rows]:
    """Yield the query's pairs in batches.

    If the projection has labels, the caller must drop the pairs with an end outside it.
    """
    query = UserQuery.of(projection.cypher or "")

    def rows(sources: str | None = None) -> str:
        ends = ("pmgp_a", "pmgp_b") if projection.node_where and not projection.labels else ()
        filters = (node_filter(projection, end) for end in ends)
        return " AND ".join([query.hints + queried_links(query, sources), *filters])

    whole = None
    with suppress(LimitError):
        whole = database.read(f"{rows()} {_UNLESS_TOO_MANY}", most=ROWS_IN_A_PASS)
    try:
        if whole:
            yield _as_rows(*whole[0])
        elif query.anchor:
            yield from _by_sources(database, projection, f"{rows(RANGE)} {_UNLESS_TOO_MANY}")
        else:
            yield from _in_passes(database, rows(), may_stream=whole is not None)
    except LimitError as error:
        if query.anchor:
            raise
        raise LimitError(
            say(
                "--cypher: {} pmgp runs a query in small pieces if its `source` comes from the "
                "first MATCH and through every WITH, and it has no LIMIT, SKIP, UNION or CALL.",
                error,
            )
        ) from error


def _by_sources(database: Database, projection: Projection, cypher: str) -> Iterator[Rows]:
    """Run the query once for each range of source ids."""

    def read(ids: slice) -> Rows:
        most = ROWS_IN_A_PASS if ids.stop - ids.start > 1 else 1 << 62
        for ends in database.read(cypher, start=ids.start, stop=ids.stop, most=most):
            return _as_rows(*ends)
        raise LimitError  # too many rows: `in_batches` halves the range, as for a server limit

    return in_batches(read, id_ranges(database, projection.labels), _THREADS)


def _in_passes(database: Database, rows: str, *, may_stream: bool) -> Iterator[Rows]:
    """Read the pairs in passes over the whole query, or as one stream if that looks faster."""
    started = time.perf_counter()
    [(count,)] = database.read(f"{rows} RETURN count(*)")
    passes = count // ROWS_IN_A_PASS + 1
    seconds = passes * (time.perf_counter() - started) / _THREADS

    def read(span: slice) -> Rows:
        cypher = f"{rows} AND $start <= {_BUCKET} < $stop RETURN {_LISTS}"
        [ends] = database.read(cypher, buckets=passes * _BUCKETS, start=span.start, stop=span.stop)
        return _as_rows(*ends)

    if not may_stream or seconds < count / _STREAMED_IN_A_SECOND:
        yield from in_batches(read, slices(passes * _BUCKETS, _BUCKETS), _THREADS)
        return
    for batch in database.stream(f"{rows} RETURN id(pmgp_a), id(pmgp_b)"):
        yield _as_rows(*zip(*batch, strict=True))


def _as_rows(*ends: object) -> Rows:
    return Rows(np.array(ends[0], np.int64), np.array(ends[1], np.int64))
