"""The one decision on what a table is."""

from collections.abc import Callable

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import FirstRows, TextRows
from pmgp_core.io.read.tables.grids import Grid
from pmgp_core.io.read.tables.lists import read_lists
from pmgp_core.io.read.tables.matrices import read_matrix


def read_matrix_or_lists(
    origin: Origin,
    first_rows: TextRows,
    grid_of: Callable[[int | None], Grid | None],
    rows_of: FirstRows,
) -> EdgeList | None:
    """The graph in a matrix or in lists; None for a table that can only be one of links.

    Both functions take how many rows to look at, or None for all.
    """
    options = origin.options
    if options.shape == "links" or options.source or options.linked_if or origin.via:
        return None
    if not options.shape and any(map(_names_ends, first_rows)):
        return None
    has_nominations = any(map(titles.has_nominations, first_rows))  # they may look like a matrix
    if options.shape == "lists" or (has_nominations and not options.shape):
        return read_lists(origin, rows_of) or read_matrix(origin, grid_of)
    return read_matrix(origin, grid_of) or read_lists(origin, rows_of)


def _names_ends(row: list[str]) -> bool:
    """In a matrix, user1 and user2 go on with user3. In lists, they follow another column."""
    suffixed = titles.suffixed_ends(row)
    if suffixed and suffixed[0] == 0 and titles.NODE.fullmatch(stem := titles.key_of(row[0])[:-1]):
        return not {f"{stem}3", f"{stem}c"} & set(map(titles.key_of, row))
    return titles.named_ends(row) is not None
