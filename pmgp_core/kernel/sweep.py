"""The loop that every method runs on each thread: take a root, build its subgraph, search it.

Every clique lies whole in the subgraph of its lowest-ranked member, so the best over all roots is
a maximum clique. A root's place in `Roots.nodes` is its turn.
"""

from typing import NamedTuple

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.board import BEST, BUSY, claim_turns, score, size_to_beat, stopped
from pmgp_core.kernel.compiler import entry, inline, pasted, step
from pmgp_core.kernel.enumeration import enumerate_maximal
from pmgp_core.kernel.exact import branch, count_colours, keep_if_larger, narrow
from pmgp_core.kernel.layers import Layers, count_layers, first_part, next_part
from pmgp_core.kernel.lists import Lists, list_of
from pmgp_core.kernel.local_search import Budget, Walk, breakout_search, max_steps
from pmgp_core.kernel.machine import atomic_add, atomic_max
from pmgp_core.kernel.offer import help_out
from pmgp_core.kernel.subgraph import extract, fill_rows, mirror
from pmgp_core.kernel.workspace import Workspace
from pmgp_core.runtime.arrays import Array

PROVE, LOCAL_SEARCH, ENUMERATE, BOUND_ONLY = range(4)

_WORTH_A_LOCAL_SEARCH = 64  # smaller parts are proved in less time than SPBLS would save


class Plan(NamedTuple):
    search: int  # PROVE, LOCAL_SEARCH, ENUMERATE or BOUND_ONLY
    every_root: bool  # each subgraph's own best, and not only cliques that beat all others
    enough: int  # no clique is larger than this
    budget: Budget
    seed: int


class Roots(NamedTuple):
    """The subgraphs to search and, by turn, what is known of them. Figures count the root."""

    nodes: Array
    done: Array
    bounds: Array  # no clique of the subgraph is larger
    edges: Array
    layers: Array
    clique_sizes: Array


@inline
def _hold_prefix(work: Workspace, layers: Layers, depth: int, words: int) -> None:
    bitsets.copy(work.cliques.held, layers.prefix, depth)
    bitsets.copy(work.candidates, layers.part, words)


@pasted
def _prove(
    size: int,
    best: int,
    at_most: int,
    plan: Plan,
    work: Workspace,
    layers: Layers,
    walk: Walk,
    board: Array,
) -> tuple[int, int]:
    """Returns the best size in the subgraph and a bound, which meet unless the search is cut."""
    rows, words, part = work.subgraph.rows, bitsets.words_for(size), work.part
    bitsets.fill(work.candidates, size)
    held, left, best, bound = narrow(work, words, 0, best)
    bound = min(bound, at_most)
    if best >= bound or plan.search == BOUND_ONLY:
        return best, bound
    if left > _WORTH_A_LOCAL_SEARCH:
        steps = max_steps(plan.budget, left + 1)
        found = breakout_search(part.rows, left, walk, steps, plan.seed, board)
        best = keep_if_larger(work.cliques, held, part.nodes, walk.best, found, best)
    depth = first_part(rows, size, layers) if left >= layers.split_above else 0
    while depth != NONE and best < bound and not stopped(board):
        enough = bound
        if depth:
            _hold_prefix(work, layers, depth, words)
            held, left, best, enough = narrow(work, words, depth, best)
        best = branch(work, held, left, best, min(enough, bound), board)
        depth = next_part(rows, size, layers, depth)
    return best, bound if stopped(board) else best


@pasted
def _prove_repeatably(
    size: int, best: int, plan: Plan, work: Workspace, layers: Layers, walk: Walk, board: Array
) -> tuple[int, int]:
    """As `_prove`, but the clique is the one that a search for just its size meets first.

    Otherwise which of its ties is kept would depend on `best`, and so on the timing of threads.
    """
    floor, bound = best, plan.enough - 1
    while True:
        found, bound = _prove(size, floor, bound, plan, work, layers, walk, board)
        best = max(best, found)
        if plan.every_root or best <= floor + 1:
            return best, bound
        floor = best - 1


