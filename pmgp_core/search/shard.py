"""A set of roots with the lists that their subgraphs are built from, and sweeps over them."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pmgp_core.graph.adjacency import lengths, listed, turned_round
from pmgp_core.graph.numbering import places_in
from pmgp_core.kernel.board import BEST, TURNS, new_board
from pmgp_core.kernel.lists import Lists
from pmgp_core.kernel.local_search import Budget
from pmgp_core.kernel.offer import new_offer
from pmgp_core.kernel.subgraph import new_builder
from pmgp_core.kernel.sweep import Plan, Roots, sweep
from pmgp_core.kernel.workspace import Workspace, new_workspace
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.threads import NEVER, Deadline, run_briefly, run_on_threads
from pmgp_core.search.tools import own_tools

_PBLS_STEPS = 20
_WORTH_A_THREAD = 5_000  # members, over all subgraphs


@dataclass(frozen=True)
class Shard:
    forward: Lists  # every link among the members of any root, listed once
    members: Lists  # each root's subgraph: `forward` under MGP, all neighbours under SGP
    roots: Array  # in the order to search them

    @property
    def nodes(self) -> int:
        return len(self.forward.offsets) - 1

    @cached_property
    def sizes(self) -> Array:
        """Of the roots' subgraphs, root counted."""
        sizes: Array = lengths(self.members)[self.roots] + 1
        return sizes

    @cached_property
    def backward(self) -> Lists:
        """Each node's neighbours of lower rank, as far as the shard has their lists."""
        return turned_round(self.forward)

    @cached_property
    def capacity(self) -> int:
        return int(self.sizes.max(initial=1))

    def holds(self, clique: list[int]) -> bool:
        """Whether the clique lies in a subgraph of this shard, and not only among its members."""
        own = np.array(clique, np.int64)[np.isin(clique, self.roots)]
        return any({root, *listed(self.members, root).tolist()} >= set(clique) for root in own)

    def workspace(self) -> Workspace:
        return new_workspace(self.nodes, self.capacity)


@dataclass(frozen=True)
class Assignment:
    """A shard for a job. Its nodes are numbered from the highest rank down."""

    shard: Shard
    ids: Array  # by node
    threads: int
    deadline: Deadline

    def nodes_of(self, ids: Array) -> Array:
        """ABSENT for those that the shard lacks."""
        return places_in(self.ids, ids)

    def ids_of(self, nodes: Array | list[int]) -> list[int]:
        return sorted(self.ids[nodes].tolist())


def largest_first(roots: Array, sizes: Array) -> Array:
    """The likely roots first, which also keeps a heavy one from being left to the end."""
    # Sixteen bits make NumPy's stable sort a radix sort.
    return roots[np.argsort(~np.minimum(sizes, 0xFFFF).astype(np.uint16), kind="stable")]


class Sweeps:
    """What is known of a shard's subgraphs. Each sweep takes up the roots that are not done."""

    def __init__(self, shard: Shard, options: SearchOptions, threads: int, bounds: Array) -> None:
        count = len(shard.roots)
        self.shard, self.options = shard, options
        self.threads = min(threads, count + shard.capacity)  # each needs a root or a branch
        self.roots = Roots(
            nodes=shard.roots,
            done=np.zeros(count, np.bool_),
            bounds=bounds.astype(np.int32),
            edges=np.zeros(count, np.int64),
            layers=np.zeros(count, np.int32),
            clique_sizes=np.zeros(count, np.int32),
        )
        self.clique: list[int] = []
        self._best = 0  # as a score

    @property
    def bound(self) -> int:
        return int(self.roots.bounds.max(initial=0))

    @property
    def open_roots(self) -> int:
        return len(self.roots.done) - int(np.count_nonzero(self.roots.done))

    def demand(self, size: int) -> None:
        """From now on, take no interest in smaller cliques."""
        self._best = max(self._best, size * TURNS)

    def run(
        self,
        search: int,
        deadline: Deadline,
        *,
        every_root: bool,
        enough: int,
        pause: Deadline = NEVER,
        briefly: bool = False,
    ) -> bool:
        """Returns whether every root is done."""
        options, shard, board = self.options, self.shard, new_board()
        board[BEST] = self._best
        single_layer = options.method == "psgp-smc"
        budget = Budget(
            float(options.spbls_t),
            float(options.spbls_m),
            float(options.spbls_c),
            _PBLS_STEPS if single_layer else 0,
        )
        plan = Plan(search, every_root, enough, budget, options.seed)
        most_layers = 1 if single_layer else int(options.max_layers)
        offer, threads = new_offer(shard.capacity), self.threads
        if briefly and threads > 1:
            threads = min(threads, 1 + int(shard.sizes.sum()) // _WORTH_A_THREAD)
        winners = [np.zeros(shard.capacity + 2, np.int64) for _ in range(threads)]

        def job(winner: Array) -> None:
            work, layers, walk = own_tools(shard.capacity, int(options.split_above), most_layers)
            builder = new_builder(shard.nodes, shard.capacity)
            work = work._replace(builder=builder, winner=winner, offer=offer)
            sweep(shard.members, shard.forward, self.roots, plan, work, layers, walk, board)

        jobs = [partial(job, winner) for winner in winners]
        if briefly:
            run_briefly(jobs, board, deadline)
        else:
            run_on_threads(jobs, board, deadline, pause)
        self._best = int(board[BEST])
        for winner in winners:
            if winner[0] == self._best > 0:
                self.clique = winner[1 : 1 + self._best // TURNS].tolist()
        return not self.open_roots
