"""Puts together the questions that the options ask."""

from functools import cache, partial
from typing import Any

import numpy as np

from pmgp_core.engines.local import LocalEngine
from pmgp_core.engines.protocol import Engine
from pmgp_core.options import Find, SearchOptions
from pmgp_core.questions import (
    cliques,
    communities,
    containing,
    figures,
    maximum,
    near_clique,
    per_node,
    ties,
    top,
)
from pmgp_core.questions.terms import Answer, Answerer, Question
from pmgp_core.search.threads import Deadline
from pmgp_core.search.warm_up import compiling, pentagon, warm_up

_FINDERS: dict[Find, Answerer] = {
    "clique": maximum.answer,
    "cliques": cliques.answer,
    "communities": communities.answer,
    "near-clique": near_clique.answer,
}
# Each refines the answer of those above it.
_REFINEMENTS = {
    "ties": ties.answer,
    "top": top.answer,
    "containing": containing.answer,
    "figures": figures.answer,
    "per_node": per_node.answer,
}


def answer(engine: Engine, question: Question) -> Answer:
    answerer = _FINDERS[question.options.find]
    for name in _asked(question.options):
        answerer = partial(_REFINEMENTS[name], answerer)
    return answerer(engine, question)


def prepare_kernels(options: SearchOptions) -> None:
    """Load or compile all that these questions need, before any clock or Spark worker starts."""
    warm_up()
    _rehearse(find=options.find, min_size=2 if options.finds_many else None)
    for option in ("ties", "per_node"):
        if getattr(options, option):
            _rehearse(**{option: 1})


def _asked(options: SearchOptions) -> list[str]:
    is_asked = vars(options) | {
        # The others of a near-clique need not be linked to the given nodes.
        "containing": options.containing and options.find != "near-clique",
        "figures": options.containing or options.find != "clique",
    }
    return [name for name in _REFINEMENTS if is_asked[name]]


@cache
def _rehearse(**asking: Any) -> None:
    options = SearchOptions(**asking)
    with compiling():
        engine = LocalEngine(pentagon(), np.arange(5), options, Deadline(), str)
        answer(engine, Question(options, needs_figures=True))
