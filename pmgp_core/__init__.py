"""Maximum cliques of large graphs. Only the names below are public."""

from pmgp_core.api import max_clique
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.options import SearchOptions
from pmgp_core.result import Result

__all__ = ["InputError", "PmgpError", "Result", "SearchOptions", "max_clique"]
