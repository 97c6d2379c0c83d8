"""Runs one of the article's systems over every node's subgraph."""

from dataclasses import replace
from functools import partial

import numpy as np

from pmgp_core.engines.protocol import Engine
from pmgp_core.errors import InputError
from pmgp_core.graph.scanning import Adjacency
from pmgp_core.kernel.threads import Deadline
from pmgp_core.problems.article.kernel import sweep_every_part
from pmgp_core.problems.max_clique.metrics import measure
from pmgp_core.problems.max_clique.sweeps import Sweeps
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.terms import Answer, Question
from pmgp_core.runtime.words.callers import say

_MOST_SGP_NODES = 65_536  # a matrix of 512 MiB


def search_every_subgraph(
    enumerates: bool, fixed_steps: int, engine: Engine, question: Question[ProblemOptions]
) -> Answer:
    """Search each subgraph by enumeration or local search. This gives the metrics, asked or not."""
    if question.options.partitioning.keeps_all_neighbours:
        _refuse_a_huge_subgraph(engine, question)
        question = replace(question, options=replace(question.options, max_layers=1))
    return measure(engine, question, engine.nodes, partial(_sweep, enumerates, fixed_steps))


def _sweep(enumerates: bool, fixed_steps: int, sweeps: Sweeps, deadline: Deadline) -> bool:
    budget = sweeps.plan.budget._replace(fixed=fixed_steps)
    sweeps.plan = sweeps.plan._replace(is_exhaustive=enumerates, budget=budget)
    return sweeps.run(deadline, kernel=sweep_every_part)


def _refuse_a_huge_subgraph(engine: Engine, question: Question[ProblemOptions]) -> None:
    if (size := max(engine.subgraph_sizes(), default=0)) > _MOST_SGP_NODES:
        _, hub = max(engine.scan(_hub_of))
        raise InputError(
            say(
                "Under psgp-smc the subgraph of {} has {:,} nodes, and its matrix would take "
                "{:.1f} GiB a thread; the limit is {:,} nodes. Use --method pmgp-smc or exact, "
                "whose subgraphs stay small around a hub.",
                question.names_of([hub])[0],
                size,
                size * size / 2**33,
                _MOST_SGP_NODES,
            )
        )


def _hub_of(block: Adjacency) -> tuple[int, int]:
    """Return the block's highest degree, and a node that has it."""
    degrees = np.diff(block.offsets)
    return int(degrees.max()), int(block.ids[degrees.argmax()])
