"""The settings of a session of our own. The user's win, and lists are merged."""

import os
import re
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path

import psutil
import pyspark

from pmgp_core.engines.options import EngineOptions
from pmgp_core.engines.spark.diagnosis import GRAPHFRAMES
from pmgp_core.runtime.jars import fetch_jars
from pmgp_core.runtime.processes import available_cores

_JAVA_OPTIONS = "spark.driver.defaultJavaOptions"
_LISTS = {"spark.jars": ",", _JAVA_OPTIONS: " "}


def session_settings(options: EngineOptions, java_options: list[str]) -> dict[str, str]:
    """Return the settings to launch with.

    They show in the process list, so those in Spark's own file are left for it to read.
    """
    given, filed = dict(setting.split("=", 1) for setting in options.spark_conf), _defaults_file()
    if master := options.master or (options.threads and f"local[{options.threads}]"):
        given.setdefault("spark.master", master)
    users = filed | given
    ours = _our_settings(options, users, java_options)
    merged = {
        name: separator.join(filter(None, (ours[name], users.get(name))))
        for name, separator in _LISTS.items()
        if name in ours
    }
    unfiled = {name: value for name, value in ours.items() if name not in filed}
    return unfiled | given | merged | {"spark.master": ours["spark.master"]}


def _our_settings(
    options: EngineOptions, users: dict[str, str], java_options: list[str]
) -> dict[str, str]:
    master = users.get("spark.master") or f"local[{available_cores()}]"
    theirs = users.get(_JAVA_OPTIONS, "") + users.get("spark.driver.extraJavaOptions", "")
    # Java does not start with two collectors.
    java_options = java_options + ["-XX:+UseParallelGC"] * (not re.search(r"\+Use\w+GC\b", theirs))
    settings = {
        "spark.master": master,
        "spark.app.name": "pmgp",
        "spark.driver.memory": f"{min(8192, max(1024, psutil.virtual_memory().total >> 22))}m",
        "spark.sql.inMemoryColumnarStorage.compressed": "false",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        # Otherwise a small table of links is copied into every query plan.
        "spark.sql.execution.arrow.localRelationThreshold": "0",
    }
    if not options.partitioning.uses_graphframes:
        # Java only hands blocks on. Optimising, generating code and planning again would not pay.
        # The first alone would shrink the code cache to 48 MB.
        java_options += ["-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=240m"]
        settings |= {"spark.sql.adaptive.enabled": "false", "spark.sql.codegen.wholeStage": "false"}
        settings["spark.sql.codegen.factoryMode"] = "NO_CODEGEN"
        # A block at a time. A batch of many is copied again each time it outgrows its room.
        settings["spark.sql.execution.arrow.maxBytesPerBatch"] = "1m"
    else:
        jars = [jar for jar in fetch_jars(GRAPHFRAMES, "GraphFrames") if "graphframes" in jar.name]
        settings["spark.jars"] = ",".join(jar.as_uri() for jar in jars)  # Spark has the others
        # Spark sorts instead of hashing once collect_list has seen more nodes than this.
        settings["spark.sql.objectHashAggregate.sortBased.fallbackThreshold"] = "2000000"
    if master.startswith(("local", "spark://127.0.0.1:", "spark://localhost:")):
        settings |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    if master.startswith("local"):
        settings |= {"spark.shuffle.compress": "false", "spark.shuffle.checksum.enabled": "false"}
        if executors_python(users) == sys.executable:
            settings["spark.python.daemon.module"] = "pmgp_core.engines.spark.jvm.daemon"
    return settings | {_JAVA_OPTIONS: shlex.join(java_options)}


def executors_python(settings: Mapping[str, str]) -> str:
    return (
        settings.get("spark.pyspark.python") or os.environ.get("PYSPARK_PYTHON") or sys.executable
    )


def spark_home() -> Path:
    return Path(os.environ.get("SPARK_HOME") or Path(pyspark.__file__).parent)


def _defaults_file() -> dict[str, str]:
    """Read the user's `spark-defaults.conf`, if there is one."""
    folder = os.environ.get("SPARK_CONF_DIR") or spark_home() / "conf"
    try:
        text = Path(folder, "spark-defaults.conf").read_text("utf-8", "replace")
    except OSError:
        return {}
    lines = re.sub(r"\\\n[ \t]*", "", re.sub(r"(?m)^[ \t]*[#!].*", "", text))
    settings = re.findall(r"(?m)^[ \t]*([^\s=:]+)[ \t]*[=:]?(.*)", lines)
    return {name: re.sub(r"\\(.)", r"\1", value.strip()) for name, value in settings}
