"""What the solver asks of an engine. Nodes are 64-bit ids, whose order breaks ties of degree."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol, Self, TypeVar

import numpy as np
import pyarrow as pa

from pmgp_core.graph.numbering import places_in
from pmgp_core.options import EngineName
from pmgp_core.result import Partition
from pmgp_core.runtime.arrays import Array

if TYPE_CHECKING:  # a run that finds nothing changed need not load Numba
    from pmgp_core.search.proof import Best
    from pmgp_core.search.shard import Assignment, Shard
    from pmgp_core.search.threads import Deadline

FIGURES = ("id", "size", "edges", "density", "layers", "clique_size")

Done = TypeVar("Done")

# Work on one shard. The job and what it returns must survive pickling.
Job = Callable[["Assignment"], Done]


@dataclass(frozen=True)
class Reach:
    """What a job's shards hold. Each group of `least_size` or more has its root in one of them."""

    least_size: int
    # Beside a root's subgraph: nothing; its other neighbours; or its members' neighbours too.
    view: Literal["subgraph", "neighbours", "two steps"] = "subgraph"
    may_miss: int = 0  # how many others a group's member may lack
    centre: int | None = None  # under "two steps": the one root, whatever its rank

    @property
    def least_degree(self) -> int:
        return self.least_size - 1 - self.may_miss


@dataclass(frozen=True)
class NodeCounts:
    ids: Array  # distinct
    counts: Array

    def of(self, ids: Array) -> Array:
        """Zero for the others."""
        counts = np.append(self.counts, 0).astype(np.int64)
        return counts.take(places_in(self.ids, ids), mode="clip")


@dataclass(frozen=True)
class NodeFigure:
    """A further column of the figures. A node gets the highest value that any shard gives it."""

    name: str
    # From the shard, its roots' clique sizes, the threads and the deadline: a value for each of
    # the shard's nodes, and whether time ran out.
    in_shard: Callable[["Shard", Array, int, "Deadline"], tuple[Array, bool]]


class Figures(Protocol):
    """One row per node: FIGURES, and any NodeFigure."""

    def partition(self) -> Partition: ...

    def roots_with(self, clique_size: int) -> int:
        """How many subgraphs have a clique of this size, if none has a larger."""

    def tables(self) -> Iterator[pa.Table]:
        """The rows in pieces, in no set order."""

    def with_column(self, name: str, counts: NodeCounts) -> Self: ...


class Things(Protocol):
    """Under `--via`, what the links were made of."""

    @property
    def ignored(self) -> int: ...

    def within(self, group: Sequence[int]) -> list[list[int]]:
        """Each thing that members share, and how many do."""


@dataclass(frozen=True)
class Outcome:
    best: "Best"
    figures: Figures | None


class Engine(Protocol):
    """A cleaned graph, with the options and the time limit of its searches."""

    @property
    def name(self) -> EngineName: ...

    @property
    def nodes(self) -> int: ...

    @property
    def edges(self) -> int: ...

    @property
    def sharing(self) -> Things | None: ...

    def search(self, *, needs_figures: bool, more: Sequence[NodeFigure] = ()) -> Outcome:
        """Find the largest clique. The article's methods give figures even when not asked."""

    def spread(self, job: Job[Done], reach: Reach) -> list[Done]:
        """Run it on every shard."""

    def relay(
        self,
        send: Job[pa.Table | None],
        receive: Callable[[pa.Table, "Assignment"], Done | None],
        reach: Reach,
    ) -> list[Done] | None:
        """Two jobs. Each row of the first goes to the shard of the root in its column `to`.

        A job returns None if time ran out, and then so does this.
        """

    def without(self, group: Sequence[int]) -> Self:
        """The graph less these nodes."""

    def around(self, group: Sequence[int]) -> Self:
        """The graph of the nodes that are linked to all of these."""

    def finds_rival(self, clique: Sequence[int]) -> bool:
        """Whether a short look shows another clique as large as this maximum one."""

    def links_among(self, group: Sequence[int]) -> set[tuple[int, int]]:
        """As (lower id, higher id)."""

    def nearest_outsiders(
        self, group: Sequence[int], most: int, least: int
    ) -> dict[int, list[int]]:
        """Those with the most links into the group, at least `least`, and whom they reach."""

    def subgraph_members(self, roots: Sequence[int]) -> dict[int, list[int]]:
        """Each root's first-layer subgraph, root included."""

    def subgraph_sizes(self) -> dict[int, int]:
        """How many first-layer subgraphs have each size."""
