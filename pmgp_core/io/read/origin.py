"""The description of one input: its name, how the caller wants it read, and errors about it."""

from dataclasses import dataclass, replace
from typing import Any, Self

from pmgp_core.errors import InputError
from pmgp_core.io.read.options import FileOptions

ALL_COLUMNS = ("*",)
SAMPLE_ROWS = 1000  # a table is judged by this many of its first rows
MOST_TITLE_ROWS = 10  # a header is sought in this many

_SHAPES = {
    "links": "a link in each row",
    "matrix": "an adjacency matrix, with the same nodes down and across",
    "incidence": "an incidence matrix, with nodes down and things across",
    "lists": "a node and its neighbours in each row",
}


@dataclass(frozen=True, kw_only=True)
class Origin:
    """A file or object that is being read, with the caller's options for it."""

    title: str  # how messages name the file or object
    options: FileOptions
    weight: str | None  # the column or attribute to read as the links' weights
    weight_is_optional: bool = False
    has_threshold: bool = False  # the caller says by the weights which links count
    via: str | None = None  # the column of things, which is to be read as the target
    kept: tuple[str, ...] = ()  # further columns to read, or ALL_COLUMNS

    def with_options(self, **changes: Any) -> Self:
        """Return a copy in which some of the file options are changed."""
        return replace(self, options=replace(self.options, **changes))

    def error(self, cause: str, line: int | None = None) -> InputError:
        """Return an error that names this input, the line if there is one, and the cause."""
        return InputError(f"{self.title}{f', line {line}' if line else ''}: {cause}")

    def ambiguity(self, cause: str, *readings: str) -> InputError:
        """Return the error for an input that can be read in several ways.

        Each reading is a sentence that ends in the options that select it. The likeliest comes
        first.
        """
        return self.error(" ".join((cause, *readings)))

    def ambiguous_shape(self, cause: str, *shapes: str) -> InputError:
        """Return the error for a table that may have any of the `shapes`, the likeliest first."""
        return self.ambiguity(cause, *map(shape_hint, shapes))


def shape_hint(shape: str) -> str:
    """Return the sentence that tells the user how to ask for a shape."""
    return f"For {_SHAPES[shape]}, give --shape {shape}."
