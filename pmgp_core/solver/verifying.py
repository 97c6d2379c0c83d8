"""Verifies an answer before it is shown. Kernels check no bounds, so this is the last guard."""

from itertools import chain
from typing import Any

from pmgp_core.errors import PmgpError
from pmgp_core.graph.scanning import Scannable
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.runtime.words.callers import say


def verified(
    problem: Problem[Any], graph: Scannable, question: Question[Any], answer: Answer
) -> list[Group]:
    """Return the answer's groups as the problem's verifier sees them, if it agrees with the search.

    This shows that each group is what it is said to be. That none is better rests on the search.
    """
    members = [group.members for group in answer.groups]
    evaluated = problem.evaluate(graph, members, question.options) if members else []
    groups = list(filter(None, evaluated))
    check_agreement(question, answer, groups)
    return groups


def check_agreement(question: Question[Any], answer: Answer, groups: list[Group]) -> None:
    """Raise unless the answer fits the question, and these groups that the verifier accepted."""
    members = [group.members for group in answer.groups]
    values, everyone = [group.value for group in groups], list(chain.from_iterable(members))
    faults = {
        "is not what was asked for": values != [group.value for group in answer.groups],
        "has a member twice": any(len(set(some)) < len(some) for some in members),
        "is listed twice": len(set(map(frozenset, members))) < len(members),
        "lacks a required node": any(set(question.required).difference(some) for some in members),
        "exceeds the upper bound": max(values, default=0) > answer.bound,
        "is no tie": question.options.ties and len(set(values)) > 1,
        "overlaps another": question.options.top and len(set(everyone)) < len(everyone),
    }
    for fault, is_found in faults.items():
        if is_found:
            raise PmgpError(
                say(
                    "The answer failed its verification, so it is not shown: a group {}. This is "
                    "a fault in pmgp. Please report it with the graph and the options; meanwhile, "
                    "try the other --engine.",
                    fault,
                )
            )
