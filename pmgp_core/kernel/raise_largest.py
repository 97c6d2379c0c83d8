"""For every node, the size of the largest clique that it belongs to.

That clique lies in some root's subgraph, so no hub's whole neighbourhood is ever built. A member
is searched for only where the subgraph's own best is above what the member is known to reach.
"""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.board import claim_turns, stopped
from pmgp_core.kernel.compiler import entry, inline
from pmgp_core.kernel.exact import branch, narrow
from pmgp_core.kernel.lists import Lists, list_of
from pmgp_core.kernel.machine import atomic_max
from pmgp_core.kernel.subgraph import build
from pmgp_core.kernel.workspace import Workspace
from pmgp_core.runtime.arrays import Array


@inline
def _raise_members(
    forward: Lists, members: Array, ceiling: int, largest: Array, work: Workspace, board: Array
) -> None:
    words, built = bitsets.words_for(len(members)), False
    for place in range(len(members)):
        known = largest[members[place]] - 1
        if known >= ceiling - 1 or stopped(board):
            continue
        if not built:
            build(work.subgraph, members, forward, work.builder)
            built = True
        work.cliques.held[0] = place
        bitsets.copy(work.candidates, work.subgraph.rows[place], words)
        held, size, best, bound = narrow(work, words, 1, known)
        best = branch(work, held, size, best, min(bound, ceiling - 1), board)
        if best > known:
            for other in work.cliques.found[:best]:
                atomic_max(largest, members[other], best + 1)


@entry
def raise_largest(
    forward: Lists, roots: Array, ceilings: Array, largest: Array, work: Workspace, board: Array
) -> None:
    """Raise `largest` by the cliques of the roots' subgraphs, none larger than its ceiling."""
    while not stopped(board):
        start, end = claim_turns(board, len(roots))
        if start >= end:
            return
        for turn in range(start, end):
            members = list_of(forward, roots[turn])
            _raise_members(forward, members, ceilings[turn], largest, work, board)
