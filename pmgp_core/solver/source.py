"""Where a search gets its graph: a source opens an engine and knows its nodes' names."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from pmgp_core.engines.protocol import Engine, NodeTable
from pmgp_core.graph.reading import Reading


class Source(Protocol):
    """A graph of the caller's, with an integer id for each of its nodes."""

    @property
    def missing_weights(self) -> int | None: ...

    def open(self) -> AbstractContextManager[Engine]: ...

    def reading(self, edges: int) -> Reading | None:
        """Say how the graph was read, given how many edges the engine found."""

    def ids_of(self, nodes: Sequence[Hashable]) -> dict[Hashable, int]:
        """Return the ids of those of the nodes that are in the graph."""

    def names_of(self, ids: Iterable[int]) -> dict[int, Hashable]: ...

    def frame_of(self, metrics: NodeTable) -> Any:
        """Return the metrics as a DataFrame whose first column is `node`."""
