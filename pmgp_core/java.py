"""Finds the Java that runs Spark and the local Neo4j."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from pmgp_core.errors import PmgpError


def find_java(at_least: int = 17) -> tuple[str, int]:
    """The command and its major version. JAVA_HOME comes before PATH, as it does for Spark."""
    remedy = (
        f"Install Java {at_least} or later (`apt install openjdk-{at_least}-jre-headless`, "
        f"`brew install openjdk@{at_least}`), and put it on PATH or name its folder in JAVA_HOME."
    )
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=str(Path(home, "bin")) if home else None)
    if java is None:
        raise PmgpError(
            f"There is no Java {f'in JAVA_HOME ({home})' if home else 'on PATH'}. {remedy}"
        )
    try:
        said = subprocess.run([java, "-version"], capture_output=True, text=True, check=False)
    except OSError as error:
        raise PmgpError(f"{java} does not run ({error.strerror}). {remedy}") from None
    version = re.search(r'version "(?:1\.)?(\d+)', said.stderr + said.stdout)
    if version is None:
        raise PmgpError(f"{java} does not run. {remedy}")
    if int(version[1]) < at_least:
        raise PmgpError(f"{java} is Java {version[1]}, which is too old. {remedy}")
    return java, int(version[1])
