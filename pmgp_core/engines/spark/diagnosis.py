"""Checks what a session and its executors need, and says what is missing."""

import re
import sys
import time
from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

from py4j.protocol import Py4JError, Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession

from pmgp_core.errors import InputError, PmgpError, SparkFailedError
from pmgp_core.runtime import internals
from pmgp_core.runtime.words.callers import say

GRAPHFRAMES = "io.graphframes:graphframes-spark4_2.13:0.12.3"
SPARK_ERRORS = (PySparkException, Py4JError)

SHARD_MEMORY = "spark.pmgp.shardMemory"
_PATIENCE = "spark.scheduler.maxRegisteredResourcesWaitingTime"


def cores_of(session: SparkSession) -> int:
    if not _is_connect(session):
        return session.sparkContext.defaultParallelism
    return session.range(1 << 16).selectExpr("spark_partition_id()").distinct().count()


def most_cores_of(session: SparkSession) -> int:
    """Return the cores that the cluster may grow to, or 0 without dynamic allocation."""
    if _is_connect(session) or is_local(session):
        return 0
    setting = session.sparkContext.getConf().get
    if str(setting("spark.dynamicAllocation.enabled")).lower() != "true":
        return 0
    executors = int(setting("spark.dynamicAllocation.maxExecutors") or 2**31)
    return executors * int(setting("spark.executor.cores") or 1)


def check_graphframes(session: SparkSession) -> None:
    if _is_connect(session):
        raise InputError(
            "The article's methods need GraphFrames in a classic session, and this one is of "
            "Spark Connect. Use the default method, exact."
        )
    try:
        classes = internals.spark_jvm().Thread.currentThread().getContextClassLoader()
        classes.loadClass("org.graphframes.GraphFrame")
    except Py4JJavaError:
        raise PmgpError(
            "The article's methods need GraphFrames, which this SparkSession lacks. Start it with "
            f'.config("spark.jars.packages", "{GRAPHFRAMES}"), or use the default method, exact.'
        ) from None


def check_cluster(session: SparkSession) -> None:
    """Check for executors that have our package. Left alone, Spark would wait for ever."""
    if is_local(session):
        return
    if not (_is_connect(session) or most_cores_of(session)):
        _wait_for_an_executor(session)
    if problem := _executor_problem(session):
        raise problem


def read_staged(session: SparkSession, file: str, schema: str) -> DataFrame:
    """Open a staged file. On a cluster, an executor proves at once that it can read it."""
    try:
        # Spark reads a path as a pattern.
        staged = session.read.schema(schema).parquet(re.sub(r"[\\*?{}\[\]]", r"\\\g<0>", file))
        if not is_local(session):
            staged.count()
    except SPARK_ERRORS as error:
        raise PmgpError(
            say(
                "Spark cannot read {}: {} [Give --staging a URI that the driver and every "
                "executor can reach, such as a shared mount, HDFS or S3|Tell the operator, or use "
                "--engine local].",
                file,
                cause_of(error),
            )
        ) from error
    return staged


def explain(session: SparkSession, error: Exception) -> PmgpError:
    """Turn a failure of Spark into an error that names its cause."""
    return _executor_problem(session) or SparkFailedError(
        say(
            "Spark failed: {} If it ran out of memory, [raise spark.driver.memory or "
            "spark.executor.memory with --spark-conf|narrow the graph or tell the operator].[ "
            "--verbose shows Spark's log.]",
            cause_of(error),
        )
    )


def _is_connect(session: SparkSession) -> bool:
    return not hasattr(session, "sparkContext")


def is_local(session: SparkSession) -> bool:
    return not _is_connect(session) and str(session.sparkContext.master).startswith("local")


def _wait_for_an_executor(session: SparkSession) -> None:
    context = session.sparkContext
    scala = internals.scala_context(context)
    patience = scala.getConf().getTimeAsSeconds(_PATIENCE, "60s")
    deadline = time.monotonic() + patience
    while scala.getExecutorMemoryStatus().size() < 2:  # the driver counts as one
        if time.monotonic() > deadline or scala.isStopped():
            raise PmgpError(
                f"{context.master} gave us no executor in {patience} s. Check that the master is "
                "up, that its workers have free cores and spark.executor.memory to spare, and "
                f"that they can reach this machine. To wait longer, set {_PATIENCE}."
            )
        time.sleep(0.2)


def _executor_problem(session: SparkSession) -> PmgpError | None:
    """Return an error if the executors lack Python or this version of pmgp."""
    if is_local(session) and session.sparkContext.pythonExec == sys.executable:
        return None
    ours = version("pmgp")

    # Nested, so that it travels by value to executors that may not have our package.
    def installed(_batches: object) -> Iterator[Any]:
        from importlib.metadata import distributions

        import pyarrow

        theirs = next((found.version for found in distributions(name="pmgp")), "no pmgp")
        yield pyarrow.record_batch({"version": [theirs]})

    try:
        probe = session.range(cores_of(session)).mapInArrow(installed, "version string")
        found = {theirs for (theirs,) in probe.collect()}
    except (*SPARK_ERRORS, ConnectionError) as error:
        if not re.search("Python|Cannot run program", str(error)):
            return None
        found = {f"no working Python ({cause_of(error)})"}
    if found == {ours}:
        return None
    place = "" if _is_connect(session) else f" at {session.sparkContext.pythonExec}"
    return PmgpError(
        f"Spark's executors need pmgp {ours}, but have {', '.join(sorted(found - {ours}))}{place}. "
        "Install it on every worker, and name that Python in PYSPARK_PYTHON."
    )


def cause_of(error: Exception) -> str:
    """Return the one line of a Java or Python trace that says the most."""
    java = getattr(error, "java_exception", None)
    while java is not None and java.getCause() is not None:
        java = java.getCause()
    lines = [line for line in str(error if java is None else java).splitlines() if line.strip()]
    traced = any(line.startswith("Traceback") for line in lines)
    return (lines or [type(error).__name__])[-1 if traced else 0].strip()[:400].rstrip(".") + "."
