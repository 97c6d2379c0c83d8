"""The one path from a table's cells to an edge list, whichever way the table arrived."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.graph.reading import FILTERED_OUT
from pmgp_core.graph.times import read_times
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.rows import doubts, naming
from pmgp_core.io.read.rows.filtering import passes
from pmgp_core.io.read.rows.non_links import without_non_links
from pmgp_core.io.read.rows.spreading import Cells, spread
from pmgp_core.io.read.rows.weights import parse_weights
from pmgp_core.io.read.tables.columns import ROW, Columns
from pmgp_core.runtime.arrays import Array


def links_of(origin: Origin, columns: Columns, cells: Cells, ids: Array | None = None) -> EdgeList:
    """Build the edge list of a table, given the cells of `columns.wanted`.

    If Arrow cannot hold the caller's own `ids`, the two ends are given as places among those.
    """
    if ROW in columns.targets:
        cells = {**cells, ROW: pa.chunked_array([np.arange(len(cells[columns.source])) + 1])}
    sources, targets, cells = spread(origin, columns, cells)
    links = EdgeList.from_ends(sources, targets)
    links = links if ids is None else replace(links, names=ids[links.names])
    links = replace(
        links.toward_things(origin.thing_end) if origin.via else links,
        two_way=is_undirected(columns, cells),
        weights=None if columns.weight is None else parse_weights(origin, cells[columns.weight]),
        times=times_of(origin, columns, cells),
        columns={columns.name_of(place): cells[place] for place in columns.kept},
        unread=tuple(map(columns.name_of, columns.unread)),
        reading=columns.reading,
    )
    is_kept = np.broadcast_to(passes_filters(origin, columns, cells), len(sources))
    links = links.without(~is_kept, FILTERED_OUT) if origin.filters else links
    links, has_ends = naming.settle_names(origin, links)

    def of_links(place: int) -> pa.ChunkedArray:
        column = cells[place].filter(np.array(is_kept)) if origin.filters else cells[place]
        return column if has_ends is None else column.filter(has_ends)

    if origin.lists_nodes:
        return links
    if columns.ego is not None:
        doubts.check_one_numbering(origin, columns, links, of_links(columns.ego))
    doubts.check_table(origin, columns, links)
    links = naming.in_id_spaces(origin, columns, links)
    return without_non_links(origin, columns, links, {p: of_links(p) for p in columns.link_flags})


def passes_filters(origin: Origin, columns: Columns, cells: Cells) -> Array:
    """Tell for each row whether it passes every filter, or for all at once if there is none."""
    conditions = zip(origin.filters, columns.filtered, strict=True)
    passed = [passes(origin, each, cells[place]) for each, place in conditions]
    return np.asarray(np.all(passed, axis=0))


def times_of(origin: Origin, columns: Columns, cells: Cells) -> Array | None:
    """Return each row's time, if the caller has named a column for that."""
    if origin.time is None or columns.time is None:
        return None
    return read_times(cells[columns.time], origin.time, origin.options.missing)[0]


def is_undirected(columns: Columns, cells: Cells) -> Array | bool:
    """Tell for each row, or for all, whether the table says that its link has no direction."""
    if columns.direction is None:
        return False
    kinds = pc.utf8_lower(pc.utf8_trim_whitespace(cells[columns.direction].cast(pa.string())))
    return np.asarray(pc.equal(kinds, "undirected").fill_null(False).to_numpy())