@pasted
def _search_every_part(
    size: int, seed: int, plan: Plan, work: Workspace, layers: Layers, walk: Walk, board: Array
) -> tuple[int, int]:
    """The article's systems, which prune nothing. Returns the best size and a bound."""
    whole, words, best = work.subgraph, bitsets.words_for(size), 0
    depth = first_part(whole.rows, size, layers)
    while depth != NONE and not stopped(board):
        _hold_prefix(work, layers, depth, words)
        left, found, rows = bitsets.list_members(layers.part, words, work.part.nodes), 0, whole.rows
        if depth:
            extract(work.part, left, whole, layers.part, words, work.counts)
            rows = work.part.rows
        if left and plan.search == ENUMERATE:
            found, _ = enumerate_maximal(rows, left, work.tree, walk.best, board)
        elif left:
            found = breakout_search(rows, left, walk, max_steps(plan.budget, left + 1), seed, board)
        best = keep_if_larger(work.cliques, depth, work.part.nodes, walk.best, found, best)
        depth = next_part(whole.rows, size, layers, depth)
    if plan.search == ENUMERATE and not stopped(board):
        return best, best
    bitsets.fill(work.candidates, size)
    return best, count_colours(whole.rows, work.candidates, words, work.tree.classes)


@step
def _announce(
    root: int, members: Array, found: Array, turn: int, winner: Array, board: Array
) -> None:
    points = score(len(found) + 1, turn)
    if points > winner[0]:
        winner[0], winner[1] = points, root
        for place in range(len(found)):
            winner[place + 2] = members[found[place]]
        atomic_max(board, BEST, points)


@entry
def sweep(
    members_of: Lists,
    forward: Lists,
    roots: Roots,
    plan: Plan,
    work: Workspace,
    layers: Layers,
    walk: Walk,
    board: Array,
) -> None:
    """Search the roots that are not done, until none is left or the board says stop.

    In a proof, a thread then stays to help the others until they have ended too.
    """
    turn = end = 0
    atomic_add(board, BUSY, 1)
    while not stopped(board):
        turn += 1
        if turn >= end:
            turn, end = claim_turns(board, len(roots.nodes))
            if turn >= end:
                break
        beat = 0 if plan.every_root else size_to_beat(board, turn)
        if roots.done[turn] or min(roots.bounds[turn], plan.enough) <= beat:
            roots.done[turn] = True
            continue
        members = list_of(members_of, roots.nodes[turn])
        size = len(members)
        links, bound = fill_rows(work.subgraph, members, forward, work.builder)
        if bound < beat:
            roots.bounds[turn], roots.done[turn] = bound + 1, True
            continue
        mirror(work.subgraph, size, links)
        if plan.search in (PROVE, BOUND_ONLY):
            best, bound = _prove_repeatably(size, beat - 1, plan, work, layers, walk, board)
        else:
            # Drawn from the subgraph alone, the seed is the same on every engine and thread.
            seed = plan.seed ^ (size << 40) ^ (links << 8)
            best, bound = _search_every_part(size, seed, plan, work, layers, walk, board)
        if best >= beat:
            found = work.cliques.found[:best]
            _announce(roots.nodes[turn], members, found, turn, work.winner, board)
        if plan.every_root:
            roots.edges[turn] = size + links
            split = size >= layers.split_above
            roots.layers[turn] = count_layers(work.subgraph.rows, size, layers) if split else 1
            roots.clique_sizes[turn] = max(roots.clique_sizes[turn], best + 1)
        roots.bounds[turn] = min(roots.bounds[turn], bound + 1)
        roots.done[turn] = not stopped(board)
    atomic_add(board, BUSY, -1)
    if plan.search == PROVE:
        help_out(work.offer, work.tree, board)
