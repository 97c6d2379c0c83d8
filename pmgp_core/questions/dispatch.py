"""Puts together the questions that the options ask."""

from functools import cache, partial
from typing import Any

import numpy as np

from pmgp_core.engines.local import LocalEngine
from pmgp_core.engines.protocol import Engine
from pmgp_core.options import SearchOptions
from pmgp_core.questions import containing, maximum, per_node, ties, top
from pmgp_core.questions.terms import Answer, Answerer, Question
from pmgp_core.search.threads import Deadline
from pmgp_core.search.warm_up import compiling, pentagon, warm_up

# By the option that asks it. Each refines the answer of those above it.
_QUESTIONS = {
    "ties": ties.answer,
    "top": top.answer,
    "containing": containing.answer,
    "per_node": per_node.answer,
}


def answer(engine: Engine, question: Question) -> Answer:
    answerer: Answerer = maximum.answer
    for option in _asked(question.options):
        answerer = partial(_QUESTIONS[option], answerer)
    return answerer(engine, question)


def prepare_kernels(options: SearchOptions) -> None:
    """Load or compile all that these questions need, before any clock or Spark worker starts."""
    warm_up()
    for option in _asked(options):
        _rehearse(option)


def _asked(options: SearchOptions) -> list[str]:
    return [option for option in _QUESTIONS if getattr(options, option)]


@cache
def _rehearse(option: str) -> None:
    asking: dict[str, Any] = {option: 1}
    options = SearchOptions(**asking)
    with compiling():
        engine = LocalEngine(pentagon(), np.arange(5), options, Deadline(), str)
        answer(engine, Question(options, needs_figures=True, required=[0]))
