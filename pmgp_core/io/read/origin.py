"""Where links come from, what the caller said of them, and how they are refused."""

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
    title: str  # how messages name the file or object
    options: FileOptions
    weight: str | None  # the column or attribute to read as the links' weights
    weight_is_optional: bool = False
    has_threshold: bool = False  # the caller says by the weights which links count
    via: str | None = None  # the column of things, which is to be read as the target
    kept: tuple[str, ...] = ()  # further columns to read, or ALL_COLUMNS

    def with_options(self, **changes: Any) -> Self:
        return replace(self, options=replace(self.options, **changes))

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.title}{f', line {line}' if line else ''}: {cause}")

    def ambiguity(self, cause: str, *readings: str) -> InputError:
        """Each reading is a sentence that ends in its options. The likeliest comes first."""
        return self.error(" ".join((cause, *readings)))

    def ambiguous_shape(self, cause: str, *shapes: str) -> InputError:
        return self.ambiguity(cause, *map(shape_hint, shapes))


def shape_hint(shape: str) -> str:
    return f"For {_SHAPES[shape]}, give --shape {shape}."
