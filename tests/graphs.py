"""Graphs for tests, and what NetworkX says of them."""

import csv
import os
import random
from collections import Counter
from functools import partial
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st

from pmgp_core.problems.registry import PROBLEMS

ROOT = Path(__file__).parent.parent
PUBLIC = Path(os.environ.get("PMGP_GRAPHS", ROOT.parent / "shared" / "graphs"))
AWKWARD_NAMES = ["<script>alert(1)</script>", "a|b", "=1+1", "O'Neil", "$x$", "[b](c)", "\x1b[31m"]

needs_public = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the public graphs are absent: set PMGP_GRAPHS to their folder"
)


def public_graphs(folder=""):
    """(path, nodes, edges, clique number) as test parameters."""
    if not PUBLIC.is_dir():
        return [pytest.param(None, 0, 0, 0, marks=needs_public)]
    rows = csv.reader((PUBLIC / "graphs.tsv").read_text("utf-8").splitlines()[1:], delimiter="\t")
    return [
        pytest.param(PUBLIC / file, int(nodes), int(edges), int(size), id=file)
        for file, nodes, edges, size, _ in rows
        if file.startswith(folder)
    ]


def cliques_of(*groups):
    return nx.Graph(pair for group in groups for pair in combinations(group, 2))


def worked_example():
    return cliques_of([1, 2, 3, 4], [2, 3, 5], [1, 4, 6])


@st.composite
def small_graphs(draw, most=22):
    density = draw(st.sampled_from([0.05, 0.3, 0.5, 0.7, 0.85, 0.95, 1]))
    return nx.gnp_random_graph(draw(st.integers(0, most)), density, seed=draw(st.integers(0, 9999)))


@st.composite
def wide_graphs(draw):
    """Node 0's subgraph has a size next to a word boundary, and is cheap for NetworkX."""
    width = draw(st.sampled_from([62, 63, 64, 65, 66, 127, 128, 129, 130]))
    seed, degree = draw(st.integers(0, 9999)), draw(st.sampled_from([2, 10, 20]))
    graph = nx.gnp_random_graph(width + 1, degree / width, seed=seed)
    for member in range(1, width + 1):
        graph.add_edge(0, member)
        # Leaves lift every member's degree above the root's.
        graph.add_edges_from((member, 1000 + leaf) for leaf in range(width - graph.degree[member]))
    chosen = random.Random(seed).sample(range(1, width + 1), draw(st.integers(0, 9)))
    graph.add_edges_from(combinations(chosen, 2))
    return graph


@st.composite
def skewed_graphs(draw):
    """Hubs with no triangles mislead the first greedy clique; the true one is among the rest."""
    links, chance = draw(st.integers(2, 4)), random.Random(draw(st.integers(0, 9999)))
    nodes = chance.sample(range(400), 400)
    hubs, crowd = nodes[:30], nodes[30:]
    graph = nx.Graph((node, hub) for node in crowd for hub in chance.sample(hubs, links))
    graph.add_edges_from(combinations(crowd[: draw(st.integers(3, 14))], 2))
    return graph


def endless_questions():
    """Yield (name, a function that makes the graph, options) for each loop of each problem."""
    countless = partial(nx.complete_multipartite_graph, *[3] * 40)
    layered = {"subgraphs": True, "split_above": 2, "max_layers": 100}
    for (find, method), problem in PROBLEMS.items():
        asked = {"find": find, "method": method, "spbls_t": 1e9}
        asked |= {"min_size": 14, "max_memory": 100} if find == "communities" else {}
        is_two_sided = problem.is_two_sided
        asked |= {"via": "target"} if is_two_sided else {}
        is_quick = problem.partitioning.keeps_all_neighbours  # it has one layer, and no proof
        loops = {"search": (partial(_dense, 2500 if is_quick else 500), {})}
        if not (is_quick or is_two_sided):
            loops["layers"] = partial(_dense, 64), layered
        if problem.is_exact and problem.can_shuffle:
            loops["shuffles"] = partial(_dense, 12), {"shuffles": 10**9}
        if problem.is_exact and not is_two_sided:
            loops["per node"] = partial(_dense, 150), layered | {"per_node": True}
        if is_two_sided:
            loops["top"] = partial(_squares, 20_000), {"top": 10**6}
            loops["ties"] = partial(_squares, 20_000), {"ties": 10**9}
        elif problem.is_exact and not problem.lists_all:
            loops["top"] = partial(_triangles, 20_000), {"top": 10**6}
            loops["ties"] = (
                countless,
                {"ties": 10**9, "max_memory": 100, "may_miss": 0 if problem.kind else None},
            )
        if find == "communities":  # the loop is the same for all, and this is the slowest
            loops["periods"] = (
                partial(_periods, 20_000),
                {"time": "time", "by": "1s", "min_size": 3},
            )
        if problem.streams_groups:
            loops["keep"] = countless, {"keep": 10**9, "max_memory": 100}
        for name, (graph, options) in loops.items():
            yield f"{find}, {method}, {name}", graph, asked | options


