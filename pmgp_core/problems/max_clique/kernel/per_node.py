"""Finds for every node the size of the largest clique that it belongs to, by branch and bound.

That clique lies in some root's subgraph, so no hub's whole neighbourhood is ever built. A member is
searched for only where the subgraph's own best is above what the member is known to reach.
"""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.compiler import entry, inline
from pmgp_core.kernel.csr import CSR, list_of
from pmgp_core.kernel.intrinsics import atomic_max
from pmgp_core.kernel.shared_state import claim_roots, stopped
from pmgp_core.kernel.subgraph import build
from pmgp_core.problems.max_clique.kernel.exact import branch, reduce_and_bound
from pmgp_core.problems.max_clique.kernel.workspace import Workspace
from pmgp_core.runtime.arrays import Array


@inline
def _raise_members(
    forward: CSR, members: Array, ceiling: int, largest: Array, work: Workspace, shared: Array
) -> None:
    """Raise `largest` for the members of one root's subgraph."""
    words, built = bitsets.words_for(len(members)), False
    for place in range(len(members)):
        known = largest[members[place]] - 1
        if known >= ceiling - 1 or stopped(shared):
            continue
        if not built:
            build(work.subgraph, members, forward, work.builder)
            built = True
        work.cliques.current[0] = place
        bitsets.copy(work.candidates, work.subgraph.rows[place], words)
        taken, size, best, bound = reduce_and_bound(work, words, 1, known)
        best = branch(work, taken, size, best, min(bound, ceiling - 1), shared)
        if best > known:
            for other in work.cliques.found[:best]:
                atomic_max(largest, members[other], best + 1)


@entry
def find_largest_per_node(
    forward: CSR, roots: Array, ceilings: Array, largest: Array, work: Workspace, shared: Array
) -> None:
    """Raise `largest` by the cliques of the roots' subgraphs, none larger than its ceiling."""
    while not stopped(shared):
        start, end = claim_roots(shared, len(roots))
        if start >= end:
            return
        for index in range(start, end):
            members = list_of(forward, roots[index])
            _raise_members(forward, members, ceilings[index], largest, work, shared)
