"""Lists distinct maximum cliques by branch and bound, in an order that only the graph decides."""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.compiler import entry
from pmgp_core.kernel.csr import CSR, list_of
from pmgp_core.kernel.shared_state import stopped
from pmgp_core.kernel.subgraph import build
from pmgp_core.problems.max_clique.kernel.branching import next_clique
from pmgp_core.problems.max_clique.kernel.exact import order_part
from pmgp_core.problems.max_clique.kernel.workspace import Workspace
from pmgp_core.runtime.arrays import Array


@entry
def list_ties(forward: CSR, roots: Array, ties: Array, work: Workspace, shared: Array) -> int:
    """Fill the rows of `ties`, as wide as the maximum clique. Returns how many were filled."""
    wanted, needed = ties.shape[0], ties.shape[1] - 1
    filled = 0
    for root in roots:
        if filled == wanted or stopped(shared):
            break
        if needed == 0:
            ties[filled, 0] = root
            filled += 1
            continue
        members = list_of(forward, root)
        build(work.subgraph, members, forward, work.builder)
        bitsets.fill(work.candidates, len(members))
        size, last = order_part(work, bitsets.words_for(len(members))), 0
        while filled < wanted:
            last = next_clique(work.part.rows, size, work.stack, last, needed - 1, shared)
            if last == 0:
                break
            ties[filled, 0] = root
            for place in range(needed):
                ties[filled, place + 1] = members[work.part.nodes[work.stack.path[place]]]
            filled += 1
    return filled
