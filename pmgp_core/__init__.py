"""Finds the maximum clique and other tight groups of a graph. Only these names are public."""

from pmgp_core.api import max_clique
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.options import SearchOptions
from pmgp_core.result import Result

__all__ = ["InputError", "PmgpError", "Result", "SearchOptions", "max_clique"]
