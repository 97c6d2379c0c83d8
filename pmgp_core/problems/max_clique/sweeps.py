"""Sweeps over a shard's roots on several threads, and what they have learnt of each root."""

from collections.abc import Callable
from functools import partial
from threading import Event

import numpy as np

from pmgp_core.engines.compiling import load_on_demand
from pmgp_core.engines.shard import Shard
from pmgp_core.kernel.shared_state import INCUMBENT, MAX_ROOTS, new_shared_state
from pmgp_core.kernel.threads import NEVER, Deadline, run_on_threads
from pmgp_core.problems.max_clique.kernel.layers import new_layers
from pmgp_core.problems.max_clique.kernel.local_search import StepBudget
from pmgp_core.problems.max_clique.kernel.sweep import Plan, RootTable, sweep, sweep_small
from pmgp_core.problems.max_clique.kernel.work_stealing import new_shared_branches
from pmgp_core.problems.max_clique.kernel.workspace import (
    Workspace,
    for_small_subgraphs,
    new_workspace,
)
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.runtime.arrays import Array

_SECONDS_BETWEEN_STEALS = 5e-4
# Subgraphs that fit in a word have a kernel of their own, unless they are split. So few of them
# are proved in milliseconds at worst, and mostly before a new thread would have started. So the
# calling thread proves those, deaf to signals.
_BRIEF_CAPACITY, _BRIEF_TOTAL_SIZE = 64, 10_000


class Sweeps:
    """The state of a search of one shard. Each sweep takes up the roots that are not done."""

    def __init__(self, shard: Shard, options: ProblemOptions) -> None:
        count = len(shard.roots)
        bounds = shard.sizes if shard.colour_bounds is None else shard.colour_bounds
        self.shard, self.options = shard, options
        self.threads = min(shard.threads, count + shard.capacity)  # each needs a root or a branch
        self.roots = RootTable(
            nodes=shard.roots,
            done=np.zeros(count, np.bool_),
            bounds=bounds.astype(np.int32),
            edges=np.zeros(count, np.int64),
            layers=np.zeros(count, np.int32),
            clique_sizes=np.zeros(count, np.int32),
        )
        budget = StepBudget(
            float(options.spbls_t), float(options.spbls_m), float(options.spbls_c), fixed=0
        )
        self.plan = Plan(True, False, self.bound, budget, options.seed)
        self.clique: list[int] = []  # the incumbent, as nodes of the shard
        self._score = 0

    @property
    def bound(self) -> int:
        return int(self.roots.bounds.max(initial=0))

    @property
    def open_roots(self) -> int:
        return len(self.roots.done) - int(np.count_nonzero(self.roots.done))

    def demand(self, size: int) -> None:
        """From now on, ignore cliques that are smaller than this."""
        self._score = max(self._score, size * MAX_ROOTS)

    def bound_open_roots(self, deadline: Deadline) -> bool:
        """Give the roots that are left only what takes polynomial time. Returns as `run` does."""
        self.plan = self.plan._replace(is_exhaustive=False)
        return self.run(deadline)

    def run(
        self, deadline: Deadline, pause: Deadline = NEVER, kernel: Callable[..., None] = sweep
    ) -> bool:
        """Make one sweep, and return whether every root is done."""
        shard, options, shared = self.shard, self.options, new_shared_state()
        shared[INCUMBENT] = self._score
        stealing = new_shared_branches(shard.capacity)
        is_small = shard.capacity <= min(_BRIEF_CAPACITY, options.split_above)
        is_brief = is_small and shard.sizes.sum() <= _BRIEF_TOTAL_SIZE
        is_brief &= kernel is sweep and deadline.left > 0
        if is_small and kernel is sweep:
            kernel = sweep_small
        searching, all_done = set(range(1 if is_brief else self.threads)), Event()

        given = shard.members, shard.forward, self.roots, self.plan

        def workspace() -> Workspace:
            layers = new_layers(shard.capacity, int(options.split_above), int(options.max_layers))
            work = new_workspace(shard.nodes, shard.capacity, layers, stealing)
            return for_small_subgraphs(work) if kernel is sweep_small else work

        def job(thread: int) -> Array:
            work = workspace()
            search = partial(kernel, *given, work, shared)
            try:
                search()
            finally:
                searching.remove(thread)
                if not searching:
                    all_done.set()
            # With no root left, a call only steals branches. Waiting here keeps kernels portable.
            while not is_small and not all_done.wait(_SECONDS_BETWEEN_STEALS):
                search()
            return work.incumbent

        load_on_demand(kernel, lambda: (*given, workspace()))
        jobs = [partial(job, thread) for thread in searching]
        incumbents = [job(0)] if is_brief else run_on_threads(jobs, shared, deadline, pause)
        self._score = int(shared[INCUMBENT])
        for incumbent in incumbents:
            if incumbent[0] == self._score > 0:
                self.clique = incumbent[1 : 1 + self._score // MAX_ROOTS].tolist()
        return not self.open_roots
