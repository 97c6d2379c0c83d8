"""Fetches jars from Maven repositories, once per user. No Maven need be installed."""

import os
import shutil
from pathlib import Path

from filelock import FileLock

from pmgp_core.errors import PmgpError
from pmgp_core.runtime import folders
from pmgp_core.runtime.leftovers import remove_abandoned, temporary_name
from pmgp_core.runtime.progress import Stage, stage


def cached_jars(coordinate: str) -> list[Path]:
    """Return the jars that `fetch_jars` has stored for a coordinate: all of them, or none."""
    return sorted(_folder(coordinate).glob("*.jar"))


def fetch_jars(coordinate: str, title: str) -> list[Path]:
    """Return the jar at GROUP:ARTIFACT:VERSION and its dependencies, downloading them if need be.

    A download that was cut off keeps the files that had arrived. `title` names the jar in messages.
    """
    folder = _folder(coordinate)
    if not cached_jars(coordinate):
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with stage(f"Downloading {title} (once)") as progress, FileLock(f"{folder}.lock"):
                if not cached_jars(coordinate):
                    _download(coordinate, folder, progress)
        except (OSError, RuntimeError, ValueError, SyntaxError) as error:
            raise PmgpError(
                f"Could not download {title} ({coordinate}): {str(error)[:300]}. Check the "
                f"network and that {folder.parent} is writable, then run the command again: it "
                "keeps what has arrived."
            ) from error
    return cached_jars(coordinate)


def _folder(coordinate: str) -> Path:
    return folders.cache() / "jars" / coordinate.replace(":", "_")


def _download(coordinate: str, folder: Path, progress: Stage) -> None:
    """Fetch the jars, and create `folder` with all of them in one atomic step."""
    from pmgp_core.runtime.jars.maven import ParallelResolver

    jars, draft = ParallelResolver(progress).jars_for(coordinate), folder.parent / temporary_name()
    remove_abandoned(folder.parent)
    draft.mkdir()
    for jar in jars:
        try:
            os.link(jar, draft / jar.name)
        except OSError:
            shutil.copyfile(jar, draft / jar.name)
    draft.replace(folder)
