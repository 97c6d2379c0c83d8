"""The maximum clique, which every other question builds on."""

from pmgp_core.engines.protocol import Engine
from pmgp_core.questions.terms import Answer, Question, unlinked_pairs


def answer(engine: Engine, question: Question) -> Answer:
    outcome = engine.search(needs_figures=question.needs_figures, more=question.more_figures)
    best, previous = outcome.best, sorted(question.previous)
    is_rival = previous != best.clique and len(previous) >= len(best.clique)
    stays = is_rival and not unlinked_pairs(engine, previous)
    return Answer([previous if stays else best.clique], best.bound, best.timed_out, outcome.figures)
