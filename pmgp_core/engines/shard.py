"""A shard: some roots, with the adjacency lists that their subgraphs are built from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from pmgp_core.graph.adjacency import lengths, transposed
from pmgp_core.graph.numbering import places_in
from pmgp_core.kernel.csr import CSR
from pmgp_core.kernel.large_cliques import LargeCliques, find_large_cliques, new_large_cliques
from pmgp_core.kernel.shared_state import new_shared_state
from pmgp_core.kernel.threads import NEVER, Deadline, run_on_threads
from pmgp_core.runtime.arrays import Array

_LARGE = 256  # members
_WORTH_A_PASS = 100  # pairs of members in the large subgraphs, for each link of the shard


@dataclass(frozen=True)
class Shard:
    """What one task searches. Its nodes are numbered from 0, and `ids` gives each one's id."""

    forward: CSR  # each link once, under its lower-ranked end
    members: CSR  # each root's subgraph: `forward` under MGP, all neighbours under SGP
    roots: Array  # in the order to search them
    ids: Array
    threads: int = 1
    deadline: Deadline = NEVER
    colour_bounds: Array | None = None  # by root, if the engine has coloured the graph
    greedy_clique: Sequence[int] = ()  # as ids, if the engine has found one
    weights: Array | None = None  # one for each entry of `forward`, if the links are weighed
    node_weights: Array | None = None

    @property
    def nodes(self) -> int:
        return len(self.forward.offsets) - 1

    @cached_property
    def sizes(self) -> Array:
        """The size of each root's subgraph, with the root counted."""
        sizes: Array = lengths(self.members)[self.roots] + 1
        return sizes

    @cached_property
    def capacity(self) -> int:
        """The size of the largest subgraph."""
        return int(self.sizes.max(initial=1))

    @cached_property
    def backward(self) -> CSR:
        """Each node's neighbours of lower rank, as far as the shard has their lists."""
        return transposed(self.forward)

    @cached_property
    def large_cliques(self) -> LargeCliques:
        """What is known of the large subgraphs, if building them would take most of the time."""
        sizes, known = lengths(self.forward), new_large_cliques(self.forward)
        large = np.flatnonzero(sizes >= _LARGE)
        pays = np.square(sizes[large]).sum() > _WORTH_A_PASS * self.forward.offsets[-1]
        large = large[np.argsort(sizes[large], kind="stable") if pays else slice(0)]
        lists = self.forward, self.backward if pays else self.forward
        marks, shared = np.zeros(self.nodes, np.uint8), new_shared_state()
        job = partial(find_large_cliques, *lists, large, known, marks, shared)
        run_on_threads([job], shared, self.deadline)
        return known

    def nodes_of(self, ids: Array) -> Array:
        """Return the node of each id, or ABSENT for one that the shard lacks."""
        return places_in(self.ids, ids)

    def ids_of(self, nodes: Array | list[int]) -> list[int]:
        """Return the nodes' ids in ascending order."""
        return sorted(self.ids[nodes].tolist())


def largest_first(roots: Array, sizes: Array) -> Array:
    """Order roots by falling size, which keeps a heavy one from being left to the end."""
    # Sixteen bits make NumPy's stable sort a radix sort.
    return roots[np.argsort(~np.minimum(sizes, 0xFFFF).astype(np.uint16), kind="stable")]
