"""Starts and stops a Spark session of our own.

PySpark has one JVM for the life of a process. So the first session launches it, later ones use it
again, and it ends when the process does.
"""

import atexit
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any

from pyspark import SparkConf, SparkContext
from pyspark.logger import PySparkLogger
from pyspark.sql import SparkSession

from pmgp_core.engines.options import EngineOptions
from pmgp_core.engines.spark.diagnosis import SPARK_ERRORS
from pmgp_core.engines.spark.jvm.class_archive import ClassArchive
from pmgp_core.engines.spark.jvm.settings import executors_python, session_settings
from pmgp_core.errors import PmgpError
from pmgp_core.runtime import internals
from pmgp_core.runtime.java import find_java_for_spark
from pmgp_core.runtime.leftovers import remove_abandoned, temporary_name
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import say

_SECONDS_TO_ARCHIVE = 120


class OwnSession:
    """A session with our settings. Set `has_searched` once its classes are worth archiving."""

    def __init__(self, options: EngineOptions) -> None:
        self._options = options
        self._session: SparkSession | None = None
        self.has_searched = False

    def start(self) -> SparkSession:
        for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger"):
            # They print each error as JSON, and we explain it anyway.
            PySparkLogger.getLogger(name).disabled = not log.isEnabledFor(logging.DEBUG)
        java, java_home = find_java_for_spark()
        archive = ClassArchive(Path(java))
        temporary = f"-Djava.io.tmpdir={_scratch_folder()}"  # where Spark keeps its shuffles
        settings = session_settings(self._options, [temporary, *archive.java_options()])
        conf, gateway = SparkConf().setAll(list(settings.items())), None
        with tempfile.TemporaryFile("w+", errors="replace") as said:
            output = sys.__stderr__ if log.isEnabledFor(logging.DEBUG) else said
            try:
                if internals.spark_jvm() is None:
                    with _java_home(java_home) if java_home else nullcontext():
                        gateway = internals.launch_spark_jvm(conf, output)
                    atexit.register(self._end_jvm, gateway, archive)
                else:
                    _load_jars(settings.get("spark.jars", ""))
                context = SparkContext(conf=conf, gateway=gateway)
            except SPARK_ERRORS as error:
                said.seek(0)
                lines = [
                    line for line in said if any(w in line.lower() for w in ("error", "exception"))
                ]
                cause = (lines or str(error).splitlines()[:2])[-1].strip()[:400]
                raise PmgpError(
                    say(
                        "Spark did not start on {}: {} [Check --master and --spark-conf|Tell the "
                        "operator, or use --engine local][; --verbose shows Spark's log].",
                        settings["spark.master"],
                        cause,
                    )
                ) from error
            finally:
                # The launch made them the JVM's defaults, which a later session would inherit.
                if gateway:
                    for name in settings:
                        gateway.jvm.System.clearProperty(name)
        context.pythonExec = executors_python(dict(context.getConf().getAll()))
        self._session = SparkSession(context)
        return self._session

    def stop(self) -> None:
        if self._session:
            with suppress(*SPARK_ERRORS, ConnectionError):
                self._session.stop()

    def _end_jvm(self, gateway: Any, archive: ClassArchive) -> None:
        """Let the JVM exit, and keep the class archive that it writes as it does."""
        gateway.shutdown()
        jvm = gateway.proc
        jvm.stdin.close()  # which tells it to exit
        if archive.is_wanted:
            try:
                if self.has_searched:
                    log.info("Saving Java's classes, for a faster start (once)")
                    with suppress(subprocess.TimeoutExpired):
                        jvm.wait(_SECONDS_TO_ARCHIVE)
                    archive.keep(is_whole=jvm.poll() == 0)
            finally:
                jvm.kill()


@cache
def _scratch_folder() -> Path:
    """Create a private folder for the life of the JVM, and clear those that kills have left."""
    folder = Path(tempfile.gettempdir(), temporary_name())
    remove_abandoned(folder.parent)
    folder.mkdir(0o700)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _load_jars(jars: str) -> None:
    """Load jars into a JVM that is running already, since only its launch reads `spark.jars`."""
    jvm = internals.spark_jvm()
    for jar in jars.split(","):
        if jar.startswith("file:"):
            jvm.Thread.currentThread().getContextClassLoader().addURL(jvm.java.net.URL(jar))


@contextmanager
def _java_home(folder: Path) -> Iterator[None]:
    """Set JAVA_HOME for a while. PySpark takes the choice of Java only from the environment."""
    users = os.environ.get("JAVA_HOME")
    os.environ["JAVA_HOME"] = str(folder)
    try:
        yield
    finally:
        del os.environ["JAVA_HOME"]
        os.environ.update({"JAVA_HOME": users} if users else {})
