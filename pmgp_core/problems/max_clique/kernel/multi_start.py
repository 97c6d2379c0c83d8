"""Multi-start local search (PBLS) over a dense region, for when a proof is slow or out of reach."""

from pmgp_core.kernel.compiler import entry
from pmgp_core.kernel.csr import CSR, list_of
from pmgp_core.kernel.intrinsics import atomic_add
from pmgp_core.kernel.shared_state import NEXT_ROOT, stopped
from pmgp_core.kernel.subgraph import build
from pmgp_core.problems.max_clique.kernel.local_search import breakout_search
from pmgp_core.problems.max_clique.kernel.workspace import Workspace
from pmgp_core.runtime.arrays import Array

_STEPS_PER_NODE = 20  # then a fresh start, which forgets the penalties


@entry
def multi_start_search(
    regions: CSR, forward: CSR, seed: int, work: Workspace, shared: Array
) -> int:
    """Run PBLS in one region after another until told to stop.

    Returns the size of the best clique, which is left in `work.incumbent`.
    """
    best, walk = 0, work.walk
    while not stopped(shared):
        start = atomic_add(shared, NEXT_ROOT, 1)
        nodes = list_of(regions, start % (len(regions.offsets) - 1))
        build(work.subgraph, nodes, forward, work.builder)
        steps = _STEPS_PER_NODE * len(nodes)
        found = breakout_search(work.subgraph.rows, len(nodes), walk, steps, seed + start, shared)
        if found > best:
            best = found
            for place in range(found):
                work.incumbent[place] = nodes[walk.best[place]]
    return best
