"""Provides the caller's SparkSession if there is one, and else starts one of our own."""

import re
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from contextvars import copy_context
from dataclasses import replace
from threading import Thread
from typing import TYPE_CHECKING, Self

from pyspark.sql import SparkSession

from pmgp_core.engines.options import EngineOptions
from pmgp_core.engines.spark import blocks, diagnosis
from pmgp_core.engines.spark.diagnosis import SHARD_MEMORY
from pmgp_core.engines.spark.jvm.launch import OwnSession
from pmgp_core.errors import InputError
from pmgp_core.graph.link_rule import MOST_PAIRS, LinkRule
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.runtime import internals
from pmgp_core.runtime.progress import log, stage
from pmgp_core.runtime.words import NamesOf
from pmgp_core.runtime.words.callers import say

if TYPE_CHECKING:  # they load Numba, which the JVM's launch should not wait for
    from pmgp_core.engines.protocol import Engine
    from pmgp_core.engines.spark.engine import SparkEngine
    from pmgp_core.engines.spark.links import Links
    from pmgp_core.engines.spark.resources import Resources
    from pmgp_core.engines.timeline import Timelines

_PARTITIONS = "spark.sql.shuffle.partitions"
_LINKS_PER_PARTITION, _LINKS_WORTH_A_CORE = 2_000_000, 500_000
_MOST_PAIRS_ON_A_CLUSTER = 100 * MOST_PAIRS


