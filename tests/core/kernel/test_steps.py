"""Each reduction and bound by itself, against NetworkX."""

import networkx as nx
import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pmgp_core.graph.adjacency import Graph, listed
from pmgp_core.graph.k_core import find_core
from pmgp_core.kernel import bitsets, cores, ordering, subgraph
from pmgp_core.kernel.csr import NODE
from pmgp_core.kernel.shared_state import new_shared_state
from pmgp_core.problems.article import enumeration
from pmgp_core.problems.max_clique.kernel import branching, exact, reductions
from pmgp_core.problems.max_clique.kernel.workspace import new_workspace
from tests.graphs import clique_number, is_clique, skewed_graphs, small_graphs

graphs = small_graphs(30).filter(len)
sparse_graphs = st.builds(
    nx.gnp_random_graph,
    st.sampled_from([63, 64, 65, 128, 129, 150]),
    st.just(0.2),
    st.integers(0, 99),
)

# Steps can be called only from compiled code.
build = numba.njit(lambda *args: subgraph.build(*args))
peel = numba.njit(lambda *args: cores.peel(*args))
fill = numba.njit(lambda *args: bitsets.fill(*args))
reduce = numba.njit(lambda *args: reductions.reduce(*args))
order_by_degeneracy = numba.njit(lambda *args: ordering.order_by_degeneracy(*args))
count_colours = numba.njit(lambda *args: exact.count_colours(*args))
next_clique = numba.njit(lambda *args: branching.next_clique(*args))
enumerate_maximal = numba.njit(lambda *args: enumeration.enumerate_maximal(*args))


def cleaned(graph):
    return Graph.from_links(len(graph), *np.array(graph.edges, int).reshape(-1, 2).T)


def prepared(graph):
    """A workspace whose subgraph is the whole graph, with every node a candidate."""
    work = new_workspace(len(graph), len(graph))
    build(work.subgraph, np.arange(len(graph), dtype=NODE), cleaned(graph).forward, work.builder)
    fill(work.candidates, len(graph))
    return work, work.subgraph.rows, (len(graph) + 63) // 64


def members(bits, size):
    return np.flatnonzero(np.unpackbits(bits.view(np.uint8), bitorder="little")[:size]).tolist()


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=60))
def test_cleaning(pairs):
    graph = Graph.from_links(10, *np.array(pairs, int).reshape(-1, 2).T)
    for node in range(10):
        expected = {b if a == node else a for a, b in pairs if node in (a, b)} - {node}
        assert graph.neighbours(node).tolist() == sorted(expected)


@given(graphs | sparse_graphs)
def test_the_matrix_holds_the_links(graph):
    _, rows, _ = prepared(graph)
    assert all(members(rows[node], len(graph)) == sorted(graph[node]) for node in graph)


@given(graphs | sparse_graphs, st.data())
def test_an_induced_graph_keeps_the_links_among_its_nodes(graph, data):
    kept = sorted(data.draw(st.sets(st.sampled_from(list(graph)))))
    induced = cleaned(graph).induced(np.isin(range(len(graph)), kept))
    assert induced.nodes == len(kept)
    for place, node in enumerate(kept):
        assert [kept[other] for other in induced.neighbours(place)] == sorted(
            set(graph[node]).intersection(kept)
        )


@given(graphs | sparse_graphs | skewed_graphs(), st.integers(0, 6))
def test_peeling_gives_core_numbers(graph, lowest):
    order, _, numbers = peeled = cores.new_peeling(len(graph))
    peel(cleaned(graph).lists, lowest, peeled, np.empty(len(graph) + 1, NODE))
    assert dict(enumerate(numbers.tolist())) == {
        node: max(core, lowest) for node, core in nx.core_number(graph).items()
    }
    assert sorted(order) == sorted(graph)
    assert list(numbers[order]) == sorted(numbers, reverse=True)


@given(graphs | sparse_graphs | skewed_graphs(), st.none() | st.integers(-2, 9))
def test_the_core_keeps_every_clique_that_is_wanted(graph, at_least):
    core = find_core(cleaned(graph), at_least)
    assert is_clique(graph, core.clique.tolist())
    place = {node: number for number, node in enumerate(core.nodes.tolist())}
    bounds = dict(zip(core.roots.tolist(), core.bounds.tolist(), strict=True))
    for clique in nx.find_cliques(graph):
        if len(clique) >= (at_least or len(core.clique) + 1):
            *others, root = sorted(place[node] for node in clique)
            assert bounds[root] >= len(clique)
            assert set(others) <= set(listed(core.forward, root).tolist())


def test_a_clique_outside_the_deepest_core_is_searched_first():
    graph = nx.disjoint_union(nx.gnp_random_graph(400, 0.15, seed=1), nx.complete_graph(20))
    core = find_core(cleaned(graph))
    assert len(core.clique) < 20
    assert core.nodes[core.roots[0]] >= 400
    assert core.bounds[0] == 20


@given(graphs | sparse_graphs, st.integers(1, 4))
def test_reductions_keep_the_clique_number(graph, margin):
    (work, rows, words), truth = prepared(graph), clique_number(graph)
    taken = reduce(rows, work.candidates, words, work.cliques.current, 0, truth - margin)
    rest = graph.subgraph(members(work.candidates, len(graph)))
    best = [
        *work.cliques.current[:taken].tolist(),
        *max(nx.find_cliques(rest), key=len, default=[]),
    ]
    assert is_clique(graph, best)
    assert len(best) == truth


@given(graphs | sparse_graphs)
def test_degeneracy_order(graph):
    work, rows, words = prepared(graph)
    size = order_by_degeneracy(rows, work.candidates, words, work.counts, work.part.nodes)
    for node in work.part.nodes[:size][::-1].tolist():
        assert graph.degree[node] == min(degree for _, degree in graph.degree)
        graph.remove_node(node)
    assert not graph


@given(graphs | sparse_graphs)
def test_the_colouring_is_proper(graph):
    work, rows, words = prepared(graph)
    colours = count_colours(rows, work.candidates, words, work.stack.classes)
    classes = [members(bits, len(graph)) for bits in work.stack.classes[:colours]]
    assert sorted(node for nodes in classes for node in nodes) == sorted(graph)
    assert not any(graph.subgraph(nodes).number_of_edges() for nodes in classes)


@given(graphs | sparse_graphs)
def test_branching_prunes_no_maximum_clique(graph):
    (work, rows, _), truth = prepared(graph), clique_number(graph)
    found, last = [], 0
    while last := next_clique(rows, len(graph), work.stack, last, truth - 1, new_shared_state()):
        found.append(sorted(work.stack.path[:last].tolist()))
    assert sorted(found) == sorted(sorted(c) for c in nx.find_cliques(graph) if len(c) == truth)


@given(graphs | sparse_graphs)
def test_enumeration_meets_every_maximal_clique(graph):
    work, rows, _ = prepared(graph)
    size, count = enumerate_maximal(rows, len(graph), work.stack, work.counts, new_shared_state())
    assert (size, count) == (clique_number(graph), len(list(nx.find_cliques(graph))))
    assert is_clique(graph, work.counts[:size].tolist())
