"""A builder of edge lists, for the formats that declare nodes and links one at a time."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from pmgp_core.graph.edge_list import EdgeList, NodeProperties, objects
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.node_names import labels_or
from pmgp_core.io.read.objects.graphs import SIDE_ATTRIBUTES
from pmgp_core.io.read.rows.weights import parse_weights

_GENERATED_ID = re.compile(r"n?\d+")


@dataclass
class GraphBuilder:
    """The nodes and links that a reader has met so far, by their ids in the file."""

    labels: dict[str, str | None] = field(default_factory=dict)
    links: list[tuple[str, str, bool]] = field(default_factory=list)
    weights: list[str] = field(default_factory=list)
    attributes: dict[str, dict[str, object]] = field(default_factory=dict)  # by name, then by node
    keeps_all: bool = False  # and not only the attributes that may say which side a node is on

    def node(self, node: str, label: str | None = None) -> None:
        """Add a node. If it is declared again without a label, it keeps the earlier one."""
        self.labels[node] = label or self.labels.get(node)

    def attribute(self, node: str, name: str, value: object) -> None:
        """Note a node's attribute."""
        if self.keeps_all or name.lower() in SIDE_ATTRIBUTES:
            self.attributes.setdefault(name, {})[node] = value

    def link(self, source: str, target: str, *, two_way: bool = False, weight: str = "") -> None:
        """Add a link, with its weight still as text. Its ends need not be declared."""
        self.links.append((source, target, two_way))
        self.weights.append(weight)

    def edge_list(self, document: Document) -> EdgeList:
        """Return the edge list. Distinct labels replace generated ids, such as 7 or n7."""
        ids = sorted({*self.labels, *(end for link in self.links for end in link[:2])}, key=_order)
        places = {node: place for place, node in enumerate(ids)}
        ends = np.array([(places[a], places[b], both) for a, b, both in self.links], np.int64)
        sources, targets, two_way = ends.reshape(-1, 3).T
        links = EdgeList(objects(ids), sources, targets, two_way.astype(bool))
        if all(map(_GENERATED_ID.fullmatch, ids)):
            links = replace(links, names=labels_or(links.names, list(map(self.labels.get, ids))))
        for name, values in self.attributes.items():
            if name.lower() in SIDE_ATTRIBUTES:
                links = links.marked(list(map(values.get, ids)))
        if self.keeps_all:
            rows = [{name: of.get(node) for name, of in self.attributes.items()} for node in ids]
            links = replace(links, properties=NodeProperties.of_rows(rows))
        if document.weight:
            weights = pa.chunked_array([self.weights], pa.string())
            links = replace(links, weights=parse_weights(document, weights))
        return links

    def check_known(self, document: Document) -> None:
        """Refuse a link to an undeclared node.

        In some formats, such a link means that the wrong field was taken for an end.
        """
        for end in (end for link in self.links for end in link[:2] if end not in self.labels):
            raise document.error(f"a link ends at {end[:40]!r}, which is not among its nodes.")


def _order(node: str) -> tuple[int, str]:
    """Return a sort key that puts numeric ids first, in the order of their values."""
    return (len(node) if node.isdecimal() else 1 << 30, node)
