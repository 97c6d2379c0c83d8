"""Read GraphML and GEXF with Expat, which streams them and bounds the expansion of entities.

NetworkX's readers silently drop nested graphs, and refuse both links of mixed direction and Gephi's
oldest files.
"""

from xml.parsers import expat

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import MOST_NESTING, Document
from pmgp_core.io.read.files.graph_builder import GraphBuilder

Attributes = dict[str, str]


def read_graphml(document: Document) -> EdgeList:
    return _GraphML(document).read()


def read_gexf(document: Document) -> EdgeList:
    return _Gexf(document).read()


class _Reader:
    """The event-driven parsing that both formats share. A subclass handles the elements."""

    root: str

    def __init__(self, document: Document) -> None:
        self.document, self.graph = document, GraphBuilder(keeps_all=document.needs_properties)
        self.parser = expat.ParserCreate("utf-8", namespace_separator=" ")
        self.open: list[tuple[str, Attributes]] = []
        self.characters: list[str] = []
        self.key_names: dict[str, str] = {}
        self.weight, self.default_weight = (document.weight or "").lower(), ""
        self.directed = True

    def read(self) -> EdgeList:
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self.end(*self.open.pop())
        self.parser.CharacterDataHandler = self.characters.append
        text = self.document.text
        blank_lines = text.count(b"\n", 0, len(text) - len(text.lstrip()))
        try:
            self.parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            cause = f"this XML is broken or cut short: {expat.ErrorString(error.code)}."
            raise self.document.error(cause, error.lineno + blank_lines) from None
        return self.graph.edge_list(self.document)

    def start(self, parent: str, tag: str, attributes: Attributes) -> None:
        """Handle an opening tag, whose element is already the last in `self.open`."""
        raise NotImplementedError

    def end(self, tag: str, attributes: Attributes) -> None:
        """Handle a closing tag, whose element has already left `self.open`."""
        raise NotImplementedError

    def link(self, *, directed: bool, weight: str) -> None:
        """Add the link that the current element declares."""
        source, target = self.needed("source"), self.needed("target")
        self.graph.link(source, target, two_way=not directed, weight=weight)

    def needed(self, name: str) -> str:
        """Return an attribute that the current element must have."""
        tag, attributes = self.open[-1]
        if name not in attributes:
            raise self.error(f"this <{tag}> has no `{name}`.")
        return attributes[name]

    def error(self, cause: str) -> Exception:
        return self.document.error(cause, self.parser.CurrentLineNumber)

    def _start(self, name: str, attributes: Attributes) -> None:
        tag, parent = name.rpartition(" ")[2], self.open[-1][0] if self.open else ""
        if not parent and tag != self.root:
            raise self.error(f"this XML is <{tag}>, not GraphML or GEXF. Export one of those.")
        if len(self.open) >= MOST_NESTING:
            raise self.error(f"its elements nest over {MOST_NESTING} deep, as no real graph's do.")
        self.open.append((tag, attributes))
        self.characters.clear()
        self.start(parent, tag, attributes)


class _GraphML(_Reader):
    """The reader of GraphML, whose labels and weights are in <data> elements."""

    root = "graphml"

    def start(self, parent: str, tag: str, attributes: Attributes) -> None:
        if tag == "hyperedge":
            raise self.error("a hyperedge is no link between two nodes. Write it as edges.")
        if tag == "key":
            self.key_names[attributes.get("id", "")] = attributes.get("attr.name", "")
        elif tag == "graph":
            self.directed = attributes.get("edgedefault") != "undirected"
        elif (parent, tag) == ("graph", "node"):
            self.graph.node(self.needed("id"))
        elif (parent, tag) == ("graph", "edge"):
            directed = attributes.get("directed", str(self.directed)).lower() in ("true", "1")
            self.link(directed=directed, weight=self.default_weight)

    def end(self, tag: str, attributes: Attributes) -> None:
        if tag not in ("data", "default"):
            return
        owner, outer = self.open[-1]
        key = attributes.get("key", "") if tag == "data" else outer.get("id", "")
        name, text = (self.key_names.get(key) or key).lower(), "".join(self.characters).strip()
        if owner == "node" and name in ("label", "name") and outer.get("id") in self.graph.labels:
            self.graph.node(outer["id"], text)
        elif owner == "node":
            self.graph.attribute(outer.get("id", ""), self.key_names.get(key) or key, text)
        elif owner == "edge" and name == self.weight and self.graph.weights:
            self.graph.weights[-1] = text
        elif owner == "key" and name == self.weight and outer.get("for") != "node":
            self.default_weight = text


class _Gexf(_Reader):
    """The reader of GEXF, whose weights are XML attributes or <attvalue> elements."""

    root = "gexf"

    def start(self, parent: str, tag: str, attributes: Attributes) -> None:
        owner, outer = self.open[-3] if len(self.open) > 2 else ("", {})
        if tag == "graph":
            self.directed = attributes.get("defaultedgetype") == "directed"
            self.default_weight = "1" if self.weight == "weight" else ""  # Gephi leaves 1 out
        elif tag == "attribute":
            prefix = "" if self.open[-2][1].get("class") == "edge" else "node "
            self.key_names[prefix + attributes.get("id", "")] = attributes.get("title", "")
        elif (owner, tag) == ("node", "attvalue"):
            key = attributes.get("for", attributes.get("id", ""))
            name = self.key_names.get(f"node {key}", key)
            self.graph.attribute(outer.get("id", ""), name, attributes.get("value"))
        elif (parent, tag) == ("nodes", "node"):
            self.graph.node(self.needed("id"), attributes.get("label"))
        elif (parent, tag) == ("edges", "edge"):
            kind = attributes.get("type", "directed" if self.directed else "").lower()
            weight = attributes.get(self.weight, self.default_weight)
            self.link(directed=kind == "directed", weight=weight)
        elif (owner, tag) == ("edge", "attvalue") and self.graph.weights:
            key = attributes.get("for", attributes.get("id", ""))
            if self.key_names.get(key, key).lower() == self.weight and self.weight not in outer:
                self.graph.weights[-1] = attributes.get("value", "")

    def end(self, tag: str, attributes: Attributes) -> None:
        owner, outer = self.open[-1] if self.open else ("", {})
        name = self.key_names.get(outer.get("id", ""), "").lower()
        if (owner, tag, name) == ("attribute", "default", self.weight):
            self.default_weight = "".join(self.characters).strip()
