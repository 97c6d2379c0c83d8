"""The exact search's loop on each thread: take a root, build its subgraph, and search it.

Every clique lies whole in the subgraph of its lowest-ranked member (Gu and others, 2018), so the
best over all roots is a maximum clique.

The loop is compiled twice. Most graphs have only small subgraphs, whose search needs no local
search, no layers and no work stealing, and compiles in under half the time. `is_wide` is a constant
in each kernel, so Numba drops the other one's branches before it compiles what they call.
"""

from typing import NamedTuple

from pmgp_core.kernel import bitsets, shared_state
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.compiler import always_inlined, entry, inline, step
from pmgp_core.kernel.csr import CSR, list_of
from pmgp_core.kernel.intrinsics import atomic_max
from pmgp_core.kernel.shared_state import IDLE, INCUMBENT, stopped
from pmgp_core.kernel.subgraph import fill_rows, mirror
from pmgp_core.problems.max_clique.kernel.exact import (
    branch,
    branch_in_one_word,
    keep_if_larger,
    reduce_and_bound,
)
from pmgp_core.problems.max_clique.kernel.layers import count_layers, first_part, next_part
from pmgp_core.problems.max_clique.kernel.local_search import StepBudget, breakout_search, max_steps
from pmgp_core.problems.max_clique.kernel.work_stealing import steal_branches
from pmgp_core.problems.max_clique.kernel.workspace import Workspace
from pmgp_core.runtime.arrays import Array

_WORTH_A_LOCAL_SEARCH = 64  # smaller parts are proved in less time than SPBLS would save


class Plan(NamedTuple):
    """What a sweep is to do in each subgraph."""

    is_exhaustive: bool  # otherwise a subgraph gets only what takes polynomial time
    every_root: bool  # each subgraph's own best, and not only a clique above the incumbent
    upper_bound: int  # no clique is larger than this
    budget: StepBudget
    seed: int


class RootTable(NamedTuple):
    """The roots to search and, by index, what is known of each. Sizes count the root."""

    nodes: Array
    done: Array
    bounds: Array  # no clique of the subgraph is larger
    edges: Array
    layers: Array  # 0 until the subgraph is measured
    clique_sizes: Array


@inline
def take_prefix(work: Workspace, depth: int, words: int) -> None:
    """Make the current part's prefix the current clique, and its nodes the candidates."""
    bitsets.copy(work.cliques.current, work.layers.prefix, depth)
    bitsets.copy(work.candidates, work.layers.part, words)


@always_inlined
def _prove(
    size: int, best: int, at_most: int, plan: Plan, work: Workspace, shared: Array, is_wide: bool
) -> tuple[int, int]:
    """Search one subgraph. Returns its best size and a bound, which meet unless it is cut."""
    rows, words, part, layers = work.subgraph.rows, bitsets.words_for(size), work.part, work.layers
    bitsets.fill(work.candidates, size)
    taken, left, best, bound = reduce_and_bound(work, words, 0, best)
    bound = min(bound, at_most)
    if best >= bound or not plan.is_exhaustive:
        return best, bound
    if not is_wide:
        best = branch_in_one_word(work, taken, left, best, bound, shared)
        return best, bound if stopped(shared) else best
    if left > _WORTH_A_LOCAL_SEARCH:
        steps = max_steps(plan.budget, left + 1)
        found = breakout_search(part.rows, left, work.walk, steps, plan.seed, shared)
        best = keep_if_larger(work.cliques, taken, part.nodes, work.walk.best, found, best)
    depth = first_part(rows, size, layers) if left >= layers.split_above else 0
    while depth != NONE and best < bound and not stopped(shared):
        upper_bound = bound
        if depth:
            take_prefix(work, depth, words)
            taken, left, best, upper_bound = reduce_and_bound(work, words, depth, best)
        best = branch(work, taken, left, best, min(upper_bound, bound), shared)
        depth = next_part(rows, size, layers, depth)
    return best, bound if stopped(shared) else best