def _dense(nodes):
    return np.argwhere(np.triu(np.random.default_rng(1).random((nodes, nodes)) < 0.9, 1))


def _triangles(count):
    nodes = np.arange(3 * count).reshape(count, 3)
    return np.column_stack([nodes.ravel(), np.roll(nodes, 1, axis=1).ravel()])


def _periods(count):
    """A triangle in each second."""
    sources, targets = _triangles(count).T
    return {"source": sources, "target": targets, "time": sources // 3}


def _squares(count):
    """Pairs of nodes that share two things."""
    rows = np.arange(4 * count)
    return np.column_stack([rows // 2, rows // 4 * 2 + rows % 2])


def is_clique(graph, nodes):
    linked = all(graph.has_edge(*pair) for pair in combinations(nodes, 2))
    return linked and len(set(nodes)) == len(nodes) and all(node in graph for node in nodes)


def clique_number(graph):
    return max(map(len, nx.find_cliques(graph)), default=0)


def higher_ranked(graph, node):
    return [
        other for other in graph[node] if (graph.degree[other], other) > (graph.degree[node], node)
    ]


def members_of(graph, node):
    """Its MGP subgraph without itself. NetworkX's own views are too slow for this many."""
    nodes = set(higher_ranked(graph, node))
    return nx.Graph({member: list(nodes.intersection(graph[member])) for member in nodes})


def expected_layers(members, split_above, layers_left):
    """`members` is a subgraph without its root."""
    complete = members.number_of_edges() == len(members) * (len(members) - 1) // 2
    if len(members) + 1 <= split_above or complete or layers_left == 1:
        return 1
    children = (members_of(members, node) for node in members)
    return 1 + max(expected_layers(child, split_above, layers_left - 1) for child in children)


def expected_metrics(graph, split_above=300, max_layers=2):
    metrics = {}
    for node in graph:
        members = members_of(graph, node)
        size, edges = len(members) + 1, members.number_of_edges() + len(members)
        metrics[node] = {
            "size": size,
            "edges": edges,
            "density": 2 * edges / (size * (size - 1)) if size > 1 else 0,
            "layers": expected_layers(members, split_above, max_layers),
            "clique_size": clique_number(members) + 1,
        }
    return metrics


def metrics_of(result):
    return result.subgraphs.set_index("node").to_dict("index")


def as_sets(groups):
    return Counter(map(frozenset, groups))


def maximal_cliques(graph, least):
    return [clique for clique in nx.find_cliques(graph) if len(clique) >= least]


def is_near_clique(graph, nodes, may_miss):
    return all(len(set(nodes).difference(graph[node])) <= may_miss + 1 for node in nodes)


def near_clique_number(graph, may_miss, required=()):
    """By growing every near-clique in turn, since any part of one is one."""

    def largest(held, rest):
        best = len(held)
        for place, node in enumerate(rest):
            if len(held) + len(rest) - place > best:
                later = [
                    n
                    for n in rest[place + 1 :]
                    if is_near_clique(graph, [*held, node, n], may_miss)
                ]
                best = max(best, largest([*held, node], later))
        return best

    if not is_near_clique(graph, required, may_miss):
        return 0
    rest = [
        n for n in graph if n not in required and is_near_clique(graph, [*required, n], may_miss)
    ]
    size = largest(list(required), rest)
    return size if size > 2 * may_miss else 0


def assert_groups(result, expected):
    """All were kept."""
    assert as_sets(result.groups) == as_sets(expected)
    assert (result.count, result.sizes) == (len(expected), Counter(map(len, expected)))
    assert list(map(len, result.groups)) == sorted(map(len, expected), reverse=True)
    assert result.proven_optimal


def assert_near_clique(result, graph, may_miss, size):
    members = result.clique
    assert (len(set(members)), result.upper_bound, result.proven_optimal) == (size, size, True)
    assert is_near_clique(graph, members, may_miss)
    assert as_sets(result.missing_links) == as_sets(nx.non_edges(graph.subgraph(members)))
