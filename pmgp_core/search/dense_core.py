"""Shrinks a whole graph to the core that could hold a larger clique than a greedy one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from pmgp_core.graph.adjacency import Graph
from pmgp_core.kernel import peeling
from pmgp_core.kernel.lists import (
    NODE,
    Lists,
    choose_nodes,
    count_at_least,
    keep_chosen,
    new_chosen,
    new_lists,
)
from pmgp_core.kernel.peeling import Peeled, new_peeled, new_scratch
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.thread_pool import run_together
from pmgp_core.search.shard import Shard

_WORTH_A_COPY = 0.5  # the share of the work
_ENTRIES_PER_NODE = 8  # removing a node costs as much as reading these
_WELL_LINKED = 1.5  # times the mean degree; a social graph's deepest core is usually deeper
_WORTH_A_THREAD = 150_000  # entries


@dataclass(frozen=True)
class Core:
    clique: list[int]  # the greedy one, as nodes of the graph
    nodes: Array  # the graph's node for each of the shard's
    shard: Shard  # only the roots that the colouring cannot rule out
    bounds: Array  # per root


def find_core(graph: Graph, threads: int, at_least: int | None = None) -> Core:
    """Keep every clique of `at_least` nodes: by default, those that beat the greedy one.

    A small graph takes microseconds, so the steps between the kernels are few.
    """
    found = np.empty(graph.nodes, NODE)
    size = peeling.clique_of_hubs(graph.lists, graph.degrees, found, new_scratch(graph.nodes))
    clique = found[:size].tolist()

    def links_needed() -> int:
        return len(clique) if at_least is None else at_least - 1

    for floor in _floors(graph, links_needed()):
        dense, kept = _drop_below(graph, max(floor, links_needed()), threads)
        peeled, scratch = deepest_first(dense, links_needed() - 1), new_scratch(dense.nodes)
        if size := peeling.clique_of_deepest(dense.lists, peeled, len(clique), found, scratch):
            clique = kept[found[:size]].tolist()
        if floor <= links_needed() or dense is graph:
            break

    order = peeled.order[: count_at_least(peeled.cores, links_needed())]
    entries = 2 * dense.edges * len(order) // max(1, dense.nodes)
    forward = _filtered(peeling.orient, dense, order, peeled.depths, entries, threads)
    roots, bounds = np.empty(len(order), np.int64), np.empty(len(order), np.int32)
    count = peeling.colour(forward, links_needed(), roots, bounds, new_scratch(len(order)))
    return Core(clique, kept[order], Shard(forward, forward, roots[:count]), bounds[:count])


def deepest_first(graph: Graph, lowest: int) -> Peeled:
    peeled = new_peeled(graph.nodes)
    peeling.peel(graph.lists, lowest, peeled, np.empty(graph.nodes + 1, NODE))
    return peeled


def _floors(graph: Graph, links_needed: int) -> list[int]:
    """The least degree in each round of peeling.

    A poor first clique rules out few nodes. Then the well-linked ones go first, by themselves:
    their clique is better, and may leave no other node to look at.
    """
    floor = int(_WELL_LINKED * 2 * graph.edges / max(1, graph.nodes))
    few, all_left = (count_at_least(graph.degrees, least) for least in (floor, links_needed))
    return [floor, 0] if 2 * few < all_left else [0]


def _drop_below(graph: Graph, degree: int, threads: int) -> tuple[Graph, Array]:
    """A compact copy is faster to peel, but not worth making to be rid of a few nodes."""
    count = count_at_least(graph.degrees, degree)
    chosen = new_chosen(count, graph.nodes)
    entries, kept = choose_nodes(graph.lists, graph.degrees, degree, chosen), chosen.nodes[:count]
    if entries >= _WORTH_A_COPY * (2 * graph.edges + _ENTRIES_PER_NODE * (graph.nodes - count)):
        return graph, np.arange(graph.nodes)
    return Graph(_filtered(keep_chosen, graph, kept, chosen, entries, threads)), kept


def _filtered(
    kernel: Callable[[Lists, Array, Any, Lists], None],
    graph: Graph,
    nodes: Array,
    table: Any,
    entries: int,
    threads: int,
) -> Lists:
    """What the kernel keeps of these nodes' lists, which have about that many entries."""
    parts = max(1, min(threads, entries // _WORTH_A_THREAD))
    kept = new_lists(len(nodes), 2 * graph.edges + parts)  # only what is written takes memory
    if parts == 1:
        kernel(graph.lists, nodes, table, kept)
        return kept
    before = np.cumsum(graph.degrees.take(nodes), dtype=np.int64)
    cuts = [
        0,
        *before.searchsorted([before[-1] * n // parts for n in range(1, parts)], "right"),
        len(nodes),
    ]
    jobs, pieces = [], []
    for part, (first, last) in enumerate(pairwise(cuts)):
        room = kept.nodes[part + (before[first - 1] if first else 0) :]
        pieces.append(Lists(np.zeros(last - first + 1, np.int64), room))
        jobs.append(partial(kernel, graph.lists, nodes[first:last], table, pieces[-1]))
    run_together(jobs)
    for (first, last), piece in zip(pairwise(cuts), pieces, strict=True):
        start, length = kept.offsets[first], piece.offsets[-1]
        kept.offsets[first : last + 1] = piece.offsets + start
        kept.nodes[start : start + length] = piece.nodes[:length]
    return kept
