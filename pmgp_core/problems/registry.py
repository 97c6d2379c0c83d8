"""The one list of the problems, and of the options that they add."""

from dataclasses import dataclass
from typing import Any

from pmgp_core.problems.article import PmgpMce, PmgpSmc, PsgpSmc
from pmgp_core.problems.biclique import Biclique, BicliqueOptions
from pmgp_core.problems.communities import Communities
from pmgp_core.problems.heaviest import Heaviest, HeaviestOptions
from pmgp_core.problems.listing import ListingOptions
from pmgp_core.problems.max_clique import MaxClique
from pmgp_core.problems.maximal_cliques import MaximalCliques
from pmgp_core.problems.near_clique import NearClique, NearCliqueOptions
from pmgp_core.problems.problem import Problem

_ALL: list[Problem[Any]] = [
    MaxClique(),
    MaximalCliques(),
    Communities(),
    NearClique(),
    Biclique(),
    Heaviest(),
    PmgpSmc(),
    PsgpSmc(),
    PmgpMce(),
]
PROBLEMS = {(problem.find, problem.method): problem for problem in _ALL}


@dataclass(frozen=True, kw_only=True)
class EveryProblemsOptions(ListingOptions, NearCliqueOptions, BicliqueOptions, HeaviestOptions):
    """The options of all problems in one class. Each problem with its own adds a base here."""


def problem_of(asked: Any) -> Problem[Any]:
    """Return the problem that some options, or a result, name by their `find` and `method`."""
    return PROBLEMS[asked.find, asked.method]
