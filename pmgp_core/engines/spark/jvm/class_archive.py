"""A class-data archive of Spark's JVM, which then starts in about half the time.

Java writes it as the first JVM exits. An archive that does not fit is ignored in silence.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from pmgp_core.engines.spark.jvm.settings import spark_home
from pmgp_core.runtime import folders

_KEPT = 3  # one for each Java and each install of Spark in use; some 150 MB apiece


class ClassArchive:
    """The archive for one Java and one install of Spark. It `is_wanted` until it exists."""

    def __init__(self, java: Path) -> None:
        # Java accepts an archive only while it and every jar are the very files that made it.
        files = [java.resolve(), *sorted(spark_home().glob("jars/spark-core*"))]
        facts = [os.environ.get("SPARK_CONF_DIR"), *((f, f.stat().st_mtime) for f in files)]
        name = hashlib.sha256(repr(facts).encode()).hexdigest()[:16]
        self._file = folders.cache() / "classes" / f"{name}.jsa"
        self._draft = self._file.with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            self._file.parent.mkdir(parents=True, exist_ok=True)
        self.is_wanted = not self._file.exists() and os.access(self._file.parent, os.W_OK)

    def java_options(self) -> list[str]:
        """Return the options that make Java write the archive, or use it."""
        if self.is_wanted:
            return [f"-XX:ArchiveClassesAtExit={self._draft}", "-Xlog:cds*=off"]
        with suppress(OSError):
            if self._file.stat().st_size:
                return [f"-XX:SharedArchiveFile={self._file}", "-Xlog:cds*=off"]
        return []

    def keep(self, *, is_whole: bool) -> None:
        """Keep what the ended JVM wrote. An empty archive stands for one that it cannot make."""
        with suppress(OSError):
            if not is_whole:
                self._draft.unlink(missing_ok=True)
            self._draft.touch()
            self._draft.replace(self._file)
            by_age = sorted(self._file.parent.iterdir(), key=lambda file: -file.stat().st_mtime)
            for old in by_age[_KEPT:]:
                old.unlink()
