"""The rows of a `--cypher` query, in batches of bounded size.

A row at a time is dozens of times slower than a list. But Cypher cannot cut a stream into lists,
so a large answer is read in passes, each of which runs the query and keeps some of its pairs.
"""

import time
from collections.abc import Iterator
from itertools import islice

import numpy as np

from neo4j_plugin.bolt.batches import in_parallel
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.export.projection import holds, queried_links
from neo4j_plugin.options import Projection
from pmgp_core.staged import Rows

ROWS_IN_A_PASS = 1_500_000  # some 100 MB, on the server and here
_THREADS = 2
_STREAMED_IN_A_SECOND, _STREAMED_IN_A_BATCH = 40_000, 100_000
_LISTS = "collect(id(pmgp_a)) AS sources, collect(id(pmgp_b)) AS targets"
# By both ends, so that a pair is read in one pass only, even while the graph changes.
_PASS = "((id(pmgp_a) % 1000003) * 7919 + id(pmgp_b) % 1000003) * 104729 % 2147483647 % $passes"


def read_query_rows(database: Database, projection: Projection) -> Iterator[Rows]:
    """With labels, the caller drops the rows that leave the projection."""
    rows = queried_links(projection)
    if projection.node_where and not projection.labels:
        rows += f" AND {holds(projection, 'pmgp_a')} AND {holds(projection, 'pmgp_b')}"
    whole = database.read(
        f"{rows} WITH * LIMIT $most + 1 WITH {_LISTS} WHERE size(sources) <= $most "
        "RETURN sources, targets",
        most=ROWS_IN_A_PASS,
    )
    if whole:
        yield _as_rows(*whole[0])
        return
    started = time.perf_counter()
    [(count,)] = database.read(f"{rows} RETURN count(*)")
    passes = count // ROWS_IN_A_PASS + 1

    def read(turn: int) -> Rows:
        cypher = f"{rows} AND {_PASS} = $turn RETURN {_LISTS}"
        return _as_rows(*database.read(cypher, passes=passes, turn=turn)[0])

    if passes * (time.perf_counter() - started) / _THREADS < count / _STREAMED_IN_A_SECOND:
        yield from in_parallel(read, range(passes), _THREADS)
        return
    with database.transaction(writes=False) as transaction:
        streamed = iter(transaction.run(f"{rows} RETURN id(pmgp_a), id(pmgp_b)"))
        while batch := list(islice(streamed, _STREAMED_IN_A_BATCH)):
            yield _as_rows(*zip(*batch, strict=True))


def _as_rows(*ends: object) -> Rows:
    return Rows(np.array(ends[0], np.int64), np.array(ends[1], np.int64))
