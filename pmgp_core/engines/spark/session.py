"""The caller's SparkSession if there is one, or else our own, started in the background."""

import logging
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import copy_context
from pathlib import Path
from threading import Thread
from types import TracebackType
from typing import Any, Self

import psutil
from py4j.protocol import Py4JError
from pyspark import SparkConf, SparkContext
from pyspark.java_gateway import launch_gateway
from pyspark.sql import DataFrame, SparkSession

from pmgp_core.engines.spark.diagnosis import (
    SPARK_ERRORS,
    check_cluster,
    check_graphframes,
    explain,
)
from pmgp_core.engines.spark.driver import SparkEngine, spark_engine
from pmgp_core.errors import PmgpError
from pmgp_core.options import LinkRule, SearchOptions
from pmgp_core.runtime.jars import fetch_jars
from pmgp_core.runtime.java import find_java_for_spark
from pmgp_core.runtime.processes import end_process
from pmgp_core.runtime.progress import log, stage
from pmgp_core.search.threads import available_cores

GRAPHFRAMES = "io.graphframes:graphframes-spark4_2.13:0.12.3"

_PARTITIONS = "spark.sql.shuffle.partitions"
_LINKS_PER_PARTITION = 2_000_000
_SMALL_GRAPH = 500_000


def graphframes_jars() -> list[str]:
    """Spark brings their other dependencies itself."""
    jars = fetch_jars(GRAPHFRAMES, "GraphFrames")
    return [jar.as_uri() for jar in jars if jar.name.startswith("graphframes")]


def session_settings(options: SearchOptions, most_links: float = math.inf) -> dict[str, str]:
    cores = options.threads or available_cores()
    master = options.master or f"local[{cores}]"
    settings = {
        "spark.master": master,
        "spark.app.name": "pmgp",
        "spark.jars": ",".join(graphframes_jars()),
        "spark.driver.memory": f"{min(8192, max(1024, psutil.virtual_memory().total >> 22))}m",
        "spark.driver.defaultJavaOptions": "-XX:+UseParallelGC",
        "spark.sql.inMemoryColumnarStorage.compressed": "false",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        # Otherwise a small table of links is copied into every query plan.
        "spark.sql.execution.arrow.localRelationThreshold": "0",
        # Spark sorts instead of hashing once collect_list has seen more nodes than this.
        "spark.sql.objectHashAggregate.sortBased.fallbackThreshold": "2000000",
    }
    if most_links <= _SMALL_GRAPH:
        # The job ends before Java's optimising compiler, or planning again, could pay off.
        settings["spark.driver.defaultJavaOptions"] += " -XX:TieredStopAtLevel=1"
        settings["spark.sql.adaptive.enabled"] = "false"
    if master.startswith(("local", "spark://127.0.0.1:", "spark://localhost:")):
        settings |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    return settings | dict(setting.split("=", 1) for setting in options.spark_conf)


@contextmanager
def _java_home(folder: Path) -> Iterator[None]:
    """PySpark takes the choice of Java only from this process's environment."""
    users = os.environ.get("JAVA_HOME")
    os.environ["JAVA_HOME"] = str(folder)
    try:
        yield
    finally:
        del os.environ["JAVA_HOME"]
        os.environ.update({"JAVA_HOME": users} if users else {})


def _interrupt_behind(error: BaseException | None) -> BaseException | None:
    while isinstance(error, Exception):
        error = error.__context__
    return error


