"""The largest clique among a subgraph's candidates, from the cheapest argument to the dearest.

Sizes leave out the root. The nodes `work.cliques.held[:held]` are linked to every candidate.
"""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import IDLE
from pmgp_core.kernel.branching import AT_THE_TOP, colour, next_clique
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.machine import atomic_read
from pmgp_core.kernel.offer import close, skip_ruled_out, try_to_open
from pmgp_core.kernel.reductions import order_by_degeneracy, reduce
from pmgp_core.kernel.subgraph import extract
from pmgp_core.kernel.workspace import Cliques, Workspace
from pmgp_core.runtime.arrays import Array


@step
def keep_if_larger(
    cliques: Cliques, held: int, nodes: Array, chosen: Array, size: int, best: int
) -> int:
    """Record the held nodes with `nodes[chosen[:size]]` if they beat `best`. Returns the best."""
    if held + size <= best:
        return best
    bitsets.copy(cliques.found, cliques.held, held)
    for place in range(size):
        cliques.found[held + place] = nodes[chosen[place]]
    return held + size


@step
def count_colours(rows: Array, nodes: Array, words: int, classes: Array) -> int:
    """A bound on the cliques of the set `nodes`, which is emptied."""
    if words == 1:
        return colour(rows, nodes, 1, classes, len(classes))
    return colour(rows, nodes, words, classes, len(classes))


@step
def _first_fit(rows: Array, size: int, live: Array, clique: Array) -> int:
    """Take each node, in order, that is linked to all those taken."""
    words, taken = bitsets.words_for(size), 0
    bitsets.fill(live, size)
    node = bitsets.first(live, words)
    while node != NONE:
        clique[taken] = node
        taken += 1
        bitsets.intersect(live, live, rows[node], words)
        node = bitsets.first(live, words)
    return taken


@inline
def order_part(work: Workspace, words: int) -> int:
    """Make `work.part` of the candidates, in the order to branch in. Returns its size."""
    rows = work.subgraph.rows
    size = order_by_degeneracy(rows, work.candidates, words, work.counts, work.part.nodes)
    extract(work.part, size, work.subgraph, work.candidates, words, work.counts)
    return size


@step
def narrow(work: Workspace, words: int, held: int, best: int) -> tuple[int, int, int, int]:
    """Do all that takes polynomial time. Returns (held, size of `work.part`, best, bound).

    If the bound is above the best, only `branch` can close the gap.
    """
    rows, tree, part = work.subgraph.rows, work.tree, work.part
    held = reduce(rows, work.candidates, words, work.cliques.held, held, best)
    best = keep_if_larger(work.cliques, held, part.nodes, tree.path, 0, best)
    bitsets.copy(tree.live, work.candidates, words)
    bound = held + count_colours(rows, tree.live, words, tree.classes)
    if bound <= best:
        return held, 0, best, best
    size = order_part(work, words)
    taken = _first_fit(part.rows, size, tree.live, tree.path)
    best = keep_if_larger(work.cliques, held, part.nodes, tree.path, taken, best)
    bitsets.fill(tree.live, size)
    colours = count_colours(part.rows, tree.live, bitsets.words_for(size), tree.classes)
    return held, size, best, max(best, min(bound, held + colours))


@step
def branch(work: Workspace, held: int, size: int, best: int, enough: int, board: Array) -> int:
    """Search `work.part` to the end, or until the best is `enough`. Returns the best."""
    part, last, is_offered = work.part, 0, False
    while best < enough:
        last = next_clique(part.rows, size, work.tree, last, best - held, board)
        if last == 0:
            break
        best = keep_if_larger(work.cliques, held, part.nodes, work.tree.path, last, best)
        if last == AT_THE_TOP and atomic_read(board, IDLE):
            is_offered = is_offered or try_to_open(
                work.offer, part.rows, size, work.tree, best - held
            )
            if is_offered:
                skip_ruled_out(work.offer, work.tree, best - held, board)
    if is_offered:
        close(work.offer)
    return best
