"""Ties, top and containing for a problem whose value is not its size, against brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import given

from pmgp_core.engines.local import LocalEngine
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.repeats import Rows
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.problems.verification import count_links
from pmgp_core.solver.answering import answer
from pmgp_core.solver.verifying import verified
from tests.graphs import small_graphs


class DensestFour(Problem):
    """The four nodes with the most links among them."""

    def search(self, engine, question):
        [block] = engine.scan(lambda block: block)
        lists = {node: block.row(row).tolist() for row, node in enumerate(block.ids.tolist())}
        best = best_fours(nx.Graph(lists), question.required)[:1]
        return Answer(best, best[0].value if best else 0)

    def evaluate(self, graph, groups, options):
        return list(map(Group, groups, count_links(graph, groups).inner_ends // 2))


def best_fours(graph, required=()):
    fours = [list(four) for four in combinations(sorted(graph), 4) if set(four) >= set(required)]
    groups = [Group(f, sum(graph.has_edge(*pair) for pair in combinations(f, 2))) for f in fours]
    most = max((group.value for group in groups), default=0)
    return [group for group in groups if group.value == most]


def ask(graph, required=(), **options):
    question, rows = Question(ProblemOptions(**options), required=required), np.array(graph.edges).T
    engine = LocalEngine.of(np.arange(len(graph)), Rows(*rows), LinkRule(), question.options)
    found = answer(DensestFour(), engine, question)
    return verified(DensestFour(), engine, question, found), found.more_ties


graphs = small_graphs(9).filter(lambda graph: len(graph) > 4 and graph.number_of_edges())


@given(graphs)
def test_ties_with_and_without_a_required_node(graph):
    for required in ([], [2]):
        expected = best_fours(graph, required)
        assert ask(graph, required, ties=1000) == (expected, False)
        assert ask(graph, required, ties=1) == (expected[:1], len(expected) > 1)


@given(graphs)
def test_top(graph):
    groups, _ = ask(graph, top=3)
    assert len(groups) == len(graph) // 4
    for group in groups:
        assert group in best_fours(graph)
        graph = graph.subgraph(set(graph).difference(group.members))
