"""The temporary folder through which a run's export reaches the search."""

import hashlib
import re
import secrets
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil
from pyarrow import fs

from pmgp_core.runtime import folders
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.processes import find_process

_FOLDER_NAME = re.compile(r"pmgp-([0-9a-f]{8})-(\d+)-(\d+)-(\d+)-[0-9a-f]{8}")
_SECONDS_UNTIL_ABANDONED = 7 * 24 * 3600  # for another machine's folder, whose owner we cannot see


@contextmanager
def staging_folder(uri: str | None) -> Iterator[Location]:
    """Create a folder for one run, and delete it when the block ends.

    Its name holds the machine and the process, so that a later run can remove it if this one is
    killed.
    """
    parent, process = Location.parse(uri or str(folders.home() / "staging")), psutil.Process()
    owner = f"{_machine()}-{process.pid}-{process.create_time():.0f}-{time.time():.0f}"
    folder = parent / f"pmgp-{owner}-{secrets.token_hex(4)}"
    with parent.writing():
        parent.files.create_dir(folder.path)
    try:
        with suppress(OSError):
            _remove_abandoned(parent)
        yield folder
    finally:
        with suppress(OSError):
            parent.files.delete_dir(folder.path)


def _machine() -> str:
    return hashlib.sha256(socket.gethostname().encode()).hexdigest()[:8]


def _remove_abandoned(parent: Location) -> None:
    """Delete the staging folders that killed runs have left behind."""
    for entry in parent.files.get_file_info(fs.FileSelector(parent.path)):
        if name := _FOLDER_NAME.fullmatch(entry.base_name):
            pid, started, made = map(int, name.groups()[1:])
            if name[1] == _machine():
                abandoned = find_process(pid, started) is None
            else:
                abandoned = time.time() - made > _SECONDS_UNTIL_ABANDONED
            if abandoned:
                parent.files.delete_dir(entry.path)
