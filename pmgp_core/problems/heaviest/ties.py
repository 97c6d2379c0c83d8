"""Lists the other maximal cliques that are as heavy as the best.

A clique's support is its members that add weight. Lawler's method finds the supports, since none
can lie inside another, and each maximal clique around a support has the same weight.
"""

from dataclasses import replace

import numpy as np

from pmgp_core.engines.protocol import Engine
from pmgp_core.problems.heaviest import Asked, Heaviest
from pmgp_core.problems.heaviest.search import find_heaviest
from pmgp_core.problems.listing import ListingOptions
from pmgp_core.problems.maximal_cliques import MaximalCliques
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.problems.verification import link_weights


def other_heaviest_cliques(
    engine: Engine, question: Asked, best: Group, most: int
) -> tuple[list[Group], bool]:
    """Find up to `most` other cliques. Also returns whether time ran out."""
    first, wanted = _support_of(engine, question, best), most
    listing = ListingOptions(min_size=1, keep=most + 1, max_memory=question.options.max_memory)
    while True:
        supports, is_cut = Problem.list_ties(_Supports(), engine, question, first, wanted)
        ties = dict[tuple[int, ...], Group]()
        for support in (first, *supports):
            around = MaximalCliques().search(engine, Question(listing, required=support.members))
            others = (each.members for each in around.groups if each.members != best.members)
            ties |= {tuple(members): Group(members, best.value) for members in others}
            is_cut |= around.timed_out
            if len(ties) >= most:
                return list(ties.values())[:most], False
        if is_cut or len(supports) < wanted:
            return list(ties.values()), is_cut
        wanted *= 2  # a support came twice, with other required nodes that added nothing


class _Supports(Heaviest):
    """Finds a heaviest clique, less the members that are not required and add nothing."""

    def search(self, engine: Engine, question: Asked) -> Answer:
        found = find_heaviest(engine, question, widens=False)
        return replace(found, groups=[_support_of(engine, question, each) for each in found.groups])


def _support_of(engine: Engine, question: Asked, clique: Group) -> Group:
    members = np.array(clique.members)
    if engine.node_weights:
        adds = engine.node_weights.of(members) > 0
    else:
        adds = np.zeros(len(members), np.bool_)
        for seat, later in enumerate(link_weights(engine, [clique.members])[0]):
            adds[seat] |= later.any()
            adds[seat + 1 :] |= later > 0
    return Group(members[adds | np.isin(members, question.required)].tolist(), clique.value)
