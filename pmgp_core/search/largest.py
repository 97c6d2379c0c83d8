"""The maximum clique of a shard, skipping every subgraph that cannot hold a better one."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pmgp_core.graph import listed
from pmgp_core.kernel.board import new_board
from pmgp_core.kernel.compiler import Array
from pmgp_core.kernel.lists import NODE, Lists
from pmgp_core.kernel.local_search import new_walk
from pmgp_core.kernel.roam import roam
from pmgp_core.kernel.sweep import BOUND_ONLY, PROVE
from pmgp_core.kernel.workspace import new_workspace
from pmgp_core.options import SearchOptions
from pmgp_core.search.shard import Shard, Sweeps
from pmgp_core.search.threads import Deadline, run_on_threads

SECONDS_FOR_A_BOUND = 0.2  # after the limit, to colour the subgraphs that were not searched
_MOST_NODES_IN_ONE_REGION = 4096
_MOST_REGIONS = 64


@dataclass(frozen=True)
class Best:
    clique: list[int]
    bound: int
    timed_out: bool = False

    def joined(self, other: "Best") -> "Best":
        """What two searches of the same subgraphs know together. This one wins a tie."""
        return Best(
            max(self.clique, other.clique, key=len),
            min(self.bound, other.bound),
            self.timed_out or other.timed_out,
        )


def find_largest(
    shard: Shard, bounds: Array, beat: int, options: SearchOptions, threads: int, deadline: Deadline
) -> Best:
    """The clique is empty if none has more than `beat` nodes. `bounds` are known ones, per root."""
    sweeps = Sweeps(shard, options, threads, bounds)
    sweeps.demand(beat + 1)
    enough = sweeps.bound
    prove = partial(sweeps.run, PROVE, every_root=False, enough=enough)
    roamed: list[int] = []

    def search_locally(until: Deadline) -> None:
        nonlocal roamed
        roamed = max(roamed, _roam(sweeps, until), key=len)
        sweeps.demand(len(roamed))

    # Of a time limit: 10% proof, 15% local search, 50% proof, and the rest where it will pay.
    proven = prove(deadline.share(0.1))
    if not proven:
        search_locally(deadline.share(15 / 90))
        open_before = sweeps.open_roots
        proven = prove(deadline.share(50 / 75))
        if not proven and 3 * sweeps.open_roots <= open_before:
            proven = prove(deadline)
        elif not proven:
            search_locally(deadline)
    if not proven:
        grace = Deadline.after(SECONDS_FOR_A_BOUND)
        sweeps.run(BOUND_ONLY, grace, every_root=False, enough=enough)
    clique = max(_canonical(sweeps, deadline) if proven else sweeps.clique, roamed, key=len)
    bound = max(sweeps.bound, len(clique), beat)
    return Best(clique if len(clique) > beat else [], bound, timed_out=not proven)


def _canonical(sweeps: Sweeps, deadline: Deadline) -> list[int]:
    """Search the winning root afresh.

    Which root wins is certain, but which of its ties was met first depends on what the other
    threads, or a timed local search, had found by then.
    """
    if not sweeps.clique or (sweeps.threads == 1 and math.isinf(deadline.at)):
        return sweeps.clique
    size, turn = len(sweeps.clique), sweeps.turn
    alone = replace(sweeps.shard, roots=sweeps.shard.roots[turn : turn + 1])
    again = Sweeps(alone, sweeps.options, 1, alone.sizes)
    again.demand(size)
    again.run(PROVE, deadline, every_root=False, enough=size)
    return again.clique or sweeps.clique


def _roam(sweeps: Sweeps, deadline: Deadline) -> list[int]:
    """Local search over the subgraphs still open: as one region if they fit, else one by one."""
    shard = sweeps.shard
    open_roots = shard.roots[~sweeps.roots.done][:_MOST_NODES_IN_ONE_REGION]
    regions = [np.append(listed(shard.members, root), root) for root in open_roots]
    together = np.unique(np.concatenate(regions))
    regions = [together] if len(together) <= _MOST_NODES_IN_ONE_REGION else regions[:_MOST_REGIONS]
    sizes = [len(region) for region in regions]
    lists = Lists(np.cumsum([0, *sizes]), np.concatenate(regions).astype(NODE))
    board, capacity = new_board(), max(sizes)
    workspaces = [new_workspace(shard.nodes, capacity) for _ in range(sweeps.threads)]
    seed = sweeps.options.seed + (sweeps.open_roots << 32)
    jobs = [
        partial(roam, lists, shard.forward, seed, workspace, new_walk(capacity), board)
        for workspace in workspaces
    ]
    found = run_on_threads(jobs, board, deadline)
    cliques = [work.winner[:size].tolist() for work, size in zip(workspaces, found, strict=True)]
    return list(max(cliques, key=len))
