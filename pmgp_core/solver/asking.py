"""Puts a question to an engine, and makes a verified result of its answer."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any

from pmgp_core.engines.protocol import Engine, NodeTable
from pmgp_core.findings.evidence import shared_things
from pmgp_core.options import SearchOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Answer, Question
from pmgp_core.result import Result, Seconds, result_of
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import counted
from pmgp_core.solver.answering import answer
from pmgp_core.solver.verifying import verified


@contextmanager
def asking(
    opening: AbstractContextManager[Engine],
    question: Question[SearchOptions],
    read_seconds: float,
    **facts: Any,
) -> Iterator[tuple[Engine, Result, NodeTable | None]]:
    """Yield the open engine, the result in its ids, and the per-node metrics if there are any.

    The `facts` are further fields of the result.
    """
    options, problem = question.options, problem_of(question.options)
    question = replace(question, required=sorted(set(question.required)))
    started = time.perf_counter()
    with opening as engine:
        opened = time.perf_counter() - started
        sizes = f"{counted(engine.nodes, 'node')}, {counted(engine.edges, 'edge')}"
        with stage(f"Searching {sizes}") as searching:
            found = answer(problem, engine, question)
            seconds = Seconds(read_seconds, opened + searching.seconds)
            searching.detail = "verifying"
            groups = verified(problem, engine, question, found)
            things = engine.bipartite
            via = shared_things(things, groups, question.name_of) if things else None
            result = result_of(
                groups,
                problem.parameters(options),
                via,
                find=options.find,
                method=options.method,
                upper_bound=found.bound,
                sizes=found.sizes,
                found_so_far=found.found_so_far,
                more_ties=found.more_ties,
                tied=_is_tied(problem, engine, question, found),
                timed_out=found.timed_out,
                containing=question.required,
                engine=engine.name,
                nodes=engine.nodes,
                edges=engine.edges,
                partition=found.metrics and found.metrics.partition,
                seconds=seconds,
                **facts,
            )
        yield engine, result, found.metrics.table if found.metrics else None


def _is_tied(
    problem: Problem[Any], engine: Engine, question: Question[Any], found: Answer
) -> bool | None:
    """Return whether another group is as good as the first, or None if that is dear to know."""
    if found.more_ties is not None:
        return found.more_ties or len(found.groups) > 1
    is_proven = found.groups and found.groups[0].value == found.bound
    return True if is_proven and problem.finds_tie(engine, question, found) else None
