"""A Spark session of our own: the life of its JVM."""

import logging
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from threading import Thread
from typing import Any

import psutil
import pyarrow.parquet
from py4j.protocol import Py4JError
from pyspark import SparkConf, SparkContext
from pyspark.java_gateway import launch_gateway
from pyspark.logger import PySparkLogger
from pyspark.sql import SparkSession

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.class_archive import ClassArchive
from pmgp_core.engines.spark.diagnosis import SPARK_ERRORS, cores_of, is_local, read_staged
from pmgp_core.engines.spark.settings import executors_python, session_settings
from pmgp_core.errors import PmgpError
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.java import find_java_for_spark
from pmgp_core.runtime.processes import end_process
from pmgp_core.runtime.progress import log, stage

_SECONDS_TO_ARCHIVE = 120


class OwnSession:
    def __init__(self, options: SearchOptions) -> None:
        self._options = options
        self._gateway: Any = None
        self._archive: ClassArchive | None = None
        self._scratch = tempfile.mkdtemp(prefix="pmgp-spark-")

    def start(self) -> SparkSession:
        for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger"):
            # They print each error as JSON, and we explain it anyway.
            PySparkLogger.getLogger(name).disabled = not log.isEnabledFor(logging.DEBUG)
        java, java_home = find_java_for_spark()
        self._archive = ClassArchive(Path(java))
        # With a folder of its own for all its files, the JVM need not be asked to tidy up.
        java_options = [*self._archive.java_options(), f"-Djava.io.tmpdir={self._scratch}"]
        settings = session_settings(self._options, java_options)
        conf = SparkConf().setAll(list(settings.items()))
        with tempfile.TemporaryFile("w+", errors="replace") as said:
            output = sys.__stderr__ if log.isEnabledFor(logging.DEBUG) else said
            try:
                if SparkContext._gateway is None:
                    pipes = {"stdout": output, "stderr": subprocess.STDOUT}
                    with _java_home(java_home) if java_home else nullcontext():
                        self._gateway = launch_gateway(conf, pipes)  # type: ignore[no-untyped-call]
                else:
                    _load_jars(settings.get("spark.jars", ""))
                context = SparkContext(conf=conf, gateway=self._gateway)
                context.pythonExec = executors_python(dict(context.getConf().getAll()))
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

    def rehearse(self, session: SparkSession) -> None:
        """First jobs load Java's classes and start Python's workers: start-up, and not search."""
        cores = cores_of(session)
        shards = session.range(cores, numPartitions=cores).selectExpr("int(id) AS shard")
        # Spark ends a worker that leaves some of its input unread.
        read = blocks.step(blocks.exchange(shards, cores), lambda tables: [{} for _ in tables])
        meanwhile = Thread(target=self._read_a_sample, args=(session,), daemon=True)
        meanwhile.start()
        with suppress(*SPARK_ERRORS):  # the search will meet the same fault, and explain it
            blocks.notes(read)
        meanwhile.join()

    def end(self, *, is_interrupted: bool, has_searched: bool) -> None:
        context = SparkContext._active_spark_context
        archive = self._archive if has_searched and not is_interrupted else None
        archive = archive if archive and archive.is_wanted and self._gateway else None
        is_tidy = context is None or bool(
            self._gateway and not archive and self._leaves_nothing(context)
        )
        if context and not (is_tidy or is_interrupted):
            with suppress(*SPARK_ERRORS, ConnectionError):
                SparkSession(context).stop()
        if self._gateway is not None:
            self._end_jvm(archive, patience=0 if is_tidy else 3)
        else:
            # While it is still being launched there is no gateway yet, only our child process.
            for child in psutil.Process().children():
                with suppress(psutil.Error):
                    if any(self._scratch in argument for argument in child.cmdline()):
                        end_process(child.pid, patience=0)
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _read_a_sample(self, session: SparkSession) -> None:
        """As a run reads its links. So the archive suits a run, whichever command made it."""
        with suppress(Exception):  # an interrupt may end the JVM at any step
            if is_local(session):
                file = Path(self._scratch, "sample.parquet")
                pyarrow.parquet.write_table(pyarrow.table({"block": [b""]}), file)
                sample = read_staged(session, str(file), "block binary").persist()
                sample.toArrow()
                sample.unpersist()

    def _leaves_nothing(self, context: SparkContext) -> bool:
        """Whether killing the JVM would leave no executor, no file and no unfinished log."""
        with suppress(*SPARK_ERRORS, ConnectionError, AttributeError):
            logs = context._conf.get("spark.eventLog.enabled") == "true"
            in_scratch = self._scratch in context._temp_dir
            return str(context.master).startswith("local") and in_scratch and not logs
        return False

    def _end_jvm(self, archive: ClassArchive | None, patience: float) -> None:
        # Otherwise Py4J would go on telling the dead JVM of each object that Python collects.
        self._gateway._gateway_client.is_connected = False
        jvm, context = self._gateway.proc, SparkContext._active_spark_context
        if server := getattr(context, "_accumulatorServer", None):
            server.handle_error = lambda *_: None  # or it prints a trace when the JVM goes
            Thread(target=server.shutdown, daemon=True).start()  # which takes half a second
        try:
            if archive:
                with stage("Saving Java's classes, for a faster start (once)"):
                    jvm.stdin.close()  # which tells it to exit
                    with suppress(subprocess.TimeoutExpired):
                        jvm.wait(_SECONDS_TO_ARCHIVE)
                archive.keep(is_whole=jvm.poll() == 0)
        finally:
            if jvm.poll() is None:
                end_process(jvm.pid, patience=patience)
            jvm.stdin.close()
            with suppress(Py4JError):
                self._gateway.close()
            # PySpark expects one JVM per process. Forget this one, so that another can start.
            SparkContext._gateway = SparkContext._jvm = SparkContext._active_spark_context = None
            SparkSession._instantiatedSession = SparkSession._activeSession = None


def _load_jars(jars: str) -> None:
    """Into a JVM that an earlier session left running. Only its launch reads `spark.jars`."""
    jvm: Any = SparkContext._jvm
    for jar in jars.split(","):
        if jar.startswith("file:"):
            jvm.Thread.currentThread().getContextClassLoader().addURL(jvm.java.net.URL(jar))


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
