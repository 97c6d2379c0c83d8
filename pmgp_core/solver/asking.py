"""Puts a question to an engine, and makes a result of its answer."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from pmgp_core.engines.protocol import Engine, Figures
from pmgp_core.questions.dispatch import answer
from pmgp_core.questions.terms import Question
from pmgp_core.result import Result, Seconds
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import counted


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
            result = Result(
                cliques=[[*clique] for clique in found.cliques if clique],
                upper_bound=found.bound,
                method=question.options.method,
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
        yield engine, result, found.figures
