"""Work on the database in bounded pieces, a few at a time."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from pmgp_core.runtime.arrays import Array

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")

WRITE_BATCH = 10_000


def in_parallel(
    work: Callable[[Piece], Outcome], pieces: Iterable[Piece], threads: int
) -> Iterator[Outcome]:
    """Outcomes in order. Unlike `Executor.map`, this takes a piece only when there is room."""
    pool, running = ThreadPoolExecutor(threads), deque[Future[Outcome]]()
    try:
        for piece in pieces:
            running.append(pool.submit(work, piece))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def slices(count: int, size: int = WRITE_BATCH) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def membership(ascending: Array) -> Callable[[Array], Array]:
    """Like `np.isin`, without going through the large side again for every batch."""
    highest = int(ascending[-1]) if len(ascending) else 0
    if highest > 16 * len(ascending) + (1 << 24):
        return lambda ids: ascending.take(np.searchsorted(ascending, ids), mode="clip") == ids
    table = np.zeros(highest + 2, np.bool_)
    table[ascending] = True
    return lambda ids: table.take(ids, mode="clip") & (ids >= 0)
