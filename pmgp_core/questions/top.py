"""`--top`: cliques that share no member, each a maximum one of what the earlier ones left."""

from dataclasses import replace

from pmgp_core.engines.protocol import Engine
from pmgp_core.questions.terms import Answer, Answerer, Question


def answer(inner: Answerer, engine: Engine, question: Question) -> Answer:
    first = inner(engine, question)
    cliques, taken, cut = list(first.groups), list(first.groups[0]), False
    while len(cliques) < (question.options.top or 0) and len(taken) < engine.nodes and not cut:
        best = engine.without(taken).search(needs_figures=False).best
        cliques.append(best.clique)
        taken, cut = taken + best.clique, best.timed_out
    return replace(first, groups=cliques, timed_out=first.timed_out or cut)
