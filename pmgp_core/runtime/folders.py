"""Names the folders in which pmgp keeps its files."""

import atexit
import functools
import os
import shutil
import stat
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import platformdirs

from pmgp_core.errors import PmgpError


def home() -> Path:
    """Return the folder for data that cannot be fetched again: the local Neo4j, and staging."""
    try:
        return _expanded(os.environ.get("PMGP_HOME") or platformdirs.user_data_dir("pmgp"))
    except RuntimeError:
        raise PmgpError("This user has no home. Set PMGP_HOME to a writable folder.") from None


def cache() -> Path:
    """Return the folder for jars and compiled kernels, which is safe to delete.

    All of one user's homes share it. For a user with no place for it, it is a temporary one.
    """
    if named := os.environ.get("PMGP_CACHE"):
        return _expanded(named)
    try:
        folder = _expanded(platformdirs.user_cache_dir("pmgp"))
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):  # the second if there is no home at all
        return _private_folder(tempfile.gettempdir())
    return folder


def kernels(key: str, numbas_cache: str) -> Path:
    """Return a writable folder for the compiled kernels that have this key.

    Numba cannot even read from any other. So a read-only cache, as in an image, is copied.
    """
    if numbas_cache and not os.environ.get("PMGP_CACHE"):
        wanted = Path(numbas_cache, "pmgp", key).absolute()
    else:
        wanted = cache() / "kernels" / key
    if _is_writable(wanted):
        return wanted
    folder = _private_folder(tempfile.gettempdir()) / "kernels" / key
    if not folder.exists():
        with suppress(OSError):  # nothing to copy, or another process was quicker
            _copy_whole(wanted, folder)
    return folder


def _expanded(folder: str) -> Path:
    return Path(folder).expanduser().absolute()


def _is_writable(folder: Path) -> bool:
    """Create a folder if need be, and tell whether a file can be made in it."""
    # On Windows os.access ignores permissions, and tempfile would try other names without end.
    probe = folder / os.urandom(8).hex()
    try:
        probe.mkdir(parents=True)
        probe.rmdir()
    except OSError:
        return False
    return True


def _copy_whole(source: Path, target: Path) -> None:
    """Copy a folder's files without their permissions, and let the copy appear all at once."""
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as drafts:
        draft = Path(drafts, "draft")
        for file in source.glob("*/*"):
            (draft / file.parent.name).mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, draft / file.parent.name / file.name)
        draft.rename(target)


@functools.cache
def _private_folder(temporary: str) -> Path:
    """Return a folder in `temporary` that no other user can write to, since we run what it holds.

    The user's processes share it, so that Spark's workers compile once. If its name is another's,
    this process gets one of its own.
    """
    if sys.platform == "win32":  # where each user has a temporary folder
        (folder := Path(temporary, "pmgp-cache")).mkdir(exist_ok=True)
        return folder
    with suppress(OSError):
        (folder := Path(temporary, f"pmgp-cache-{os.geteuid()}")).mkdir(0o700, exist_ok=True)
        found = folder.lstat()
        is_ours = stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid()
        if is_ours and not found.st_mode & 0o077:
            return folder
    folder = Path(tempfile.mkdtemp(prefix="pmgp-cache-", dir=temporary))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
