"""The caller's SparkSession if there is one, or else our own, started in the background."""

import re
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from dataclasses import replace
from threading import Thread
from types import TracebackType
from typing import TYPE_CHECKING, Self

from pyspark import SparkContext
from pyspark.sql import SparkSession

from pmgp_core.engines.spark.diagnosis import (
    SPARK_ERRORS,
    check_cluster,
    check_graphframes,
    cores_of,
    explain,
    is_local,
)
from pmgp_core.engines.spark.launch import OwnSession
from pmgp_core.errors import InputError
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.sharing import MOST_PAIRS, MOST_PAIRS_ON_A_CLUSTER, of_pairs, refuse_too_many
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.progress import log, stage

if TYPE_CHECKING:  # they load Numba, which the JVM's launch should not wait for
    from pmgp_core.engines.spark.driver import SparkEngine
    from pmgp_core.engines.spark.links import Links

SHARD_MEMORY = "spark.pmgp.shardMemory"

_PARTITIONS = "spark.sql.shuffle.partitions"
_LINKS_PER_PARTITION = 2_000_000


class Spark:
    """Starts nothing until asked. On exit, ends the JVM if it is ours."""

    def __init__(self, options: SearchOptions, session: SparkSession | None = None) -> None:
        self.options = options
        self._given = session
        self._own: OwnSession | None = None
        self._starting: Future[SparkSession] | None = None
        self._has_searched = False

    def start(self) -> None:
        """Returns at once, so that other work can go on meanwhile."""
        if self._starting is None:
            self._starting = Future()
            self._given = self._given or SparkSession.getActiveSession()
            Thread(
                target=copy_context().run, args=(self._open, self._starting), daemon=True
            ).start()

    def wait(self) -> SparkSession:
        self.start()
        assert self._starting is not None
        if self._starting.done():
            return self._starting.result()
        with stage("Starting Spark"):
            return self._starting.result()

    @contextmanager
    def session(self) -> Iterator[SparkSession]:
        """Inside, Spark's failures become errors that name their cause."""
        session = self.wait()
        try:
            yield session
        except Exception as error:
            # An interrupt can break Py4J in mid-call, and then hides behind the error that causes.
            if interrupt := _interrupt_behind(error):
                raise interrupt from None
            if isinstance(error, SPARK_ERRORS):
                raise explain(session, error) from error
            raise

    @contextmanager
    def engine(
        self, links: "Links", rule: LinkRule, name_of: Callable[[int], str]
    ) -> Iterator["SparkEngine"]:
        from pmgp_core.engines.spark.census import in_waves
        from pmgp_core.engines.spark.driver import Means, SparkEngine
        from pmgp_core.engines.spark.things import SparkSharing

        session = self.wait()
        cores = cores_of(session)
        with ExitStack() as caches:
            means, sharing = (
                Means(cores, _shard_bytes(session), self.options.time_limit, caches),
                None,
            )
            with stage("Partitioning on Spark"):
                if rule.via:
                    sharing = SparkSharing.of(links, rule, means.owners_for(links), means.cached)
                    most = MOST_PAIRS if is_local(session) else MOST_PAIRS_ON_A_CLUSTER
                    refuse_too_many(sharing.forecasts, most, name_of)
                    links, rule = sharing.pairs(), of_pairs(rule)
                # For GraphFrames. Spark's 200 partitions are too many or too few for most graphs.
                if self._own and not session.sparkContext.getConf().contains(_PARTITIONS):
                    session.conf.set(
                        _PARTITIONS, in_waves(links.count, _LINKS_PER_PARTITION, cores)
                    )
                links = links.under(rule, means.owners_for(links))
                engine = replace(
                    SparkEngine.of(links, self.options, name_of, means), sharing=sharing
                )
            yield engine
        self._has_searched = True

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _error: object, _trace: TracebackType | None
    ) -> None:
        is_interrupted = kind is not None and not issubclass(kind, Exception)
        if self._starting and not is_interrupted:
            self._starting.exception()
        if self._own:
            self._own.end(is_interrupted=is_interrupted, has_searched=self._has_searched)

    def _open(self, starting: "Future[SparkSession]") -> None:
        try:
            session = self._given
            if session is None and SparkContext._active_spark_context is not None:
                session = SparkSession.builder.getOrCreate()
            if session is None:
                self._own = OwnSession(self.options)
                session = self._own.start()
            elif self.options.master or self.options.spark_conf:
                log.warning("A SparkSession is running, so --master and --spark-conf do not apply")
            if self.options.method != "exact":
                check_graphframes(session)
            check_cluster(session)
            if self._own:
                self._own.rehearse(session)
            starting.set_result(session)
        except BaseException as error:
            starting.set_exception(error)


def _shard_bytes(session: SparkSession) -> int:
    setting = str(session.conf.get(SHARD_MEMORY, "1g"))
    if not (size := re.fullmatch(r"(\d+)([kmgtp]?)b?", setting.strip().lower())):
        raise InputError(f"{SHARD_MEMORY} is {setting!r}. Give a size such as 512m or 2g.")
    return int(size[1]) << 10 * " kmgtp".index(size[2] or " ")


def _interrupt_behind(error: BaseException | None) -> BaseException | None:
    while isinstance(error, Exception):
        error = error.__context__
    return error
