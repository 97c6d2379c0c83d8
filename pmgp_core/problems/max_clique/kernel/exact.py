"""The largest clique among a subgraph's candidates: reductions, then bounds, then branching.

Sizes leave out the root. The current clique is `work.cliques.current[:taken]`, and each of its
nodes is linked to every candidate.
"""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.compiler import always_inlined, step
from pmgp_core.kernel.intrinsics import atomic_read
from pmgp_core.kernel.ordering import order_by_degeneracy
from pmgp_core.kernel.shared_state import IDLE
from pmgp_core.kernel.subgraph import extract
from pmgp_core.problems.max_clique.kernel import work_stealing
from pmgp_core.problems.max_clique.kernel.branching import (
    BACK_AT_ROOT,
    colour,
    next_clique,
    search_on,
)
from pmgp_core.problems.max_clique.kernel.reductions import reduce
from pmgp_core.problems.max_clique.kernel.workspace import Cliques, Workspace
from pmgp_core.runtime.arrays import Array


@step
def keep_if_larger(
    cliques: Cliques, taken: int, nodes: Array, chosen: Array, size: int, best: int
) -> int:
    """Record the current clique plus `nodes[chosen[:size]]`, if that is larger than `best`.

    Returns the size of the best clique.
    """
    if taken + size <= best:
        return best
    bitsets.copy(cliques.found, cliques.current, taken)
    for place in range(size):
        cliques.found[taken + place] = nodes[chosen[place]]
    return taken + size


@step
def count_colours(rows: Array, nodes: Array, words: int, classes: Array) -> int:
    """Colour the set `nodes`, which is emptied. The number of colours bounds its cliques."""
    if words == 1:
        return colour(rows, nodes, 1, classes, len(classes))
    return colour(rows, nodes, words, classes, len(classes))


@step
def _first_fit(rows: Array, size: int, live: Array, clique: Array) -> int:
    """Take each node, in order, that is linked to all those taken. Returns the clique's size."""
    words, length = bitsets.words_for(size), 0
    bitsets.fill(live, size)
    node = bitsets.first(live, words)
    while node != NONE:
        clique[length] = node
        length += 1
        bitsets.intersect(live, live, rows[node], words)
        node = bitsets.first(live, words)
    return length


@always_inlined
def order_part(work: Workspace, words: int) -> int:
    """Make `work.part` of the candidates, in the order to branch in. Returns its size."""
    rows = work.subgraph.rows
    size = order_by_degeneracy(rows, work.candidates, words, work.counts, work.part.nodes)
    extract(work.part, size, work.subgraph, work.candidates, words, work.counts)
    return size


@step
def reduce_and_bound(
    work: Workspace, words: int, taken: int, best: int
) -> tuple[int, int, int, int]:
    """Do all that takes polynomial time. Returns (taken, size of `work.part`, best, bound).

    If the bound is above the best, only `branch` can close the gap.
    """
    rows, stack, part = work.subgraph.rows, work.stack, work.part
    taken = reduce(rows, work.candidates, words, work.cliques.current, taken, best)
    best = keep_if_larger(work.cliques, taken, part.nodes, stack.path, 0, best)
    bitsets.copy(stack.live, work.candidates, words)
    bound = taken + count_colours(rows, stack.live, words, stack.classes)
    if bound <= best:
        return taken, 0, best, best
    size = order_part(work, words)
    greedy = _first_fit(part.rows, size, stack.live, stack.path)
    best = keep_if_larger(work.cliques, taken, part.nodes, stack.path, greedy, best)
    bitsets.fill(stack.live, size)
    colours = count_colours(part.rows, stack.live, bitsets.words_for(size), stack.classes)
    return taken, size, best, max(best, min(bound, taken + colours))


@always_inlined
def branch_in_one_word(
    work: Workspace, taken: int, size: int, best: int, upper_bound: int, shared: Array
) -> int:
    """Search as `branch` does, in a part of at most 64 nodes, which needs no other thread."""
    bitsets.fill(work.stack.branches[0], size)
    last = 0
    while best < upper_bound:
        last = search_on(work.part.rows, 1, work.stack, last - 1, best - taken, shared)
        if last == 0:
            break
        best = keep_if_larger(work.cliques, taken, work.part.nodes, work.stack.path, last, best)
    return best


@step
def branch(
    work: Workspace, taken: int, size: int, best: int, upper_bound: int, shared: Array
) -> int:
    """Search `work.part` to the end, or until the best meets `upper_bound`. Returns the best."""
    part, last, is_shared = work.part, 0, False
    while best < upper_bound:
        last = next_clique(part.rows, size, work.stack, last, best - taken, shared)
        if last == 0:
            break
        best = keep_if_larger(work.cliques, taken, part.nodes, work.stack.path, last, best)
        if last == BACK_AT_ROOT and atomic_read(shared, IDLE):
            is_shared = is_shared or work_stealing.try_to_share(
                work.stealing, part.rows, size, work.stack, best - taken
            )
            if is_shared:
                work_stealing.skip_ruled_out(work.stealing, work.stack, best - taken)
    if is_shared:
        work_stealing.stop_sharing(work.stealing)
    return best
