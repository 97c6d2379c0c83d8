"""What a problem may ask of an engine. Nodes are 64-bit ids, whose order breaks ties of degree."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol, Self

import numpy as np
import pyarrow as pa

from pmgp_core.engines.options import EngineName
from pmgp_core.graph.actions import Actions, Done
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.graph.scanning import Scannable
from pmgp_core.runtime.arrays import Array

if TYPE_CHECKING:  # a run that finds nothing changed need not load Numba
    from pmgp_core.engines.shard import Shard
    from pmgp_core.kernel.threads import Deadline

# Work on one shard. The task and its result must survive pickling.
Task = Callable[["Shard"], Done]
# A task that also makes tables, whose first column holds the id of the node that each row is for.
TableTask = Callable[["Shard"], tuple[Done, list[pa.Table]]]
# Work on a two-sided graph, with so many threads and until a deadline.
ActionsTask = Callable[[Actions, int, "Deadline"], Done]

ANY_DEGREE = 2**62


@dataclass(frozen=True)
class Halo:
    """Which roots a task needs, and how much of the graph around them.

    Attributes:
        min_size: Each group of this size or more has its root in some shard.
        reach: What comes with a root: its subgraph; its lower neighbours too; or all within two
            steps of it.
        may_miss: How many other members each member of a group may lack a link to.
        centre: Under "two steps", the one root that is wanted, whatever its rank.
        degrees: Roots of other degrees may be left out.
        above_greedy: The engine may find a greedy clique, and leave out what cannot exceed it
            or, where the nodes are weighed, what cannot be as heavy.
        weighs: The shard has the weights of the graph, which must have some. They are those of
            the nodes if it has any, and else those of the links.
    """

    min_size: int = 1
    reach: Literal["subgraph", "neighbours", "two steps"] = "subgraph"
    may_miss: int = 0
    centre: int | None = None
    degrees: range = range(ANY_DEGREE)
    above_greedy: bool = False
    weighs: bool = False

    @property
    def min_degree(self) -> int:
        """The least degree of any member of a group."""
        return max(self.degrees.start, self.min_size - 1 - self.may_miss)


@dataclass(frozen=True)
class NodeCounts:
    """A count for each of some distinct ids, and zero for any other."""

    ids: Array
    counts: Array

    def add_to(self, table: pa.Table, name: str) -> pa.Table:
        """Append the counts of the table's ids as a column."""
        places = places_in(self.ids, table["id"].to_numpy())
        counts = np.append(self.counts, 0).astype(np.int64).take(places, mode="clip")
        return table.append_column(name, [counts])


class NodeTable(Protocol):
    """A table with one row for each node, which stays with the engine until it is read."""

    def pieces(self) -> Iterator[pa.Table]:
        """Yield the rows in pieces, in no set order. The first column is `id`."""

    def with_column(self, name: str, counts: NodeCounts) -> Self: ...


class Engine(Scannable, Protocol):
    """A cleaned graph that runs tasks on its shards, all under one time limit."""

    @property
    def name(self) -> EngineName: ...

    @property
    def nodes(self) -> int: ...

    @property
    def edges(self) -> int: ...

    @property
    def tasks_are_cheap(self) -> bool:
        """Whether one more task costs only its own work, and no shuffle."""

    @property
    def is_out_of_time(self) -> bool:
        """Whether the time limit has passed. A loop of searches asks, since each may be trivial."""

    @property
    def hub_degree(self) -> int:
        """A degree from which the roots are cheap to search by themselves, or 0 if none is."""

    def map(self, task: Task[Done], halo: Halo, share: float = 1) -> list[Done]:
        """Run the task on every shard, for at most that share of the time that is left.

        A shard's nodes are numbered from the highest rank down.
        """

    def map_two_rounds(
        self, send: TableTask[bool], receive: Callable[[pa.Table, "Shard"], Done], halo: Halo
    ) -> list[Done] | None:
        """Run `send` on every shard, and then `receive` on each with the messages for its roots.

        `send` makes one table of messages, and says whether it finished in time. If one did not,
        this returns None.
        """

    def tabulate(
        self, task: TableTask[Done], columns: list[str], *, overlaps: bool
    ) -> tuple[list[Done], NodeTable]:
        """Run the task with every node as a root, and make one table of its rows.

        The nodes are ranked by degree, and numbered in the order of their ids. If the task
        `overlaps`, it gives a node several rows, and each column takes their highest value.
        """

    def map_actions(self, task: ActionsTask[Done]) -> list[Done]:
        """Run the task on parts of the actions. Some part has all the things of any one node."""

    def map_copies(
        self, task: Callable[["Engine"], Done], seed: int, numbers: range
    ) -> dict[int, Done]:
        """Run the task on these shuffled copies of the graph, or on as many as the time allows."""

    def without(self, nodes: Sequence[int]) -> Self:
        """Return the graph less these nodes."""

    def common_neighbours(self, nodes: Sequence[int]) -> Self:
        """Return the graph of the nodes that are linked to all of these."""

    def subgraph_members(self, roots: Sequence[int]) -> dict[int, list[int]]:
        """Return the members of each root's first-layer subgraph, with the root first."""

    def subgraph_sizes(self) -> dict[int, int]:
        """Return how many first-layer subgraphs have each size."""


def merge_by_id(tables: Sequence[pa.Table], columns: list[str]) -> pa.Table:
    """Make one row for each id, in ascending order, with its highest value in each column."""
    ids, merged = distinct(*(table["id"].to_numpy() for table in tables)), dict[str, Array]()
    for table in tables:
        places = places_in(ids, table["id"].to_numpy())
        for name in table.column_names[1:]:
            values = table[name].fill_null(-1).to_numpy()  # no metric is below zero
            highest = merged.setdefault(name, np.full(len(ids), -1, values.dtype))
            np.maximum.at(highest, places, values)
    known = (pa.array(merged[name], mask=merged[name] < 0) for name in columns[1:])
    return pa.table([ids, *known], columns)
