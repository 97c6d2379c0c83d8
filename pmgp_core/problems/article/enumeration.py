"""Lists a subgraph's maximal cliques, by Bron and Kerbosch (1973) with Tomita's pivot (2006)."""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.compiler import inline, step
from pmgp_core.kernel.intrinsics import lowest_bit, without_lowest_bit
from pmgp_core.kernel.shared_state import stopped
from pmgp_core.problems.max_clique.kernel.branching import SearchStack
from pmgp_core.runtime.arrays import Array


@inline
def _pivot(rows: Array, words: int, candidates: Array, excluded: Array) -> int:
    """Return the node linked to the most candidates. Its neighbours need no branch."""
    pivot, most = NONE, -1
    for word in range(words):
        left = candidates[word] | excluded[word]
        while left:
            node = (word << 6) + lowest_bit(left)
            links = bitsets.count_common(rows[node], candidates, words)
            if links > most:
                pivot, most = node, links
            left = without_lowest_bit(left)
    return pivot


@inline
def _enumerate(
    rows: Array, words: int, stack: SearchStack, largest: Array, shared: Array
) -> tuple[int, int]:
    candidates, excluded, branches = stack.non_branching, stack.classes, stack.branches
    depth, fresh, best, cliques = 0, True, 0, 0
    while depth >= 0 and not stopped(shared):
        if fresh:
            pivot = _pivot(rows, words, candidates[depth], excluded[depth])
            for word in range(words):
                branches[depth, word] = candidates[depth, word] & ~rows[pivot, word]
        node = bitsets.first(branches[depth], words)
        if node == NONE:
            depth, fresh = depth - 1, False
            continue
        stack.path[depth] = node
        fresh = bitsets.intersect(candidates[depth + 1], candidates[depth], rows[node], words)
        extendable = bitsets.intersect(excluded[depth + 1], excluded[depth], rows[node], words)
        bitsets.remove(branches[depth], node)
        bitsets.remove(candidates[depth], node)
        bitsets.add(excluded[depth], node)
        if fresh:
            depth += 1
        elif not extendable:
            cliques += 1
            if depth >= best:
                best = depth + 1
                bitsets.copy(largest, stack.path, best)
    return best, cliques


@step
def enumerate_maximal(
    rows: Array, size: int, stack: SearchStack, largest: Array, shared: Array
) -> tuple[int, int]:
    """Visit every maximal clique. Returns the size of the one in `largest`, and their count."""
    bitsets.fill(stack.non_branching[0], size)
    bitsets.clear(stack.classes[0], bitsets.words_for(size))
    if size <= 64:
        return _enumerate(rows, 1, stack, largest, shared)
    return _enumerate(rows, bitsets.words_for(size), stack, largest, shared)
