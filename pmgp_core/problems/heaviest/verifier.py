"""Weighs cliques from the graph's plain lists."""

from itertools import chain

from pmgp_core.graph.scanning import Scannable
from pmgp_core.graph.weights import total
from pmgp_core.problems.terms import Group
from pmgp_core.problems.verification import evaluate_cliques, link_weights


def weigh_cliques(graph: Scannable, groups: list[list[int]]) -> list[Group | None]:
    """Value each set of nodes by its weight, if every two of them are linked."""
    found = evaluate_cliques(graph, groups)
    cliques = [group.members for group in found if group]
    if graph.node_weights:
        values = (total(own) for own in graph.node_weights.of_each(cliques))
    else:
        values = (total(chain.from_iterable(own)) for own in link_weights(graph, cliques))
    return [group and Group(group.members, next(values)) for group in found]