class Spark:
    """A session that starts only when asked to. On exit it is stopped, if it is ours."""

    def __init__(self, options: EngineOptions, session: SparkSession | None = None) -> None:
        self.options = options
        self._given = session
        self._own: OwnSession | None = None
        self._starting: Future[SparkSession] | None = None

    def start(self) -> Future[SparkSession]:
        """Start the session in the background, so that other work can go on meanwhile."""
        if self._starting is None:
            self._starting = Future()
            self._given = self._given or SparkSession.getActiveSession()
            Thread(
                target=copy_context().run, args=(self._open, self._starting), daemon=True
            ).start()
        return self._starting

    def wait(self) -> SparkSession:
        """Return the session once it has started."""
        starting = self.start()
        with nullcontext() if starting.done() else stage("Starting Spark"):
            return starting.result()

    @contextmanager
    def session(self) -> Iterator[SparkSession]:
        """Yield the session. Inside, Spark's failures become errors that name their cause."""
        session = self.wait()
        try:
            yield session
        except Exception as error:
            # An interrupt can break Py4J in mid-call, and then hides behind the error that causes.
            if interrupt := _interrupt_behind(error):
                raise interrupt from None
            if isinstance(error, diagnosis.SPARK_ERRORS):
                raise diagnosis.explain(session, error) from error
            raise

    @contextmanager
    def engine(
        self, links: "Links", rule: LinkRule, names_of: NamesOf, node_weights: NodeWeights | None
    ) -> Iterator["Engine | Timelines"]:
        """Make the links under the rule, and yield their engine. Its caches go on exit."""
        from pmgp_core.engines.spark.timelines import SparkTimelines

        with self.resources(links) as resources:
            with stage("Partitioning on Spark"):
                opened: SparkTimelines | SparkEngine = (
                    SparkTimelines.of(links, rule, self.options, resources)
                    if rule.by
                    else self._partitioned(links, rule, names_of, resources)
                )
            yield replace(opened, node_weights=node_weights)
        if self._own:
            self._own.has_searched = True

    @contextmanager
    def resources(self, links: "Links") -> Iterator["Resources"]:
        """Yield the cores, memory and time for work on these links. Its caches go on exit."""
        from pmgp_core.engines.spark.resources import Resources

        session = self.wait()
        at_first, most_cores = diagnosis.cores_of(session), diagnosis.most_cores_of(session)

        def count_cores() -> int:
            return diagnosis.cores_of(session) if most_cores else at_first

        # A cluster grows only while tasks wait, so it must get more tasks than it has cores.
        cores = max(at_first, min(most_cores, links.count // _LINKS_WORTH_A_CORE))
        with ExitStack() as caches:
            limits = _shard_bytes(session), self.options.time_limit
            yield Resources(count_cores, cores, *limits, caches)

    def _partitioned(
        self, links: "Links", rule: LinkRule, names_of: NamesOf, resources: "Resources"
    ) -> "SparkEngine":
        from pmgp_core.engines.spark import bipartite
        from pmgp_core.engines.spark.actions import SparkActions
        from pmgp_core.engines.spark.degree_statistics import in_waves
        from pmgp_core.engines.spark.engine import SparkEngine

        session, actions, owners = self.wait(), None, resources.owners_for(links)
        is_two_sided, weighs, _ = self.options.graph_kind
        if rule.keeps_actions:
            actions = SparkActions.of(links, rule, owners, resources.cached)
        if actions and is_two_sided:
            links = bipartite.only_nodes(actions, links.count)
        elif actions and rule.via:
            most = MOST_PAIRS if diagnosis.is_local(session) else _MOST_PAIRS_ON_A_CLUSTER
            links = bipartite.project(
                actions, links.count, most, resources.owners_for, names_of, weighs=weighs
            )
        else:
            links = links.under(rule, owners, weighs=weighs)
        # For GraphFrames. Spark's 200 partitions are too many or too few for most graphs.
        if self._own and not session.sparkContext.getConf().contains(_PARTITIONS):
            count = in_waves(links.count, _LINKS_PER_PARTITION, resources.wanted_cores)
            session.conf.set(_PARTITIONS, count)
        return replace(SparkEngine.of(links, self.options, resources), actions=actions)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._starting:
            if kind is None or issubclass(kind, Exception):  # an interrupt waits for nothing
                wait([self._starting])
            self._starting.add_done_callback(self._stop)

    def _stop(self, _started: object) -> None:
        if self._own:
            self._own.stop()

    def _open(self, starting: Future[SparkSession]) -> None:
        try:
            session = self._given
            if session is None and internals.has_spark_context():
                session = SparkSession.builder.getOrCreate()
            if session is None:
                self._own = OwnSession(self.options)
                session = self._own.start()
            elif self.options.master or self.options.spark_conf:
                log.warning(
                    say(
                        "A SparkSession is running, so [--master and --spark-conf|the settings "
                        "for Spark] do not apply"
                    )
                )
            if self.options.partitioning.uses_graphframes:
                diagnosis.check_graphframes(session)
            diagnosis.check_cluster(session)
            if self._own and diagnosis.is_local(session):
                _warm_up(session)
            starting.set_result(session)
        except BaseException as error:
            starting.set_exception(error)


def _warm_up(session: SparkSession) -> None:
    """Run an empty shuffle, so that Java's classes and the workers load during an export."""

    def read_all(tables: blocks.Tables) -> list[blocks.TaskResult]:
        return [blocks.TaskResult(None) for _ in tables]  # Spark ends a worker that reads less

    cores = diagnosis.cores_of(session)
    shuffled = blocks.exchange(blocks.step(session.range(cores), read_all), cores)
    with suppress(*diagnosis.SPARK_ERRORS):  # the search will meet the fault, and explain it
        blocks.results(blocks.step(shuffled, read_all))


def _shard_bytes(session: SparkSession) -> int:
    setting = str(session.conf.get(SHARD_MEMORY, "1g"))
    if not (size := re.fullmatch(r"(\d+)([kmgtp]?)b?", setting.strip().lower())):
        raise InputError(f"{SHARD_MEMORY} is {setting!r}. Give a size such as 512m or 2g.")
    return int(size[1]) << 10 * " kmgtp".index(size[2] or " ")


def _interrupt_behind(error: BaseException | None) -> BaseException | None:
    """Return the interrupt that was being handled when this error was raised, if any."""
    while isinstance(error, Exception):
        error = error.__context__
    return error
