"""Finds the Java that runs Spark and the local Neo4j."""

import glob
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from pmgp_core.errors import PmgpError
from pmgp_core.runtime.words.callers import say

# Spark 4.1's Hadoop client calls Subject.getSubject, which fails from Java 23 on.
NEWEST_FOR_SPARK = 22

# Where installers leave a Java that need not be on PATH.
_USUAL_PLACES = (
    "/usr/lib/jvm/*/bin/java",
    "/Library/Java/JavaVirtualMachines/*/Contents/Home/bin/java",
    "/opt/homebrew/opt/openjdk*/bin/java",
    "/usr/local/opt/openjdk*/bin/java",
    "/home/linuxbrew/.linuxbrew/opt/openjdk*/bin/java",
    "${ProgramFiles}/*/*jdk*/bin/java.exe",
    "${ProgramFiles}/*/*jre*/bin/java.exe",
    "${ProgramFiles}/Zulu/*/bin/java.exe",
    "${LOCALAPPDATA}/Programs/*/*jdk*/bin/java.exe",
    "${LOCALAPPDATA}/Programs/*/*jre*/bin/java.exe",
)


def find_java(at_least: int = 17) -> tuple[str, int]:
    """Return the Java command and its major version, or raise PmgpError if none is new enough.

    JAVA_HOME comes before PATH, as it does for Spark. Only without it are the usual places tried.
    """
    home, java = os.environ.get("JAVA_HOME"), _users_java()
    version = _version_of(java) if java else 0
    if java and version >= at_least:
        return java, version
    for other, its_version in () if home else _other_javas():
        if its_version >= at_least:
            return other, its_version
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
        return java, None if java == _users_java() else _home_of(java)
    for other, its_version in _other_javas():
        if 17 <= its_version <= NEWEST_FOR_SPARK:
            return other, _home_of(other)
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


def _users_java() -> str | None:
    """Return the Java that Spark would take by itself."""
    home = os.environ.get("JAVA_HOME")
    return shutil.which("java", path=str(Path(home, "bin")) if home else None)


def _other_javas() -> Iterator[tuple[str, int]]:
    """Yield the Java on PATH and those in the usual places, each with its version."""
    places = map(os.path.expandvars, _USUAL_PLACES)
    found = (java for place in places for java in sorted(glob.glob(place)))  # noqa: PTH207
    for java in filter(None, (shutil.which("java"), *found)):
        yield java, _version_of(java)


def _home_of(java: str) -> Path:
    return Path(java).resolve().parent.parent


def _version_of(java: str) -> int:
    """Return the major version of a Java command, or 0 if it does not run."""
    try:
        said = subprocess.run(
            [java, "-version"], capture_output=True, errors="replace", check=False
        )
    except OSError:
        return 0
    version = re.search(r'version "(?:1\.)?(\d+)', said.stderr + said.stdout)
    return int(version[1]) if version else 0


def _how_to_install(version: int) -> str:
    command = {
        "win32": f"winget install EclipseAdoptium.Temurin.{version}.JRE",
        "darwin": f"brew install openjdk@{version}",
    }.get(sys.platform, f"apt install openjdk-{version}-jre-headless")
    return (
        f"Install Java {version} (`{command}`), and put it on PATH or name its folder in JAVA_HOME."
    )
