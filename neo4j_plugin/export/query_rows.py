"""The rows of a `--cypher` query, in batches of bounded size.

A row at a time is dozens of times slower than a list, but Cypher cannot cut a stream into lists.
So a large answer is asked for by ranges of its sources. Where that could change its meaning, it is
read in passes, each of which runs the whole query and keeps some of its pairs.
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
from neo4j_plugin.export.projection import holds, queried_links
from neo4j_plugin.export.user_query import UserQuery
from neo4j_plugin.options import Projection
from pmgp_core.solver.staged import Rows

ROWS_IN_A_PASS = 1_500_000  # some 100 MB, on the server and here
_THREADS = 2
_STREAMED_IN_A_SECOND = 40_000
_LISTS = "collect(id(pmgp_a)) AS sources, collect(id(pmgp_b)) AS targets"
_UNLESS_TOO_MANY = (
    f"WITH * LIMIT $most + 1 WITH {_LISTS} WHERE size(sources) <= $most RETURN sources, targets"
)
_SHARES = 64  # of a pass, into which it can shrink
# By both ends, so that a pair is read in one pass only, even while the graph changes.
_SHARE = "((id(pmgp_a) % 1000003) * 7919 + id(pmgp_b) % 1000003) * 104729 % 2147483647 % $shares"


def read_query_rows(database: Database, projection: Projection) -> Iterator[Rows]:
    """With labels, the caller drops the rows that leave the projection."""
    query = UserQuery.of(projection.cypher or "")

    def rows(sources: str | None = None) -> str:
        ends = ("pmgp_a", "pmgp_b") if projection.node_where and not projection.labels else ()
        filters = (holds(projection, end) for end in ends)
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
            f"--cypher: {error} pmgp runs a query in small pieces if its `source` comes from the "
            "first MATCH and through every WITH, and it has no LIMIT, SKIP, UNION or CALL."
        ) from error


def _by_sources(database: Database, projection: Projection, cypher: str) -> Iterator[Rows]:
    def read(ids: slice) -> Rows:
        most = ROWS_IN_A_PASS if ids.stop - ids.start > 1 else 1 << 62
        for ends in database.read(cypher, start=ids.start, stop=ids.stop, most=most):
            return _as_rows(*ends)
        raise LimitError  # our own, which makes the range smaller too

    return in_batches(read, id_ranges(database, projection.labels), _THREADS)


def _in_passes(database: Database, rows: str, *, may_stream: bool) -> Iterator[Rows]:
    started = time.perf_counter()
    [(count,)] = database.read(f"{rows} RETURN count(*)")
    passes = count // ROWS_IN_A_PASS + 1
    seconds = passes * (time.perf_counter() - started) / _THREADS

    def read(part: slice) -> Rows:
        cypher = f"{rows} AND $start <= {_SHARE} < $stop RETURN {_LISTS}"
        [ends] = database.read(cypher, shares=passes * _SHARES, start=part.start, stop=part.stop)
        return _as_rows(*ends)

    if not may_stream or seconds < count / _STREAMED_IN_A_SECOND:
        yield from in_batches(read, slices(passes * _SHARES, _SHARES), _THREADS)
        return
    for batch in database.stream(f"{rows} RETURN id(pmgp_a), id(pmgp_b)"):
        yield _as_rows(*zip(*batch, strict=True))


def _as_rows(*ends: object) -> Rows:
    return Rows(np.array(ends[0], np.int64), np.array(ends[1], np.int64))
