"""Shrinks a whole graph to the core that could hold a larger clique than a greedy one."""

from dataclasses import dataclass
from functools import partial

from pmgp_core.graph.adjacency import Graph
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import STOP
from pmgp_core.kernel.lists import Lists
from pmgp_core.kernel.shrinking import CLIQUE_SIZE, new_piece, new_shrinking, shrink
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.thread_pool import hand_out
from pmgp_core.search.shard import Shard

_WORTH_A_THREAD = 500_000  # links


@dataclass(frozen=True)
class Core:
    clique: list[int]  # the greedy one, as nodes of the graph
    nodes: Array  # the graph's node for each of the shard's
    shard: Shard  # only the roots that the colouring cannot rule out
    bounds: Array  # per root


def find_core(graph: Graph, threads: int, at_least: int | None = None) -> Core:
    """Keep every clique of `at_least` nodes: by default, those that beat the greedy one."""
    work = new_shrinking(graph.lists)
    job = partial(shrink, work, NONE if at_least is None else max(1, at_least))
    helpers = min(threads - 1, graph.edges // _WORTH_A_THREAD)
    try:
        hand_out([partial(job, new_piece(), False) for _ in range(helpers)])
        job(new_piece(), True)
    finally:
        work.crew[STOP] = True
    count, roots, size = work.state[: CLIQUE_SIZE + 1].tolist()
    forward = Lists(work.forward.offsets[: count + 1], work.forward.nodes)
    shard = Shard(forward, forward, work.roots[:roots])
    return Core(work.clique[:size].tolist(), work.peeled.order[:count], shard, work.bounds[:roots])
