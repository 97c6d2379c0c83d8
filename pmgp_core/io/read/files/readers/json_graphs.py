"""Read JSON: the graphs that NetworkX, D3, Cytoscape, VOSviewer and APOC write, or a table."""

import json
import re
from typing import Any

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.graph_builder import GraphBuilder
from pmgp_core.io.read.files.readers.tabular.cell_table import read_cells
from pmgp_core.io.read.objects.mappings import from_mapping
from pmgp_core.io.read.tables.cells import row_of, text_of
from pmgp_core.io.read.tables.titles import named_ends

OPENING = re.compile(rb'(\s|//.*)*+(\{\s*"|\[\s*[\[{])')

_LINKS = ("links", "edges", "relationships", "rels", "connections")
_GAP = re.compile(r"\s*")


def read_json(document: Document) -> EdgeList:
    try:
        return _read(document, _values(document))
    except RecursionError:
        raise document.error("its brackets nest hundreds deep, as no real graph's do.") from None
    except (TypeError, AttributeError, KeyError, IndexError, UnicodeError):
        raise document.error(
            "this JSON is no graph that pmgp knows. It reads node-link, adjacency, Cytoscape, "
            "VOSviewer and APOC JSON, and lists of pairs or records."
        ) from None


def _values(document: Document) -> Any:
    """Parse the document as one JSON value, or as JSON Lines, which become a list."""
    text, decoder, values = document.text.decode(), json.JSONDecoder(), []
    offset = len(text) - len(text.lstrip())
    try:
        while offset < len(text):
            value, offset = decoder.raw_decode(text, offset)
            values.append(value)
            offset += len(_GAP.findall(text, offset, offset + 1000)[0])
    except ValueError as error:
        cause = f"this JSON is broken or cut short: {getattr(error, 'msg', error)}."
        raise document.error(cause, getattr(error, "lineno", None)) from None
    return values[0] if len(values) == 1 else values


def _read(document: Document, value: Any) -> EdgeList:
    """Tell which layout a parsed value has, and read the graph in it."""
    if isinstance(value, list):
        if not all(isinstance(item, dict) for item in value):
            return _table(document, None, value)
        if any(isinstance(item.get("edges"), list) for item in value):
            return _aspects(document, value)
        if any(item.get("type") == "node" or isinstance(item.get("data"), dict) for item in value):
            links = [item for item in value if _ends_of(_flat(item))]
            nodes = [item for item in value if not _ends_of(_flat(item))]
            return _node_link(document, nodes, links, directed=True)
        header = list({key: None for item in value for key in item})
        return _table(document, header, [[item.get(key) for key in header] for item in value])
    for wrapper, inner in value.items():
        has_graph = isinstance(inner, dict) and not {"nodes", *_LINKS}.isdisjoint(inner)
        is_wrapper = wrapper in ("graph", "network", "data") or len(value) == 1
        if (
            value.keys().isdisjoint(("nodes", *_LINKS))
            and inner
            and (wrapper == "elements" or (has_graph and is_wrapper))
        ):
            settings = {"directed": value.get("directed")} if isinstance(inner, dict) else None
            return _read(document, settings | inner if settings else inner)
    nodes = value.get("nodes") or value.get("items") or value.get("elements") or []
    directed = value.get("directed") is not False and "items" not in value  # as VOSviewer's
    if "adjacency" in value and nodes:
        rows = zip(nodes, value["adjacency"], strict=False)
        links = [{**to, "source": of["id"], "target": to["id"]} for of, row in rows for to in row]
        return _node_link(document, nodes, links, directed=directed)
    if keys := [key for key in _LINKS if key in value]:
        links = [link for key in keys for link in _items(value[key])]
        return _node_link(document, _items(nodes), links, directed=directed)
    if "nodes" in value:
        raise document.error("it has nodes, but neither `links` nor `edges`.")
    if "columns" in value and "data" in value:
        return _table(document, value["columns"], value["data"])
    if not all(isinstance(item, list | dict) for item in value.values()):
        raise TypeError
    records = [item for items in value.values() if isinstance(items, list) for item in items]
    if any(isinstance(item, dict) for item in records) and not any(
        _id(item) in value for item in records
    ):
        raise TypeError  # its keys name parts of the document
    return from_mapping(document, {key: _as_text(item) for key, item in value.items()})


