"""Read a graph, from a file or from an object, together with its table of nodes."""

import os
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from pmgp_core.graph.edge_list import EdgeList, NodeProperties, objects
from pmgp_core.io.read.files.formats import read_file
from pmgp_core.io.read.objects.kinds import to_edge_list
from pmgp_core.io.read.options import FileOptions
from pmgp_core.io.read.origin import ALL_COLUMNS, Origin
from pmgp_core.io.read.rows.naming import canonical, texts_of
from pmgp_core.io.read.rows.weights import parse_weights
from pmgp_core.io.read.tables.cells import is_number
from pmgp_core.io.read.tables.matrices import ends_in_total
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words import list_names
from pmgp_core.runtime.words.callers import say


def origin_of(graph: Any, options: FileOptions | None = None, **others: Any) -> Origin:
    """Describe a path or an object. The keywords are further fields of `Origin`."""
    path = os.fspath(graph) if isinstance(graph, str | os.PathLike) else None
    title = "standard input" if path == "-" else path or f"The {type(graph).__name__}"
    origin = Origin(title=title, path=path, options=options or FileOptions(), **others)
    if origin.node_weight and origin.options.nodes is None:
        origin = replace(origin, needs_properties=True)
    return replace(origin, via=("target",)) if origin.options.shape == "groups" else origin


def read_graph(graph: Any, options: FileOptions | None = None, **others: Any) -> EdgeList:
    """Read a path or an object, or raise an InputError that says why it cannot be read."""
    origin = origin_of(graph, options, **others)
    links = read_file(origin) if origin.path is not None else to_edge_list(graph, origin)
    if origin.options.nodes is not None:
        return _with_nodes(origin, links)
    return _with_own_weights(origin, origin.node_weight, links) if origin.node_weight else links


def read_nodes(origin: Origin, *, header: bool = True) -> EdgeList:
    """Read the table of --nodes, as a self-loop for each row."""
    given = origin.options
    options = FileOptions(
        source=given.key,
        header=header,
        shape="links",
        missing=given.missing,
        encoding=given.encoding,
        merge_lookalikes=given.merge_lookalikes,
    )
    kept = ALL_COLUMNS * (origin.is_loading or origin.needs_properties)
    return read_graph(given.nodes, options, lists_nodes=True, kept=kept, weight=origin.node_weight)


def _with_nodes(origin: Origin, links: EdgeList) -> EdgeList:
    """Add the nodes of the table that no link has, and the properties of all."""

    def keys_of(names: Any) -> list[str]:
        return list(canonical(origin.options, texts_of(names)).to_pylist())

    count = len(links.names) if links.first_side is None else links.first_side
    places = {key: place for place, key in reversed(list(enumerate(keys_of(links.names))))}
    table = read_nodes(origin)
    [title, _] = table.reading.columns
    if not origin.options.key and (is_number(title) or keys_of(objects([title]))[0] in places):
        table = read_nodes(origin, header=False)
    found = np.array([places.get(key, -1) for key in keys_of(table.names)], np.int64)
    if len(links.names) and len(found) and found.max() < 0:
        raise origin.error(
            say(
                "none of its nodes is in the column {} of --nodes. Name the column that has their "
                "names with --key.",
                table.reading.columns[0],
            )
        )
    if len(table.sources) > len(table.names) and (table.columns or origin.node_weight):
        twice = table.names[np.bincount(table.sources).argmax()]
        raise origin.error(say("--nodes has several rows for {}. Keep one, or see --key.", twice))
    if table.weights is not None and len(found) > 1 and found[last := table.sources[-1]] < 0:
        _refuse_a_total(origin, table.names[last], np.nan_to_num(table.weights))
    new = table.names[found < 0]
    new = objects(list(map(str, new))) if all(isinstance(n, str) for n in links.names[:1]) else new

    def moved(nodes: Any) -> Any:
        """Make room for the new nodes before the things."""
        return np.where(nodes >= count, nodes + len(new), nodes)

    found = np.where(found < 0, count + np.cumsum(found < 0) - 1, moved(found))
    return replace(
        links,
        names=np.concatenate([links.names[:count], new, links.names[count:]]),
        sources=moved(links.sources),
        targets=moved(links.targets),
        marks=None,
        first_side=None if links.first_side is None else count + len(new),
        properties=NodeProperties(found[table.sources], table.columns, table.weights),
    )


def _refuse_a_total(origin: Origin, last: Hashable, weights: Array) -> None:
    """Refuse a last row of sums, which would be a lone node that outweighs every group."""
    if ends_in_total([last], weights):
        raise origin.error(
            say("the last row of --nodes is a total. Remove it, or give --missing {!r}.", last)
        )


def _with_own_weights(origin: Origin, name: str, links: EdgeList) -> EdgeList:
    """Take the nodes' weights from one of their attributes."""
    if not len(links.names):
        return links
    if not links.properties or name not in links.properties.columns:
        known = list_names(links.properties.columns if links.properties else ())
        raise origin.error(
            say(
                "its nodes have no attribute {!r} for --node-weight. {}",
                name,
                f"They have {known}." if known else say("Give a table of them with --nodes FILE."),
            )
        )
    weights = parse_weights(origin, links.properties.columns[name])
    return replace(links, properties=links.properties._replace(weights=weights))
