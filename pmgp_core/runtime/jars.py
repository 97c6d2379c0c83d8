"""Fetches jars from Maven repositories, once per user. No Maven need be installed."""

import os
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from filelock import FileLock

from pmgp_core.errors import PmgpError
from pmgp_core.runtime import folders
from pmgp_core.runtime.progress import Stage, stage


def cached_jars(coordinate: str) -> list[Path]:
    """Empty until `fetch_jars` has finished: the folder appears only when it is whole."""
    return sorted(_folder(coordinate).glob("*.jar"))


def fetch_jars(coordinate: str, title: str) -> list[Path]:
    """The jar at GROUP:ARTIFACT:VERSION and all that it needs. A cut download is picked up."""
    folder = _folder(coordinate)
    if not cached_jars(coordinate):
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with (
                stage(f"Downloading {title} (once)") as progress,
                FileLock(folder.parent / ".lock"),
            ):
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
    import jgo
    from jgo.maven import PythonResolver

    # jgo writes straight to a file's final name and trusts whatever it finds there later.
    unfinished = folder.parent / "unfinished"
    if unfinished.exists() and (name := unfinished.read_text()):
        Path(name).unlink(missing_ok=True)

    class Resolver(PythonResolver):
        files = size = 0

        def download(self, artifact: Any) -> Path | None:
            unfinished.write_text(str(artifact.cached_path))
            path = super().download(artifact)
            unfinished.unlink()
            self.files, self.size = self.files + 1, self.size + (path.stat().st_size if path else 0)
            progress.detail = f"{self.files} files, {self.size / 1e6:.0f} MB so far"
            return path

        def resolve(self, *args: Any, **options: Any) -> Any:
            asked, needed = super().resolve(*args, **options)
            for dependency in (*asked, *needed):
                path = dependency.artifact.cached_path
                if path and path.suffix == ".jar" and not zipfile.is_zipfile(path):
                    path.unlink(missing_ok=True)
            return asked, needed

    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        whole = Path(scratch, "whole")
        whole.mkdir()
        for jar in jgo.build(coordinate, cache_dir=Path(scratch), resolver=Resolver()).all_jars:
            if not zipfile.is_zipfile(jar):
                raise RuntimeError(f"{jar.name} arrived broken")
            try:
                os.link(jar.resolve(), whole / jar.name)
            except OSError:
                shutil.copyfile(jar, whole / jar.name)
        whole.replace(folder)