class Spark:
    """Starts nothing until asked. On exit, ends the JVM if it is ours."""

    def __init__(self, options: SearchOptions, session: SparkSession | None = None) -> None:
        self.options = options
        self.is_ours = False
        self._given = session
        self._starting: Future[SparkSession] | None = None
        self._gateway: Any = None
        self._most_links = math.inf

    def start(self, most_links: float = math.inf) -> None:
        """Returns at once, so that other work can go on meanwhile."""
        if self._starting is None:
            self._most_links = most_links
            self._starting = Future()
            self._given = self._given or SparkSession.getActiveSession()
            Thread(
                target=copy_context().run, args=(self._open, self._starting), daemon=True
            ).start()

    @contextmanager
    def session(self) -> Iterator[SparkSession]:
        """Inside, Spark's failures become errors that name their cause."""
        self.start()
        assert self._starting is not None
        with stage("Starting Spark"):
            session = self._starting.result()
        try:
            yield session
        except Exception as error:
            # An interrupt can break Py4J in mid-call, and then hides behind the error that causes.
            if interrupt := _interrupt_behind(error):
                raise interrupt from None
            if isinstance(error, SPARK_ERRORS):
                raise explain(session, error) from error
            raise

    def engine(
        self,
        links: DataFrame,
        nodes: DataFrame,
        link_count: int,
        rule: LinkRule,
        name_of: Callable[[int], str],
    ) -> AbstractContextManager[SparkEngine]:
        context = links.sparkSession.sparkContext
        # Spark's 200 partitions are too many or too few for most graphs.
        if self.is_ours and not context.getConf().contains(_PARTITIONS):
            cores = context.defaultParallelism
            waves = max(1, -(-link_count // (_LINKS_PER_PARTITION * cores)))
            links.sparkSession.conf.set(_PARTITIONS, waves * cores)
        return spark_engine(links, nodes, self.options, mutual=rule.mutual, name_of=name_of)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _error: object, _trace: TracebackType | None
    ) -> None:
        if self._starting is None:
            return
        if kind is None or issubclass(kind, Exception):
            self._starting.exception()
        if not self.is_ours:
            return
        context = SparkContext._active_spark_context
        if context is not None and (kind is None or issubclass(kind, Exception)):
            with suppress(*SPARK_ERRORS, ConnectionError):
                SparkSession(context).stop()
        self._end_jvm()

    def _open(self, starting: "Future[SparkSession]") -> None:
        try:
            if self._given is None and SparkContext._active_spark_context is not None:
                self._given = SparkSession.builder.getOrCreate()
            if self._given and (self.options.master or self.options.spark_conf):
                log.warning("A SparkSession is running, so --master and --spark-conf do not apply")
            session = self._given or self._start_our_own()
            check_graphframes(session, GRAPHFRAMES)
            check_cluster(session)
            starting.set_result(session)
        except BaseException as error:
            starting.set_exception(error)

    def _start_our_own(self) -> SparkSession:
        java_home = find_java_for_spark()
        settings = session_settings(self.options, self._most_links)
        conf = SparkConf(loadDefaults=False).setAll(list(settings.items()))
        self.is_ours = True
        with tempfile.TemporaryFile("w+", errors="replace") as said:
            output = sys.__stderr__ if log.isEnabledFor(logging.DEBUG) else said
            try:
                if SparkContext._gateway is None:
                    pipes = {"stdout": output, "stderr": subprocess.STDOUT}
                    with _java_home(java_home) if java_home else nullcontext():
                        self._gateway = launch_gateway(conf, pipes)  # type: ignore[no-untyped-call]
                context = SparkContext(conf=conf, gateway=self._gateway)
                python = settings.get("spark.pyspark.python") or os.environ.get("PYSPARK_PYTHON")
                context.pythonExec = python or sys.executable
                return SparkSession(context)
            except SPARK_ERRORS as error:
                said.seek(0)
                lines = [
                    line for line in said if any(w in line.lower() for w in ("error", "exception"))
                ]
                cause = (lines or str(error).splitlines()[:2])[-1].strip()[:400]
                raise PmgpError(
                    f"Spark did not start on {settings['spark.master']}: {cause} Check --master "
                    "and --spark-conf; --verbose shows Spark's log."
                ) from error

    def _end_jvm(self) -> None:
        # While it is still being launched there is no gateway yet, only our child process.
        if self._gateway is None:
            for child in psutil.Process().children():
                with suppress(psutil.Error):
                    if "spark.app.name=pmgp" in child.cmdline():
                        end_process(child.pid, patience=0)
            return
        # Otherwise Py4J would go on telling the dead JVM of each object that Python collects.
        self._gateway._gateway_client.is_connected = False
        end_process(self._gateway.proc.pid, patience=3)
        self._gateway.proc.stdin.close()
        with suppress(Py4JError):
            self._gateway.close()
        # PySpark expects one JVM per process. Forgetting this one lets a later search start anew.
        SparkContext._gateway = SparkContext._jvm = SparkContext._active_spark_context = None
        SparkSession._instantiatedSession = SparkSession._activeSession = None
