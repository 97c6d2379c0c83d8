"""The cores, memory, time and caches of one search on Spark."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from pyspark.sql import DataFrame

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.degree_statistics import in_waves
from pmgp_core.engines.spark.diagnosis import SHARD_MEMORY
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.tasks import ShardResult
from pmgp_core.errors import PmgpError, require
from pmgp_core.kernel.threads import NEVER, Deadline
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words import counted
from pmgp_core.runtime.words.callers import say

_BYTES_PER_ENTRY = 64  # of a list, through all its copies from Spark's rows to the kernel


@dataclass
class Resources:
    """The cores, memory, time and caches that an engine shares with those made from it."""

    count_cores: Callable[[], int]  # which changes under dynamic allocation
    wanted_cores: int  # the work is cut for so many
    shard_bytes: int
    seconds_left: float | None  # of searching on the executors
    caches: ExitStack
    deadline: Deadline = NEVER  # by the wall clock, which runs once searches are repeated

    @property
    def entries_per_shard(self) -> int:
        return max(1, self.shard_bytes // _BYTES_PER_ENTRY)

    @property
    def left(self) -> float | None:
        return self.seconds_left and min(self.seconds_left, self.deadline.left)

    def owners_for(self, links: Links) -> int:
        """Return how many partitions to shuffle these links into."""
        return in_waves(2 * links.count, self.entries_per_shard, self.wanted_cores)

    def check_fits(self, entries: int, what: str) -> None:
        """Refuse work that cannot be split, if it is too large for one task."""
        needed = -(-entries * _BYTES_PER_ENTRY >> 20)
        require(
            entries <= self.entries_per_shard,
            say(
                "{} must fit one task, and one needs about {:,} MiB. [Raise {} and the executors' "
                "memory with --spark-conf, narrow|Narrow] the graph, or use --engine local.",
                what,
                needed,
                SHARD_MEMORY,
            ),
        )

    def results(self, frame: DataFrame) -> list[Any]:
        """Run the shards' tasks, count their time, and return their values or raise their error."""
        results: list[ShardResult] = blocks.results(frame)
        executors = counted(len({result.executor for result in results}), "executor")
        log.info("Searched %s on %s", counted(len(results), "shard"), executors)
        if self.seconds_left is not None:
            took = [result.seconds for result in results]
            spent = max(0, sum(took) / self.count_cores(), *took)
            self.seconds_left = max(0, self.seconds_left - spent)
        for result in results:
            if isinstance(result.value, PmgpError):
                raise result.value
        return [result.value for result in results]

    def cached(self, frame: DataFrame) -> DataFrame:
        """Persist a frame until the engine is closed."""
        self.caches.callback(frame.unpersist)
        return frame.persist()
