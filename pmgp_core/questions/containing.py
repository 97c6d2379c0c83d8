"""`--containing`: the question is put to the graph of the given nodes' common neighbours."""

from dataclasses import replace

from pmgp_core.engines.protocol import Engine
from pmgp_core.errors import InputError
from pmgp_core.questions.terms import Answer, Answerer, Question, unlinked_pairs
from pmgp_core.runtime.words import list_names


def answer(inner: Answerer, engine: Engine, question: Question) -> Answer:
    required, previous, name_of = set(question.required), set(question.previous), question.name_of
    group = sorted(previous if required <= previous else required)
    unlinked = unlinked_pairs(engine, group)
    if apart := [pair for pair in unlinked if required.issuperset(pair)]:
        pairs = list_names(f"{name_of(one)} and {name_of(other)}" for one, other in apart)
        raise InputError(
            f"No clique holds all the nodes of --containing, because these are not linked: {pairs}."
        )
    rest = [] if unlinked else [node for node in group if node not in required]
    found = inner(engine.around(sorted(required)), replace(question, previous=rest))
    groups = [sorted(required.union(clique)) for clique in found.groups]
    return replace(
        found, groups=groups, bound=found.bound + len(required) if groups or found.timed_out else 0
    )
