"""Searches one shard, in passes that give each open root ever more steps.

So every root soon has a bound and its likeliest cliques, however hard the proof of another is.
"""

from typing import NamedTuple

import numpy as np

from pmgp_core.engines.shard import Shard
from pmgp_core.graph.adjacency import lengths
from pmgp_core.graph.numbering import ranges
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.kernel.shared_state import INCUMBENT, NEXT_ROOT, new_shared_state
from pmgp_core.kernel.threads import run_on_threads
from pmgp_core.problems.heaviest.kernel.roots import BOUND, Weighed, bound_roots, search_roots
from pmgp_core.problems.heaviest.kernel.workspace import INDEX, MEMBERS, SIZE, VALUE, new_workspace
from pmgp_core.problems.heaviest.scaling import Scale
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_FIRST_ROOTS = 8  # their clique rules out most others before those are sorted
_STEPS = 1 << 8, 1 << 12, 1 << 17, 1 << 62  # for each root, in each pass
_BRIEF_PAIRS = 1 << 21  # in all subgraphs of a first pass, which then takes a few milliseconds
_DEARER_WITH_LINKS = 16


class Found(NamedTuple):
    """One shard's heaviest clique."""

    members: list[int]  # none if it has no clique that is heavy enough
    weights: Array  # that make up its value, as they were given
    bound: float | None  # on the shard's cliques, if the time limit left any root open
    has_zero: bool  # some link weighs nothing


def search_shard(
    options: ProblemOptions, least: float, gains: NodeWeights | None, shard: Shard
) -> Found:
    """Find a heaviest clique, if it may weigh `least`. Beside its links, it has the `gains`."""
    links = np.empty(0) if shard.weights is None else shard.weights
    own = gains.of(shard.ids) if gains else shard.node_weights
    nodes = np.zeros(shard.nodes) if own is None else own
    scale = Scale.fitting(int(lengths(shard.forward).max(initial=0)) + 1, links, nodes)
    search = _Search(shard, Weighed(shard.forward, scale.up(links), scale.up(nodes)), options)
    members, bound = search.run(scale.floor_for(least), scale.factor)
    if shard.node_weights is not None:
        weights = nodes[members]
    else:
        entries = ranges(shard.forward.offsets[members], lengths(shard.forward)[members])
        weights = links[entries[np.isin(shard.forward.nodes[entries], members)]]
    has_zero = not (links.all() and (gains is None or nodes.all()))
    open_bound = None if bound is None else scale.bound(bound, links, nodes)
    return Found(shard.ids_of(members), weights, open_bound, has_zero)


class _Search:
    """The passes over one shard's roots, and the best clique so far."""

    def __init__(self, shard: Shard, graph: Weighed, options: ProblemOptions) -> None:
        self._shard, self._graph, self._options = shard, graph, options
        self._sizes, self._is_shared, self._factor = lengths(shard.forward) + 1, False, 1.0
        self._best = np.zeros(MEMBERS, np.int64)

    def run(self, floor: int, factor: float) -> tuple[Array, int | None]:
        """Return the best clique above the floor, and a bound if a heavier one may exist."""
        self._best[VALUE], self._factor, roots = floor, factor, self._shard.roots
        table = np.zeros((self._shard.nodes + 1, 6), np.int64)
        bound_roots(self._graph, table)
        bounds = table[roots, BOUND]
        first = np.argpartition(-bounds, min(_FIRST_ROOTS, len(roots)) - 1)[:_FIRST_ROOTS]
        first = first[np.argsort(-bounds[first])]
        self._sweep(roots[first], bounds[first], _STEPS[0], threads=1)
        self._best[INDEX] = -1
        kept = np.flatnonzero(bounds > self._best[VALUE])
        kept = kept[np.argsort(-bounds[kept])]
        roots, bounds = roots[kept], bounds[kept]
        for steps in _STEPS:
            self._sweep(roots, bounds, steps, self._shard.threads)
        value, index = self._best[:SIZE].tolist()
        if self._is_shared and index >= 0:  # which of its root's ties came first was up to timing
            found, self._best = self._best, np.array([value - 1, -1, 0])
            self._sweep(roots[[index]], np.array([value]), _STEPS[-1], threads=1)
            self._best = self._best if self._best[SIZE] else found
        bound = int(bounds.max(initial=value))
        return self._best[MEMBERS:], bound if bound > value else None

    def _sweep(self, roots: Array, bounds: Array, steps: int, threads: int) -> None:
        """Make one pass over the roots that are open, on this thread if it is brief."""
        shard, best, shared = self._shard, self._best, new_shared_state()
        sizes = self._sizes[roots[bounds > best[VALUE] - (np.arange(len(roots)) < best[INDEX])]]
        if not len(sizes):
            return
        capacity, has_links = int(sizes.max()), bool(len(self._graph.links))
        self._options.check_memory(
            threads * 20 * capacity**2,
            f"Weighing the {capacity:,} nodes of one subgraph",
            say("Leave out light links with --min-weight, or give fewer --threads"),
        )
        shared[INCUMBENT] = best[VALUE]

        def job() -> Array:
            work = new_workspace(shard.nodes, capacity, best, weighs_links=has_links)
            search_roots(self._graph, roots, bounds, steps, work, shared)
            return work.incumbent[: MEMBERS + work.incumbent[SIZE]]

        def progress() -> str:
            done = f"{min(shared[NEXT_ROOT], len(roots)):,} of {len(roots):,} subgraphs"
            value = max(0, shared[INCUMBENT]) / self._factor
            return f"best so far {value:,.12g}, pass {_STEPS.index(steps) + 1}, {done}"

        is_brief = sizes @ sizes * (_DEARER_WITH_LINKS if has_links else 1) <= _BRIEF_PAIRS
        if is_brief and steps == _STEPS[0] and shard.deadline.left:
            found = [job()]
        else:
            found = run_on_threads([job] * threads, shared, shard.deadline, progress=progress)
            self._is_shared |= threads > 1
        self._best = max(found, key=lambda each: (each[VALUE], -each[INDEX]))