@always_inlined
def _prove_repeatably(
    size: int, best: int, plan: Plan, work: Workspace, shared: Array, is_wide: bool
) -> tuple[int, int]:
    """Search as `_prove` does, but end on the clique that a search for just its size meets first.

    Otherwise which of its ties is kept would depend on `best`, and so on the timing of threads.
    """
    floor, bound = best, plan.upper_bound - 1
    while True:
        found, bound = _prove(size, floor, bound, plan, work, shared, is_wide)
        best = max(best, found)
        if plan.every_root or best <= floor + 1:
            return best, bound
        floor = best - 1


@step
def offer_incumbent(
    root: int, members: Array, found: Array, index: int, incumbent: Array, shared: Array
) -> None:
    """Make the root and `members[found]` the incumbent, if they score higher than it."""
    points = shared_state.score(len(found) + 1, index)
    if points > incumbent[0]:
        incumbent[0], incumbent[1] = points, root
        for place in range(len(found)):
            incumbent[place + 2] = members[found[place]]
        atomic_max(shared, INCUMBENT, points)


@always_inlined
def layers_of(size: int, work: Workspace, shared: Array) -> int:
    """Return what `count_layers` does, and spare it the subgraphs that are too small to split."""
    may_split = size >= work.layers.split_above
    return count_layers(work.subgraph.rows, size, work.layers, shared) if may_split else 1


@step
def record_metrics(
    roots: RootTable, index: int, size: int, links: int, best: int, depth: int
) -> None:
    """Record the metrics of a subgraph, given those of its members without the root."""
    roots.edges[index] = size + links
    roots.layers[index] = depth
    roots.clique_sizes[index] = max(roots.clique_sizes[index], best + 1)


@always_inlined
def _sweep(
    members_of: CSR,
    forward: CSR,
    roots: RootTable,
    plan: Plan,
    work: Workspace,
    shared: Array,
    is_wide: bool,
) -> None:
    index = end = 0
    while not stopped(shared):
        index += 1
        if index >= end:
            index, end = shared_state.claim_roots(shared, len(roots.nodes))
            if index >= end:
                return
        lower_bound = 0 if plan.every_root else shared_state.lower_bound_for(shared, index)
        if roots.done[index] or min(roots.bounds[index], plan.upper_bound) <= lower_bound:
            roots.done[index] = True
            continue
        members = list_of(members_of, roots.nodes[index])
        size = len(members)
        links, bound = fill_rows(work.subgraph, members, forward, work.builder)
        if bound < lower_bound:
            roots.bounds[index], roots.done[index] = bound + 1, True
            continue
        mirror(work.subgraph, size, links)
        best, bound = _prove_repeatably(size, lower_bound - 1, plan, work, shared, is_wide)
        if best >= lower_bound:
            found = work.cliques.found[:best]
            offer_incumbent(roots.nodes[index], members, found, index, work.incumbent, shared)
        if plan.every_root:
            depth = layers_of(size, work, shared) if is_wide else 1
            record_metrics(roots, index, size, links, best, depth)
        roots.bounds[index] = min(roots.bounds[index], bound + 1)
        roots.done[index] = not stopped(shared)


@entry
def sweep(
    members_of: CSR, forward: CSR, roots: RootTable, plan: Plan, work: Workspace, shared: Array
) -> None:
    """Search the roots that are not done, and then steal branches from other threads."""
    _sweep(members_of, forward, roots, plan, work, shared, True)
    if not stopped(shared):
        atomic_max(shared, IDLE, True)
        steal_branches(work.stealing, work.stack)


@entry
def sweep_small(
    members_of: CSR, forward: CSR, roots: RootTable, plan: Plan, work: Workspace, shared: Array
) -> None:
    """Find just what `sweep` does, if no subgraph is split or has more than 64 nodes."""
    _sweep(members_of, forward, roots, plan, work, shared, False)
