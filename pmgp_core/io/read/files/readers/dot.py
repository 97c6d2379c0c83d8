"""Read Graphviz's DOT language.

The existing Python readers need Graphviz itself, or take minutes for a large file.
"""

import re
from collections.abc import Iterator
from itertools import pairwise, product

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import MOST_NESTING, Document
from pmgp_core.io.read.files.graph_builder import GraphBuilder

OPENING = re.compile(
    rb'(?:\s|//.*|#.*|/\*(?s:.*?)\*/)*+(strict\s+)?(di)?graph(\s*"[^"]*"|\s+[^\s{\[]+)?\s*\{', re.I
)
MOST_IMPLIED_LINKS = 1_000_000  # `{a b} -- {c d}` may imply this many beyond the file's length

_TOKEN = re.compile(
    r"(?:\s|//.*|#.*|/\*(?s:.*?)\*/)*+(?:(?P<mark>->|--|[][{};,=:+<]|\Z)"
    r'|"(?P<quoted>(?:[^"\\]|\\(?s:.))*+)"|(?P<word>-?[\w.\x80-\U0010ffff]+))'
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_ID = "a name"


def read_dot(document: Document) -> EdgeList:
    return _Parser(document).read()


class _Parser:
    """A recursive-descent parser of DOT. Dicts with None for values serve as ordered sets."""

    def __init__(self, document: Document) -> None:
        self.document, self.graph, self.text = document, GraphBuilder(), document.text.decode()
        self.subgraphs: dict[str, dict[str, None]] = {}
        self.tokens, self.offset = self._tokens(), 0
        self.kind, self.value = next(self.tokens)

    def read(self) -> EdgeList:
        self._accept("strict")
        if not self._accept("digraph"):
            self._expect("graph")
        self._accept(_ID)
        self._body({}, 0)
        if self.kind:
            raise self._error("more follows the graph. Save one graph to a file")
        return self.graph.edge_list(self.document)

    def _body(self, defaults: dict[str, str], depth: int) -> dict[str, None]:
        """Parse statements in braces, and return their nodes. Edges inherit `defaults`."""
        if depth > MOST_NESTING:
            raise self._error(f"its braces nest over {MOST_NESTING} deep, as no real graph's do")
        self._expect("{")
        nodes, defaults = dict[str, None](), dict(defaults)
        while not self._accept("}"):
            if self._accept("edge"):
                defaults |= self._attributes()
            elif self._accept("node") or self._accept("graph"):
                self._attributes()
            elif not self._accept(";"):
                nodes |= self._statement(defaults, depth)
        return nodes

    def _statement(self, defaults: dict[str, str], depth: int) -> dict[str, None]:
        """Parse a node, a subgraph, a chain of edges or an assignment, and return its nodes."""
        is_node = self.kind == _ID
        ends, two_way = [self._end(defaults, depth)], False
        if self._accept("="):
            self._name()
            return {}
        while self.kind in ("--", "->"):
            two_way = self._expect(self.kind) == "--"
            ends.append(self._end(defaults, depth))
        attributes = self._attributes()
        label = attributes.get("label") if is_node and len(ends) == 1 else None
        nodes = {node: None for end in ends for node in end}
        for node in nodes:
            self.graph.node(node, label)
        weight = (defaults | attributes).get(self.document.weight or "", "")
        for sources, targets in pairwise(ends):
            count = len(self.graph.links) + len(sources) * len(targets)
            if count > MOST_IMPLIED_LINKS + len(self.text):
                raise self._error(f"its braces imply over {MOST_IMPLIED_LINKS:,} links")
            for source, target in product(sources, targets):
                self.graph.link(source, target, two_way=two_way, weight=weight)
        return nodes

    def _end(self, defaults: dict[str, str], depth: int) -> dict[str, None]:
        """Parse one end of an edge, either a list of nodes or a subgraph, and return its nodes."""
        if self._accept("subgraph") or self.kind == "{":
            nodes = self.subgraphs.setdefault(self._name(), {}) if self.kind == _ID else {}
            if self.kind == "{":
                nodes |= self._body(defaults, depth + 1)
            return nodes
        nodes = {}
        while not nodes or self._accept(","):
            nodes[self._name()] = None
            while self._accept(":"):  # skip a port, as in node:port
                self._name()
        return nodes

    def _attributes(self) -> dict[str, str]:
        """Parse any attribute lists in square brackets."""
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                if not (self._accept(",") or self._accept(";")):
                    name = self._name()
                    found[name] = self._name() if self._accept("=") else ""
        return found

    def _name(self) -> str:
        """Parse a name, which may be several strings joined by +."""
        name = self._expect(_ID)
        while self._accept("+"):
            name += self._expect(_ID)
        return name

    def _accept(self, kind: str) -> bool:
        """Consume the next token if it is of this kind, and tell whether it was."""
        if found := self.kind == kind:
            self.kind, self.value = next(self.tokens)
        return found

    def _expect(self, kind: str) -> str:
        """Consume the next token, which must be of this kind, and return its text."""
        value = self.value
        if not self._accept(kind):
            raise self._error(f"expected {kind}, but found {value[:40] or 'the end'}")
        return value

    def _tokens(self) -> Iterator[tuple[str, str]]:
        """Yield the kind and the text of each token. The end of the file has an empty kind."""
        while token := _TOKEN.match(self.text, self.offset):
            self.offset = token.end()
            if token["mark"] == "<":
                yield _ID, self._html()
            elif token["mark"] is not None:
                yield token["mark"], token["mark"]
            elif word := token["word"]:
                yield word.lower() if word.lower() in _KEYWORDS else _ID, word
            else:
                yield _ID, token["quoted"].replace("\\\n", "").replace('\\"', '"')
        raise self._error("a quote or a comment is never closed, or a name needs quotes")

    def _html(self) -> str:
        """Consume an HTML string, up to the matching >, and return its content."""
        start, depth = self.offset, 1
        for bracket in re.compile("[<>]").finditer(self.text, start):
            depth += 1 if bracket[0] == "<" else -1
            if not depth:
                self.offset = bracket.end()
                return self.text[start : bracket.start()]
        raise self._error("a < is never closed")

    def _error(self, cause: str) -> Exception:
        line = self.text.count("\n", 0, self.offset) + 1
        return self.document.error(f"this DOT cannot be read: {cause}.", line)
