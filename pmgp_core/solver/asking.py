"""Puts a question to an engine, and makes a result of its answer."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any

from pmgp_core.engines.protocol import Engine, Figures
from pmgp_core.questions.dispatch import answer
from pmgp_core.questions.terms import Answer, Question
from pmgp_core.result import Result, Seconds, Via
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import counted

_NAMED_THINGS = 10


@contextmanager
def asking(
    opening: AbstractContextManager[Engine], question: Question, read_seconds: float, **facts: Any
) -> Iterator[tuple[Engine, Result, Figures | None]]:
    """The result is in the engine's ids, and has `facts` as its other fields."""
    started = time.perf_counter()
    with opening as engine:
        opened = time.perf_counter() - started
        sizes = f"{counted(engine.nodes, 'node')}, {counted(engine.edges, 'edge')}"
        with stage(f"Searching {sizes}") as searching:
            found = answer(engine, question)
            seconds = Seconds(read_seconds, opened + searching.seconds)
            options, groups = question.options, list[Any](filter(None, found.groups))
            are_cliques = options.find != "communities"
            result = Result(
                find=options.find,
                min_size=options.least_size if options.finds_many else None,
                may_miss=options.misses if options.find == "near-clique" else None,
                cliques=groups if are_cliques else [],
                communities=[] if are_cliques else groups,
                sizes=found.sizes,
                found_so_far=found.found_so_far,
                missing_links=[*found.missing_links],
                upper_bound=found.bound,
                method=options.method,
                engine=engine.name,
                nodes=engine.nodes,
                edges=engine.edges,
                containing=[*sorted(set(question.required))],
                more_ties=found.more_ties,
                timed_out=found.timed_out,
                partition=found.figures.partition() if found.figures else None,
                seconds=seconds,
                **facts,
            )
            tied = _is_tied(engine, question, found) if options.find == "clique" else None
            shared = _shared(engine, question, groups[0] if groups else [])
            result = replace(result, tied=tied, via=shared)
        yield engine, result, found.figures


def _is_tied(engine: Engine, question: Question, found: Answer) -> bool | None:
    """Only by what is cheap to know."""
    first, *others = found.groups
    if found.more_ties is not None:
        return found.more_ties or bool(others)
    if question.required or len(first) < max(2, found.bound):
        return None
    # A clique has one root, unless each node's subgraph holds all its neighbours.
    counts_roots = found.figures and question.options.method != "psgp-smc"
    by_roots = counts_roots and found.figures and found.figures.roots_with(len(first)) > 1
    return True if by_roots or engine.finds_rival(first) else None


def _shared(engine: Engine, question: Question, clique: list[int]) -> Via | None:
    if engine.sharing is None:
        return None
    shared = sorted(engine.sharing.within(clique), key=lambda thing: (-thing[1], thing[0]))
    named = dict[str, int]()
    for thing, members in shared[:_NAMED_THINGS]:
        name = question.name_of(thing)
        named[f"{name} #{len(named) + 1}" if name in named else name] = members
    by_all = bool(shared) and shared[0][1] == len(clique)
    return Via(named, len(shared), by_all, engine.sharing.ignored)
