"""The loop of the article's systems on each thread (Gu and others, 2018).

They prune nothing. Each part of each subgraph gets a local search, or has its maximal cliques
listed.
"""

from pmgp_core.kernel import bitsets
from pmgp_core.kernel.bitsets import NONE
from pmgp_core.kernel.compiler import always_inlined, entry
from pmgp_core.kernel.csr import CSR, list_of
from pmgp_core.kernel.shared_state import claim_root, stopped
from pmgp_core.kernel.subgraph import extract, fill_rows, mirror
from pmgp_core.problems.article.enumeration import enumerate_maximal
from pmgp_core.problems.max_clique.kernel import sweep
from pmgp_core.problems.max_clique.kernel.exact import count_colours, keep_if_larger
from pmgp_core.problems.max_clique.kernel.layers import first_part, next_part
from pmgp_core.problems.max_clique.kernel.local_search import breakout_search, max_steps
from pmgp_core.problems.max_clique.kernel.sweep import Plan, RootTable
from pmgp_core.problems.max_clique.kernel.workspace import Workspace
from pmgp_core.runtime.arrays import Array


@always_inlined
def _search_every_part(
    size: int, seed: int, plan: Plan, work: Workspace, shared: Array
) -> tuple[int, int]:
    """Search each part of one subgraph. Returns the best size and a bound."""
    whole, layers, words, best = work.subgraph, work.layers, bitsets.words_for(size), 0
    depth = first_part(whole.rows, size, layers)
    while depth != NONE and not stopped(shared):
        sweep.take_prefix(work, depth, words)
        left, found, rows = bitsets.list_members(layers.part, words, work.part.nodes), 0, whole.rows
        if depth:
            extract(work.part, left, whole, layers.part, words, work.counts)
            rows = work.part.rows
        if left and plan.is_exhaustive:
            found, _ = enumerate_maximal(rows, left, work.stack, work.walk.best, shared)
        elif left:
            steps = max_steps(plan.budget, left + 1)
            found = breakout_search(rows, left, work.walk, steps, seed, shared)
        best = keep_if_larger(work.cliques, depth, work.part.nodes, work.walk.best, found, best)
        depth = next_part(whole.rows, size, layers, depth)
    if plan.is_exhaustive and not stopped(shared):
        return best, best
    bitsets.fill(work.candidates, size)
    return best, count_colours(whole.rows, work.candidates, words, work.stack.classes)


@entry
def sweep_every_part(
    members_of: CSR, forward: CSR, roots: RootTable, plan: Plan, work: Workspace, shared: Array
) -> None:
    """Search every root's subgraph: by enumeration if the plan is exhaustive, else by PBLS."""
    while not stopped(shared):
        index = claim_root(shared)
        if index >= len(roots.nodes):
            return
        members = list_of(members_of, roots.nodes[index])
        size = len(members)
        links, _ = fill_rows(work.subgraph, members, forward, work.builder)
        mirror(work.subgraph, size, links)
        # Drawn from the subgraph alone, the seed is the same on every engine and thread.
        seed = plan.seed ^ (size << 40) ^ (links << 8)
        best, bound = _search_every_part(size, seed, plan, work, shared)
        found = work.cliques.found[:best]
        sweep.offer_incumbent(roots.nodes[index], members, found, index, work.incumbent, shared)
        sweep.record_metrics(roots, index, size, links, best, sweep.layers_of(size, work, shared))
        roots.bounds[index] = min(roots.bounds[index], bound + 1)
        roots.done[index] = not stopped(shared)
