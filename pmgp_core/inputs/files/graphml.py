"""GraphML, streamed through Expat, which also bounds the expansion of entities.

NetworkX's reader drops nested graphs without a word, and refuses links of mixed direction.
"""

import re
from dataclasses import replace
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.inputs.files.document import Document
from pmgp_core.inputs.files.node_names import labels_or
from pmgp_core.inputs.files.weights import numbers

MOST_NESTING = 200

_MADE_UP_ID = re.compile(r"n?\d+")


def read_graphml(document: Document) -> EdgeList:
    return _Reader(document).read()


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.parser = expat.ParserCreate("utf-8", namespace_separator=" ")
        self.open: list[tuple[str, dict[str, str]]] = []
        self.characters: list[str] = []
        self.labels: dict[str, str | None] = {}
        self.links: list[tuple[str, str, bool]] = []
        self.weights: list[str] = []
        self.key_names: dict[str, str] = {}
        self.default_weight = ""
        self.directed = True

    def read(self) -> EdgeList:
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self.characters.append
        text = self.document.text
        blank_lines = text.count(b"\n", 0, len(text) - len(text.lstrip()))
        try:
            self.parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            cause = f"this XML is broken or cut short: {expat.ErrorString(error.code)}."
            raise self.document.error(cause, error.lineno + blank_lines) from None
        ids = sorted({*self.labels, *(end for link in self.links for end in link[:2])}, key=_order)
        places = {node: place for place, node in enumerate(ids)}
        ends = np.array([(places[a], places[b], both) for a, b, both in self.links], np.int64)
        sources, targets, two_way = ends.reshape(-1, 3).T
        links = EdgeList(objects(ids), sources, targets, two_way.astype(bool))
        if all(map(_MADE_UP_ID.fullmatch, ids)):
            links = replace(links, names=labels_or(links.names, list(map(self.labels.get, ids))))
        if self.document.weight:
            weights = pa.chunked_array([self.weights], pa.string())
            links = replace(links, weights=numbers(self.document, weights))
        return links

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        if not self.open and tag != "graphml":
            raise self._error(f"this XML is <{tag}>, not GraphML. Export the graph as GraphML.")
        if len(self.open) >= MOST_NESTING:
            raise self._error(f"its elements nest over {MOST_NESTING} deep, as no real graph's do.")
        if tag == "hyperedge":
            raise self._error("a hyperedge is no link between two nodes. Write it as edges.")
        in_graph = bool(self.open) and self.open[-1][0] == "graph"
        self.open.append((tag, attributes))
        self.characters.clear()
        if tag == "key":
            self.key_names[attributes.get("id", "")] = attributes.get("attr.name", "")
        elif tag == "graph":
            self.directed = attributes.get("edgedefault") != "undirected"
        elif tag == "node" and in_graph:
            self.labels.setdefault(self._needed(attributes, "id"), None)
        elif tag == "edge" and in_graph:
            directed = attributes.get("directed", str(self.directed)).lower() in ("true", "1")
            source, target = self._needed(attributes, "source"), self._needed(attributes, "target")
            self.links.append((source, target, not directed))
            self.weights.append(self.default_weight)

    def _end(self, _name: str) -> None:
        tag, attributes = self.open.pop()
        if tag not in ("data", "default"):
            return
        owner, owners = self.open[-1]
        key = attributes.get("key", "") if tag == "data" else owners.get("id", "")
        name, text = (self.key_names.get(key) or key).lower(), "".join(self.characters).strip()
        is_weight = name == (self.document.weight or "").lower()
        if owner == "node" and name in ("label", "name") and owners.get("id") in self.labels:
            self.labels[owners["id"]] = text
        elif owner == "edge" and is_weight and self.weights:
            self.weights[-1] = text
        elif owner == "key" and is_weight and owners.get("for") != "node":
            self.default_weight = text

    def _needed(self, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self._error(f"this <{self.open[-1][0]}> has no `{name}`.")
        return attributes[name]

    def _error(self, cause: str) -> Exception:
        return self.document.error(cause, self.parser.CurrentLineNumber)


def _order(node: str) -> tuple[int, str]:
    """Numbers sort as numbers."""
    return (len(node) if node.isdecimal() else 1 << 30, node)
