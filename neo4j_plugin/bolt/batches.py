"""Splits work on the database into batches that fit the server's limits, and runs a few at once."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import chain
from typing import TypeVar

import numpy as np

from neo4j_plugin.errors import LimitError
from pmgp_core.runtime.arrays import Array

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")

WRITE_BATCH = 10_000


def in_parallel(
    work: Callable[[Piece], Outcome], pieces: Iterable[Piece], threads: int
) -> Iterator[Outcome]:
    """Apply `work` to the pieces in threads, and yield the outcomes in order.

    Unlike `Executor.map`, this takes a piece only when there is room, which bounds the memory.
    """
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
    """Cut the range from 0 to `count` into consecutive slices of at most `size`."""
    return (slice(start, min(count, start + size)) for start in range(0, count, size))


class Pace:
    """An adaptive batch size, which halves at a server's limit and grows again after a success."""

    def __init__(self) -> None:
        self._size = sys.maxsize

    def through(self, work: Callable[[slice], Outcome], whole: slice) -> list[Outcome]:
        """Apply `work` to all of `whole` in batches that fit, and return each batch's outcome."""
        outcomes, start = [], whole.start
        while start < whole.stop:
            size = min(self._size, whole.stop - start)
            try:
                outcomes.append(work(slice(start, start + size)))
            except LimitError:
                if size == 1:
                    raise
                self._size = min(self._size, size // 2)
            else:
                start += size
                if size == self._size:  # it grows again, or one hub would slow all that follows
                    self._size += size // 32 + 1
        return outcomes


def in_batches(
    work: Callable[[slice], Outcome], pieces: Iterable[slice], threads: int = 1
) -> Iterator[Outcome]:
    """Apply `work` to each piece, and yield the outcomes in order.

    A piece that exceeds a limit of the server is done in parts, each with its own outcome.
    """
    through = partial(Pace().through, work)
    done = in_parallel(through, pieces, threads) if threads > 1 else map(through, pieces)
    return chain.from_iterable(done)


def membership(ascending: Array) -> Callable[[Array], Array]:
    """Return a function that tells which of an array's ids are among the `ascending` ones.

    It does what `np.isin` does, without going through the large side again for every batch.
    """
    highest = int(ascending[-1]) if len(ascending) else 0
    if highest > 16 * len(ascending) + (1 << 24):
        return lambda ids: ascending.take(np.searchsorted(ascending, ids), mode="clip") == ids
    table = np.zeros(highest + 2, np.bool_)
    table[ascending] = True
    return lambda ids: table.take(ids, mode="clip") & (ids >= 0)