def _aspects(document: Document, fragments: list[dict[str, Any]]) -> EdgeList:
    """Read Cytoscape's CX or CX2, in which each aspect, such as the nodes, comes in fragments."""

    def aspect(name: str) -> list[Any]:
        return [item for fragment in fragments for item in fragment.get(name, ())]

    def flat(kind: str) -> list[dict[str, Any]]:
        declared = [
            pair for each in aspect("attributeDeclarations") for pair in each.get(kind, {}).items()
        ]
        aliases = {settings.get("a"): name for name, settings in declared}
        items = {}
        for place, item in enumerate(aspect(kind)):
            values = {aliases.get(key, key): value for key, value in item.get("v", {}).items()}
            number = item.get("@id", item.get("id", place))
            own = {"id": number, "source": item.get("s"), "target": item.get("t")}
            items[number] = {"name": item.get("n")} | values | own
        for attribute in aspect(f"{kind[:-1]}Attributes"):
            for number in (
                attribute["po"] if isinstance(attribute["po"], list) else [attribute["po"]]
            ):
                items.get(number, {}).setdefault(attribute["n"], attribute.get("v"))
        return list(items.values())

    return _node_link(document, flat("nodes"), flat("edges"), directed=True)


def _as_text(neighbours: Any) -> Any:
    """Convert a list of neighbours to text, so that they match JSON's keys, which are text."""
    if isinstance(neighbours, dict):
        return neighbours
    return [None if node is None else _id(node) for node in neighbours]


def _table(document: Document, header: list[Any] | None, rows: list[Any]) -> EdgeList:
    """Read a list of rows as a table. Without `header`, the first row may still be one."""
    if not all(isinstance(row, list) for row in rows):
        raise TypeError
    cells = list(map(row_of, rows if header is None else [header, *rows]))
    if header is not None:
        document = document.with_options(header=True)
    return read_cells(document, [(at, row) for at, row in enumerate(cells, not header) if row])


def _node_link(
    document: Document, nodes: list[Any], links: list[Any], *, directed: bool
) -> EdgeList:
    """Read a graph that is given as a list of nodes and a list of links."""
    nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    links = [_flat(link) if isinstance(link, dict) else _record(*link) for link in links]
    ends = [_ends_of(link) for link in links]
    if None in ends:
        raise document.error(f"its link {ends.index(None) + 1} has no `source` and `target`.")
    pairs = [(_id(pair[0]), _id(pair[1])) for pair in ends if pair]
    used = {end for pair in pairs for end in pair}
    # The links name their nodes by some key, or else by their place in the list.
    keyed = (
        [_id(node[key]) for node in nodes]
        for key in ("id", "_id", "key", "name", "label")
        if all(key in node for node in nodes)
    )
    choices = [*keyed, list(map(str, range(len(nodes))))]
    ids = next((ids for ids in choices if used <= set(ids)), choices[0])
    if len(set(ids)) < len(ids):
        raise document.error("two of its nodes have the same id.")
    graph = GraphBuilder(keeps_all=document.needs_properties)
    for name, node in zip(ids, nodes, strict=True):
        graph.node(name, text_of(node.get("name", node.get("label", node.get("id")))))
        for attribute, given in node.items():
            graph.attribute(name, attribute, given)
    for (source, target), link in zip(pairs, links, strict=True):
        weight = text_of(link.get(document.weight))
        graph.link(source, target, two_way=not directed, weight=weight)
    if nodes and not used & set(ids):
        graph.check_known(document)
    return graph.edge_list(document)


def _items(value: dict[str, Any] | list[Any]) -> list[Any]:
    """Return nodes or links as a list, even if their writer keyed them by id."""
    if isinstance(value, dict):
        return [{"id": key, **item} for key, item in value.items()]
    return value


def _record(source: Any, target: Any, weight: Any = None) -> dict[str, Any]:
    """Convert a link `[source, target]`, with an optional weight or attributes, to a dict."""
    more = weight if isinstance(weight, dict) else {"weight": weight}
    return {"source": source, "target": target} | more


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """Merge an item's nested properties into it. Its own keys come first, and win a clash."""
    if isinstance(item.get("data"), dict) and "id" not in item and "source" not in item:
        return dict(item["data"])
    inner = (item.get(key) for key in ("properties", "attributes", "metadata", "data"))
    more = {key: v for part in inner if isinstance(part, dict) for key, v in part.items()}
    return item | {key: value for key, value in more.items() if key not in item}


def _ends_of(link: dict[str, Any]) -> tuple[Any, Any] | None:
    """Return the source and the target of an item, or None if it is not a link."""
    if link.get("type") == "node":
        return None
    if link.get("type") == "relationship" and "start" in link:
        return link["start"], link["end"]
    if "source" in link and "target" in link:
        return link["source"], link["target"]
    keys = list(link)
    places = named_ends(keys)
    return (link[keys[places[0]]], link[keys[places[1]]]) if places else None


def _id(value: Any) -> str:
    """Return a node's id as text, given either the id or the node."""
    value = value["id"] if isinstance(value, dict) else value
    if value is None:
        raise TypeError
    text = value if isinstance(value, str) else text_of(value)
    text.encode()  # half a surrogate pair could not be written anywhere
    return text
