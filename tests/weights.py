"""Weighted graphs, and what plain Python says of them. Nodes and links both have a weight `w`."""

import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
from hypothesis import strategies as st

from pmgp_core import max_clique
from tests.graphs import is_clique, small_graphs

DRAWS = {
    "whole": lambda chance: chance.randint(1, 200),
    "few": lambda chance: chance.choice([0, 0, 1, 2]),
    "tenths": lambda chance: chance.randint(1, 5) / 10,
    "spread": lambda chance: float(f"{chance.lognormvariate(0, 4):.5f}"),
}
BY = {"links": {"weight": "w"}, "members": {"node_weight": "w"}}


def weighed(graph, draw="whole", seed=0):
    chance = random.Random(seed)
    for *_, attributes in (*graph.nodes(data=True), *graph.edges(data=True)):
        attributes["w"] = DRAWS[draw](chance)
    return graph


@st.composite
def weighed_graphs(draw, most=14):
    graph = draw(small_graphs(most))
    return weighed(graph, draw(st.sampled_from(list(DRAWS))), draw(st.integers(0, 9999)))


def heaviest(graph, by, **options):
    return max_clique(graph, find="heaviest", **BY[by], **options)


def weight_of(graph, by, nodes):
    """Exact, in decimal fractions."""
    parts = map(graph.nodes.get, nodes)
    parts = parts if by == "members" else (graph[a][b] for a, b in combinations(nodes, 2))
    return float(sum(Fraction(str(part.get("w", 0))) for part in parts))


def best_cliques(graph, by, required=()):
    """The highest weight, and all the maximal cliques that have it."""
    cliques = map(frozenset, nx.find_cliques(graph, list(required)))
    values = {clique: weight_of(graph, by, clique) for clique in cliques}
    best = max(values.values(), default=0)
    return best, {clique for clique, value in values.items() if value == best}


def assert_heaviest(result, graph, by, required=()):
    best, cliques = best_cliques(graph, by, required)
    assert (result.value, result.upper_bound, result.proven_optimal) == (best, best, True)
    assert frozenset(result.members) in cliques or not graph


def assert_top(result, graph, by, count):
    rest = graph.copy()
    for group in result.found:
        assert is_clique(rest, group.members)
        assert group.value == weight_of(rest, by, group.members) == best_cliques(rest, by)[0]
        rest.remove_nodes_from(group.members)
    assert len(result.found) == count or not rest
