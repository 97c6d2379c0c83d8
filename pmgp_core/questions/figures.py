"""Each node's subgraph figures, for a question whose own search does not give them."""

from dataclasses import replace

from pmgp_core.engines.protocol import Engine
from pmgp_core.questions.terms import Answer, Answerer, Question


def answer(inner: Answerer, engine: Engine, question: Question) -> Answer:
    found = inner(engine, replace(question, needs_figures=False))
    if not question.needs_figures:
        return found
    whole = engine.search(needs_figures=True, more=question.more_figures)
    figures = whole.figures
    if figures and found.memberships:
        figures = figures.with_column("groups", found.memberships)
    return replace(found, figures=figures, timed_out=found.timed_out or whole.best.timed_out)
