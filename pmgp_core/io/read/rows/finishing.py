"""What every input goes through once it is read, if the path for tables has not done it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.graph.reading import FILTERED_OUT
from pmgp_core.graph.times import read_times
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.rows.doubts import check_placeholders
from pmgp_core.io.read.rows.filtering import passes
from pmgp_core.io.read.rows.naming import settle_names
from pmgp_core.runtime.words.callers import say


def finished(origin: Origin, links: EdgeList, values_of: Callable[[str], EdgeList]) -> EdgeList:
    """Apply the options that need no column, and refuse those that do.

    `values_of` reads the input again, with some attribute of the links as their weights.
    """
    options, reading = origin.options, links.reading
    if origin.thing_columns and not reading.columns:
        raise origin.error(
            say("it has no named columns. Give --via {} or --via {}.", "source", "target")
        )
    if origin.via and links.first_side is None:
        links = links.toward_things(origin.thing_end)
    if reading.columns:
        return links
    if options.source or options.split or options.names_within or origin.kept:
        raise origin.error("the options name a column, and it has none. Export its links as CSV.")
    if options.linked_if and not reading.linked_if:
        raise origin.error(say("--linked-if names a column, and it has none. See --min-weight."))

    def numbers(flag: str, name: str, *, are_wanted: bool = True) -> pa.ChunkedArray:
        values = values_of(name).weights
        if not are_wanted or values is None or (len(values) and np.isnan(values).all()):
            raise origin.error(
                f"outside a table, {flag} takes only numbers, and its links have none called "
                f"{name}. Check the name, or export the links as CSV."
            )
        return pa.chunked_array([pa.array(values, from_pandas=True)])

    if time := origin.time:
        links = replace(links, times=read_times(numbers(say("--time"), time.name), time)[0])
    is_kept = np.ones(len(links.sources), np.bool_)
    for condition in origin.filters:
        values = numbers(say("--filter"), condition.column, are_wanted=condition.kind == "number")
        is_kept &= passes(origin, condition, values)
    links, _ = settle_names(origin, links.without(~is_kept, FILTERED_OUT))
    check_placeholders(origin, links)
    return links
