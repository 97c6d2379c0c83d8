"""Names the folders in which pmgp keeps its files."""

import os
from pathlib import Path

import platformdirs


def home() -> Path:
    """Return the folder for data that cannot be fetched again: the local Neo4j, and staging."""
    return _folder("PMGP_HOME", platformdirs.user_data_dir("pmgp"))


def cache() -> Path:
    """Return the folder for jars and compiled kernels, which is safe to delete.

    All of one user's homes share it.
    """
    return _folder("PMGP_CACHE", platformdirs.user_cache_dir("pmgp"))


def _folder(variable: str, default: str) -> Path:
    return Path(os.environ.get(variable) or default).expanduser().absolute()
