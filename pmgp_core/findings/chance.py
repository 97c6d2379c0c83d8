"""Holds each group against the best group of each shuffled copy of the graph.

This is the max statistic of Westfall and Young (1993). A copy is searched as hard as the graph was,
so a group gets no credit for having been sought among all others, or in all periods.
"""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from pmgp_core.engines.protocol import Engine
from pmgp_core.findings.terms import Chance
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.shuffling import what_a_copy_keeps
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Group

Copies = dict[int, tuple[float, float]]  # by number: the best value that was found, and the bound


def search_copies(
    problem: Problem[Any], engine: Engine, options: ProblemOptions, seed: int, numbers: range
) -> Copies:
    return engine.map_copies(partial(_best_of_copy, problem, options), seed, numbers)


def best_of_parts(parts: Iterable[Copies]) -> Copies:
    """Join the copies of several graphs by their numbers, as far as all have been searched."""
    first, *others = [*parts] or [{}]
    for other in others:
        first = {
            number: (max(value, other[number][0]), max(bound, other[number][1]))
            for number, (value, bound) in first.items()
            if number in other
        }
    return first


def with_chance(
    groups: list[Group], copies: Copies, rule: LinkRule, options: ProblemOptions
) -> tuple[list[Group], Chance]:
    """Give each group its p-value. A copy whose search was cut counts against all of them."""
    outcomes = [copies[number] for number in sorted(copies)]
    highest = max((group.value for group in groups), default=0)
    values = [value for value, bound in outcomes if value == bound]
    cut = [max(bound, highest) for value, bound in outcomes if value != bound]
    ordered = np.sort(values + cut)
    reaching = len(ordered) - ordered.searchsorted([group.value for group in groups])
    groups = [
        group.with_(p_value=(1 + count) / (1 + len(ordered)))
        for group, count in zip(groups, reaching.tolist(), strict=True)
    ]
    keeps = what_a_copy_keeps(rule, options.graph_kind)
    return groups, Chance(values + cut, keeps, options.shuffles or 0, len(cut))


def _best_of_copy(
    problem: Problem[Any], options: ProblemOptions, copy: Engine
) -> tuple[float, float]:
    answer = problem.search_copy(options, copy)
    return max((group.value for group in answer.groups), default=0), answer.bound
