"""The description of one input: its name, how the caller wants it read, and errors about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from pmgp_core.errors import InputError
from pmgp_core.graph.link_rule import TimeColumn
from pmgp_core.graph.row_filter import RowFilter
from pmgp_core.io.read.ambiguity import AmbiguityError, Choice, shape_choice
from pmgp_core.io.read.options import FileOptions

ALL_COLUMNS = ("*",)
SAMPLE_ROWS = 1000  # a table is judged by this many of its first rows
MOST_TITLE_ROWS = 10  # a header is sought in this many


@dataclass(frozen=True, kw_only=True)
class Origin:
    """A file or object that is being read, with the caller's options for it."""

    title: str  # how messages name the file or object
    options: FileOptions
    path: str | None = None  # of a file
    weight: str | None = None  # the column or attribute to read as the links' weights
    node_weight: str | None = None  # likewise for the nodes, from --nodes or their attributes
    needs_weight: bool = True  # otherwise that column may be absent
    is_loading: bool = False  # into a database, where --target-label takes the place of --via
    expects_weights: bool = False  # the question depends on them
    has_threshold: bool = False  # the caller says by the weights which links count
    via: tuple[str, ...] = ()  # the columns of things, or one of the words source and target
    filters: tuple[RowFilter, ...] = ()
    time: TimeColumn | None = None
    kept: tuple[str, ...] = ()  # further columns to read, or ALL_COLUMNS
    needs_properties: bool = False  # those of the nodes, from --nodes or the graph's own attributes
    lists_nodes: bool = False  # it is the table of --nodes, whose rows are read as self-loops

    @property
    def thing_columns(self) -> tuple[str, ...]:
        """Return the columns that --via names. A lone `source` or `target` is that end itself."""
        return () if self.via in (("source",), ("target",)) else self.via

    @property
    def thing_end(self) -> str:
        """Return which end of the links that were read holds the things."""
        return "source" if self.via == ("source",) else "target"

    def with_options(self, **changes: Any) -> Self:
        """Return a copy in which some of the file options are changed."""
        return replace(self, options=replace(self.options, **changes))

    def error(self, cause: str, line: int | None = None) -> InputError:
        """Return an error that names this input, the line if there is one, and the cause."""
        return InputError(f"{self.title}{f', line {line}' if line else ''}: {cause}")

    def ambiguity(
        self, cause: str, *choices: Choice, line: int | None = None, rows: Sequence[str] = ()
    ) -> InputError:
        """Return the error for an input that we will not guess at. The likeliest choice leads."""
        return AmbiguityError(str(self.error(cause, line)), rows, choices, self.path)

    def ambiguous_shape(self, cause: str, *shapes: str) -> InputError:
        """Return the error for a table that may have any of the `shapes`, the likeliest first."""
        return self.ambiguity(cause, *map(shape_choice, shapes))
