"""Where a search gets its graph: a source opens an engine and knows its nodes' names."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol

from pmgp_core.engines.protocol import Engine, Figures
from pmgp_core.graph.reading import Reading


class Source(Protocol):
    @property
    def missing_weights(self) -> int | None: ...

    def open(self) -> AbstractContextManager[Engine]: ...

    def reading(self, edges: int) -> Reading | None:
        """`edges` is how many the engine found."""

    def ids_of(self, nodes: Sequence[Hashable]) -> dict[Hashable, int]:
        """Of those that are in the graph."""

    def names_of(self, ids: Iterable[int]) -> dict[int, Hashable]: ...

    def frame_of(self, figures: Figures) -> Any:
        """The figures as a DataFrame whose first column is `node`."""
