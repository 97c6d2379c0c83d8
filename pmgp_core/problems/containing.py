"""`--containing` for groups that are cliques, which lie among the nodes' common neighbours."""

from collections.abc import Callable
from dataclasses import replace

from pmgp_core.engines.protocol import Engine
from pmgp_core.errors import NotLinkedError
from pmgp_core.problems.problem import Options
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.problems.verification import unlinked_pairs
from pmgp_core.runtime.words import list_names
from pmgp_core.runtime.words.callers import say


def around_required(engine: Engine, question: Question[Options]) -> Engine:
    """Return the graph of the nodes that could join the required ones in a clique."""
    if not question.required:
        return engine
    [apart] = unlinked_pairs(engine, [question.required])
    if apart:
        pairs = list_names(" and ".join(question.names_of(pair)) for pair in apart)
        raise NotLinkedError(
            say(
                "No clique holds all the nodes of --containing, because these are not linked: {}.",
                pairs,
            )
        )
    return engine.common_neighbours(question.required)


def search_containing(
    search: Callable[[Engine, Question[Options]], Answer],
    engine: Engine,
    question: Question[Options],
) -> Answer:
    """Find a largest clique with the required nodes, by a search that knows nothing of them."""
    if not (required := question.required):
        return search(engine, question)
    found = search(around_required(engine, question), Question(question.options))
    others = found.groups[0].members if found.groups else []
    group = Group.by_size([*required, *others])
    return replace(found, groups=[group], bound=found.bound + len(required), metrics=None)
