"""Finds the Java that runs Spark and the local Neo4j."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from pmgp_core.errors import PmgpError
from pmgp_core.runtime.words.callers import say

# Spark 4.1's Hadoop client calls Subject.getSubject, which fails from Java 23 on.
NEWEST_FOR_SPARK = 22

_USUAL_PLACES = (
    "usr/lib/jvm/*/bin/java",
    "Library/Java/JavaVirtualMachines/*/Contents/Home/bin/java",
)


def find_java(at_least: int = 17) -> tuple[str, int]:
    """Return the Java command and its major version, or raise PmgpError if none is new enough.

    JAVA_HOME comes before PATH, as it does for Spark.
    """
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=str(Path(home, "bin")) if home else None)
    version = _version_of(java) if java else 0
    if java and version >= at_least:
        return java, version
    if java is None:
        problem = f"There is no Java {f'in JAVA_HOME ({home})' if home else 'on PATH'}"
    else:
        problem = (
            f"{java} is Java {version}, which is too old" if version else f"{java} does not run"
        )
    raise PmgpError(f"{problem}. {_how_to_install(at_least)}")


def find_java_for_spark() -> tuple[str, Path | None]:
    """Return a Java command that can run Spark, and the JAVA_HOME to set for it, if any.

    If the user's Java is too new, this looks for an older one in the usual places.
    """
    java, version = find_java()
    if version <= NEWEST_FOR_SPARK:
        return java, None
    others = (str(found) for place in _USUAL_PLACES for found in sorted(Path("/").glob(place)))
    for other in filter(None, (shutil.which("java"), *others)):
        if 17 <= _version_of(other) <= NEWEST_FOR_SPARK:
            return other, Path(other).resolve().parent.parent
    raise PmgpError(
        say(
            "{} is Java {}, and Spark runs only on 17 to {}. {} Or search without Spark, by "
            "--engine local.",
            java,
            version,
            NEWEST_FOR_SPARK,
            _how_to_install(21),
        )
    )


def _version_of(java: str) -> int:
    """Return the major version of a Java command, or 0 if it does not run."""
    try:
        said = subprocess.run([java, "-version"], capture_output=True, text=True, check=False)
    except OSError:
        return 0
    version = re.search(r'version "(?:1\.)?(\d+)', said.stderr + said.stdout)
    return int(version[1]) if version else 0


def _how_to_install(version: int) -> str:
    return (
        f"Install Java {version} (`apt install openjdk-{version}-jre-headless`, "
        f"`brew install openjdk@{version}`), and put it on PATH or name its folder in JAVA_HOME."
    )
