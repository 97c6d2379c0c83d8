"""Puts a question to an engine, and makes a verified result of its answer."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from itertools import compress, count
from typing import Any

from pmgp_core.engines.protocol import Engine
from pmgp_core.engines.timeline import Timelines
from pmgp_core.findings.chance import search_copies, with_chance
from pmgp_core.findings.change import follow, survivors
from pmgp_core.findings.evidence import name_things
from pmgp_core.findings.terms import Change, History
from pmgp_core.graph.actions import Tally
from pmgp_core.options import SearchOptions
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Answer, Group
from pmgp_core.result import Seconds
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import counted
from pmgp_core.solver.answering import answer
from pmgp_core.solver.outcome import Inquiry, Outcome, as_result, details_of, edges_of
from pmgp_core.solver.periods import ask_each_period
from pmgp_core.solver.searched_graph.graph_file import check_size_on_spark
from pmgp_core.solver.verifying import verified


@contextmanager
def asking(
    opening: AbstractContextManager[Engine | Timelines],
    inquiry: Inquiry,
    read_seconds: float,
    **facts: Any,
) -> Iterator[Outcome]:
    """Yield the outcome while the engine is open. The `facts` are further fields of the result."""
    question = replace(inquiry.question, required=sorted(set(inquiry.question.required)))
    inquiry, started = replace(inquiry, question=question), time.perf_counter()
    with opening as opened:
        seconds = Seconds(read_seconds, time.perf_counter() - started)
        if isinstance(opened, Timelines):
            yield ask_each_period(opened, inquiry, seconds, facts)
        else:
            yield _ask(opened, inquiry, seconds, facts)


def _ask(engine: Engine, inquiry: Inquiry, seconds: Seconds, facts: dict[str, Any]) -> Outcome:
    question, options, rule = inquiry.question, inquiry.question.options, inquiry.rule
    problem, edges, chance = problem_of(options), edges_of(engine, options), None
    tally = engine.actions.tally if engine.actions else Tally()
    rule.check_some_time(tally.timed, tally.untimed)
    if inquiry.graph_file and engine.name == "spark":
        check_size_on_spark(inquiry.graph_file, engine.nodes, edges)
    with stage(f"Searching {counted(engine.nodes, 'node')}, {counted(edges, 'edge')}") as searching:
        found = answer(problem, engine, question)
        solving, searching.detail = seconds.solve + searching.seconds, "verifying"
        details = details_of(inquiry, engine, found, verified(problem, engine, question, found))
        groups = name_things(details.groups, question.names_of)
    if options.shuffles:
        with stage(f"Searching {options.shuffles:,} shuffled copies") as shuffling:
            copies = search_copies(
                problem, engine, options, options.seed, range(int(options.shuffles))
            )
        groups, chance = with_chance(groups, copies, rule, options)
        solving += shuffling.seconds
    if inquiry.history:
        groups, facts["changes"] = _since(inquiry.history, engine, options, found, groups)
    facts |= {"engine": engine.name, "nodes": engine.nodes, "edges": edges}
    facts["seconds"] = replace(seconds, solve=solving)
    result = as_result(inquiry, found, details._replace(groups=groups), tally, chance, **facts)
    return Outcome(result, details.surroundings, found.metrics and found.metrics.table, engine)


def _since(
    history: History, engine: Engine, options: SearchOptions, found: Answer, groups: list[Group]
) -> tuple[list[Group], list[Change]]:
    """Follow the last run's groups into this answer."""
    doubtful = {} if found.is_whole else survivors(history.groups, groups, history.present)
    stand = (
        problem_of(options).are_groups(engine, [*doubtful.values()], options) if doubtful else []
    )
    ids = count(history.last_id + 1)
    return follow(
        history.groups, groups, set(compress(doubtful, stand)), lambda _: next(ids), history.now
    )
