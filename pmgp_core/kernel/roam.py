"""Local search across a whole dense core, for when a proof is slow or out of reach."""

from pmgp_core.kernel.board import NEXT, stopped
from pmgp_core.kernel.compiler import entry
from pmgp_core.kernel.lists import Lists, list_of
from pmgp_core.kernel.local_search import Walk, breakout_search
from pmgp_core.kernel.machine import atomic_add
from pmgp_core.kernel.subgraph import build
from pmgp_core.kernel.workspace import Workspace
from pmgp_core.runtime.arrays import Array

_STEPS_PER_NODE = 20  # then a fresh start, which forgets the penalties


@entry
def roam(
    regions: Lists, forward: Lists, seed: int, work: Workspace, walk: Walk, board: Array
) -> int:
    """Run PBLS in one region after another until told to stop.

    Returns the size of the best clique, which is left in `work.winner`.
    """
    best = 0
    while not stopped(board):
        start = atomic_add(board, NEXT, 1)
        nodes = list_of(regions, start % (len(regions.offsets) - 1))
        build(work.subgraph, nodes, forward, work.builder)
        steps = _STEPS_PER_NODE * len(nodes)
        found = breakout_search(work.subgraph.rows, len(nodes), walk, steps, seed + start, board)
        if found > best:
            best = found
            for place in range(found):
                work.winner[place] = nodes[walk.best[place]]
    return best
