"""Read the coordinate form of Matrix Market.

SciPy's reader refuses published files that lack the banner or misstate it.
"""

import re
from dataclasses import replace

import numpy as np

from pmgp_core.graph.edge_list import EdgeList, objects
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.line_splitting import TextBlock, without_lines
from pmgp_core.io.read.files.node_names import numbered_links

SIZE_LINE = re.compile(rb"\s*(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*(?=\n|$)")


def read_matrix_market(document: Document) -> EdgeList:
    banner = re.match(rb"\s*%+ ?matrixmarket.*", document.text, re.IGNORECASE)
    kinds = banner[0].lower().split() if banner else []
    text = without_lines(document.text, b"%")
    size = SIZE_LINE.match(text)
    if size is None or b"array" in kinds:
        raise document.error(
            "expected a sparse (coordinate) matrix, which opens with `ROWS COLUMNS ENTRIES`.",
            text.count(b"\n", 0, len(text) - len(text.lstrip())) + 1,
        )
    rows, columns, entries = map(int, size.groups())
    line = text.count(b"\n", 0, size.end()) + 1
    document.check_declared_nodes(max(rows, columns), line)
    block = TextBlock(document, text[size.end() :], line)
    valued = re.match(rb"\s*\S+[ \t]+\S+[ \t]+\S", block.text)
    links = numbered_links(block, [0, 1, 2] if valued else [0, 1], max(rows, columns))
    document.check_link_count(len(links.sources), entries)
    if links.weights is not None and not links.weights.all() and b"complex" not in kinds:
        links = links.without(links.weights == 0)
    if rows != columns:
        return as_bipartite(document, links, rows, columns)
    return replace(links, two_way=b"general" not in kinds)


def as_bipartite(document: Document, links: EdgeList, rows: int, columns: int) -> EdgeList:
    """Give rows and columns separate nodes, since both count from 1 but are of two kinds."""
    if np.any(links.sources >= rows) or np.any(links.targets >= columns):
        raise document.error(f"a link lies outside the {rows:,} by {columns:,} that it declares.")
    names = [f"row {number + 1}" for number in range(rows)]
    names += [f"column {number + 1}" for number in range(columns)]
    return replace(links, names=objects(names), targets=links.targets + rows, two_way=True)
