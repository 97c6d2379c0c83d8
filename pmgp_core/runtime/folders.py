"""Where pmgp keeps things on disk."""

import os
from pathlib import Path

import platformdirs


def home() -> Path:
    """Data that cannot be fetched again: the local Neo4j, and the default staging folder."""
    return _folder("PMGP_HOME", platformdirs.user_data_dir("pmgp"))


def cache() -> Path:
    """Jars and compiled kernels, shared by all of one user's homes. Safe to delete."""
    return _folder("PMGP_CACHE", platformdirs.user_cache_dir("pmgp"))


def _folder(variable: str, default: str) -> Path:
    return Path(os.environ.get(variable) or default).expanduser().absolute()
