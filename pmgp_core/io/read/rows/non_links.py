"""Drop the rows that name a pair only to say that it is not linked.

Such a row has 0, false or nothing in a column that is called the link flag.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.graph.row_filter import MISSING
from pmgp_core.io.read.ambiguity import Choice, shape_choice
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import value_of
from pmgp_core.io.read.tables.columns import Columns
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import say

_NEARLY_ALL = 0.9
# Under one of these titles, a column of 0 and 1 may say whether a row is a link.
_MAYBE_LINK_FLAG = re.compile(r"|\d+|v3|label|class|y|weight|value")


def without_non_links(
    origin: Origin, columns: Columns, links: EdgeList, cells: Mapping[int, pa.ChunkedArray]
) -> EdgeList:
    """Drop the rows whose link flag is off, if the table has a link flag.

    `cells` holds the content of each column in `columns.link_flags`.
    """
    if not columns.link_flags:
        return links
    values = {
        place: flag_values(origin, columns, place, cells[place]) for place in columns.link_flags
    }
    place = _choose_link_flag(origin, columns, links, values)
    if place is None:
        return links
    links = links.without(np.nan_to_num(values[place]) == 0)
    return replace(links, reading=replace(links.reading, linked_if=columns.name_of(place)))


def _choose_link_flag(
    origin: Origin, columns: Columns, links: EdgeList, values: dict[int, Array]
) -> int | None:
    """Return the column that is the link flag, or None. Refuse if that is ambiguous."""
    if origin.options.linked_if:
        return columns.link_flags[0]
    keys = {place: titles.key_of(columns.title_of(place)) for place in values}
    named = [place for place in values if titles.LINK_FLAG.fullmatch(keys[place])]
    between = links.sources != links.targets
    values = {
        place: (np.nan_to_num(found) if place in named else found)[between]
        for place, found in values.items()
    }
    zeros = {place: float(np.mean(found == 0)) for place, found in values.items() if 0 in found}
    zeros = {place: share for place, share in zeros.items() if share < 1 or place in named}
    if not zeros:
        return None
    flags = [place for place in zeros if np.isin(np.nan_to_num(values[place]), (0, 1)).all()]
    candidates = [place for place in flags if place in named]
    is_clear = bool(candidates)
    if not candidates and _lists_every_pair(links):
        candidates = list(zeros)
        place = candidates[0]
        is_titled = _MAYBE_LINK_FLAG.fullmatch(keys[place]) or titles.WEIGHT.fullmatch(keys[place])
        is_weight = place in named or bool(is_titled)
        is_clear = is_weight and zeros[place] >= 0.2 and not np.any(values[place] < 0)
    elif not candidates and len(links.sources) >= 8:
        candidates = [p for p in flags if _MAYBE_LINK_FLAG.fullmatch(keys[p]) and zeros[p] >= 0.2]
    if is_clear and len(candidates) == 1:
        return candidates[0]
    if candidates:
        choices = (
            Choice(
                f"If 0 in {columns.name_of(p)} means no link", {"linked_if": columns.option_for(p)}
            )
            for p in candidates[:5]
        )
        cause = "some rows have a 0, and may be no links."
        raise origin.ambiguity(cause, *choices, shape_choice("links"))
    for place in zeros:
        if place in named or titles.WEIGHT.fullmatch(keys[place]):
            log.warning(
                say("%s: rows with 0 in %s count as links. See --linked-if."),
                *(origin.title, columns.name_of(place)),
            )
    return None


def _lists_every_pair(links: EdgeList) -> bool:
    """Tell whether nearly every pair is listed, within each component or between two sides."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count, pairs = len(links.names), links.count_pairs()
    ends = links.sources.astype(np.int32), links.targets.astype(np.int32)
    matrix = coo_array((np.ones(len(links.sources)), ends), (count, count))
    sizes = np.bincount(connected_components(matrix, directed=False)[1])
    sides = [len(np.unique(end)) for end in (links.sources, links.targets)]
    if sum(sides) == count and min(sides) > 2 and pairs >= _NEARLY_ALL * sides[0] * sides[1]:
        return True
    return bool(sizes.max() > 3 and pairs >= _NEARLY_ALL * np.sum(sizes * (sizes - 1) / 2))


def flag_values(origin: Origin, columns: Columns, place: int, cells: pa.ChunkedArray) -> Array:
    """Convert a link flag's cells to numbers, with NaN where a cell is missing."""
    try:
        return np.asarray(cells.cast(pa.float64(), safe=False).to_numpy())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        texts = pc.utf8_trim_whitespace(cells.cast(pa.string())).fill_null("")
    encoded = texts.combine_chunks().dictionary_encode()
    words = encoded.dictionary.to_pylist()
    values = [np.nan if word.lower() in MISSING else value_of(word) for word in words]
    is_titled = titles.LINK_FLAG.fullmatch(titles.key_of(columns.title_of(place)))
    if None in values and (origin.options.linked_if or (is_titled and 0 in values)):
        raise origin.error(
            say(
                "{} says which rows are links, but holds {!r}, which is neither a number, nor "
                "true or false. Correct it, or give --shape links to take every row.",
                columns.name_of(place),
                words[values.index(None)][:40],
            )
        )
    return np.asarray(np.array([1 if v is None else v for v in values], float)[encoded.indices])
