"""Read the text and binary graph formats of the DIMACS challenge."""

import re
from dataclasses import replace

import numpy as np

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.line_splitting import TextBlock, without_lines
from pmgp_core.io.read.files.node_names import numbered_links

PROBLEM_LINE = re.compile(
    rb"^[ \t]*p[ \t]+[a-z]+[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*$", re.MULTILINE
)
BINARY_START = re.compile(rb"(\d{1,7})\r?\n(?=[cp][ \t\n])")

_NO_PROBLEM_LINE = "a DIMACS file needs a line `p edge NODES EDGES`, and this has none."
_UNKNOWN_LINE = re.compile(rb"^[ \t]*[^ea\s].*", re.MULTILINE)


def read_dimacs(document: Document) -> EdgeList:
    """Read a problem line `p edge NODES EDGES`, and the edges (`e`) or arcs (`a`) after it."""
    problem = PROBLEM_LINE.search(document.text)
    if problem is None:
        raise document.error(_NO_PROBLEM_LINE)
    nodes, declared = int(problem[1]), int(problem[2])
    document.check_declared_nodes(nodes, document.line_at(problem.start()))
    # Comments, node weights and the generator's parameters say nothing of links.
    block = TextBlock(document, without_lines(document.text, b"cpndvx#%"))
    if unknown := _UNKNOWN_LINE.search(block.text):
        line = block.text.count(b"\n", 0, unknown.start()) + 1
        raise document.error("expected a link, written `e NODE NODE`.", line)
    links = numbered_links(block, [1, 2, 3] if _weighted(block) else [1, 2], nodes)
    if 2 * len(links.sources) != declared:  # some files count each edge twice
        document.check_link_count(len(links.sources), declared)
    return replace(links, two_way=b"\na" not in block.text)


def _weighted(block: TextBlock) -> bool:
    """Tell whether the caller wants weights and the first link has one."""
    first = re.search(rb"\S.*", block.text)
    return bool(block.document.weight and first and len(first[0].split()) > 3)


def read_dimacs_binary(document: Document) -> EdgeList:
    """Read a text preamble, then the matrix's lower triangle, with each row in whole bytes."""
    data = document.data
    start = BINARY_START.match(data)
    end = start.end() + int(start[1]) if start else 0
    problem = PROBLEM_LINE.search(data[:end].replace(b"\r", b""))
    if problem is None:
        raise document.error(_NO_PROBLEM_LINE)
    nodes = int(problem[1])
    eighths, rest = divmod(nodes, 8)
    needed = 4 * eighths * (eighths + 1) + rest * (eighths + 1)
    if len(data) - end < needed:
        raise document.error(
            f"{nodes:,} nodes need a matrix of {needed:,} bytes, but the file has "
            f"{max(0, len(data) - end):,}. It seems cut short: get it again."
        )
    row_starts = 8 * np.cumsum([0, *(np.arange(nodes) // 8 + 1)])
    bits = np.flatnonzero(np.unpackbits(np.frombuffer(data, np.uint8, needed, end)))
    rows = np.searchsorted(row_starts, bits, side="right") - 1
    columns = bits - row_starts[rows]
    below = columns < rows
    return EdgeList(np.arange(1, nodes + 1), rows[below], columns[below], two_way=True)
