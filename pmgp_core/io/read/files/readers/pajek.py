"""Read Pajek's networks.

NetworkX's reader misreads files with comments, or with both *Arcs and *Edges.
"""

import re
from dataclasses import replace

import numpy as np

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.line_splitting import TextBlock, without_lines
from pmgp_core.io.read.files.node_names import check_node, labels_or, numbered_links
from pmgp_core.io.read.tables.cells import is_number

VERTICES = re.compile(
    rb"^[ \t]*\*vertices[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?", re.IGNORECASE | re.MULTILINE
)

_NETWORK = re.compile(rb"^[ \t]*\*network", re.IGNORECASE | re.MULTILINE)
_SECTION = re.compile(rb"^[ \t]*\*([a-z]+).*", re.IGNORECASE | re.MULTILINE)


def read_pajek(document: Document) -> EdgeList:
    text = without_lines(document.text, b"%")
    network = _NETWORK.search(text)  # partitions may come first, and have *Vertices too
    declared = VERTICES.search(text, network.start() if network else 0)
    if declared is None:
        raise document.error("a Pajek file needs a line `*Vertices NODES`, and this has none.")
    nodes, first_mode = int(declared[1]), int(declared[2] or 0)
    line = text.count(b"\n", 0, declared.start()) + 1
    document.check_declared_nodes(nodes, line)
    names, sections = np.arange(1, nodes + 1), []
    pieces = _SECTION.split(text[declared.start() :])
    for place, (title, body) in enumerate(zip(pieces[1::2], pieces[2::2], strict=True)):
        kind, block = title.decode().lower(), TextBlock(document, body, line)
        if place == 0:
            names = labels_or(names, _labels(block, nodes))
        elif kind in ("edges", "arcs"):
            links = numbered_links(block, [0, 1, 2] if document.weight else [0, 1], nodes)
            sections.append(replace(links, two_way=kind == "edges"))
        elif kind in ("edgeslist", "arcslist", "matrix"):
            links = _listed(block, kind, nodes, first_mode)
            sections.append(replace(links, two_way=kind == "edgeslist"))
        elif kind == "vertices" or b"network" in map(bytes.lower, pieces[1 + 2 * place :: 2]):
            raise document.error("a second network starts here. Save one to a file.", line)
        else:
            break  # partitions and vectors follow the network
        line += body.count(b"\n")
    if not sections:
        raise document.error("it ends before any *Edges or *Arcs, so it seems cut short.", line)
    return EdgeList(
        names,
        np.concatenate([links.sources for links in sections]),
        np.concatenate([links.targets for links in sections]),
        np.concatenate([np.broadcast_to(links.two_way, len(links.sources)) for links in sections]),
        np.concatenate([links.weights for links in sections]) if document.weight else None,
    )


def _labels(block: TextBlock, nodes: int) -> list[str | None]:
    """Return the labels in the *Vertices section, in the order of their nodes."""
    labels = {
        check_node(block.document, fields[0], nodes, line): fields[1] if fields[1:] else None
        for line, fields in block.rows()
    }
    return [labels[node] for node in sorted(labels)]


def _listed(block: TextBlock, kind: str, nodes: int, first_mode: int) -> EdgeList:
    """Read a section with a row for each node: its neighbours, or its row of the matrix."""
    links: list[tuple[int, int, float]] = []
    rows = list(block.rows())
    height, width = (first_mode, nodes - first_mode) if 0 < first_mode < nodes else (nodes, nodes)
    for row, (line, fields) in enumerate(rows):
        if kind != "matrix":
            source, *targets = (check_node(block.document, f, nodes, line) - 1 for f in fields)
            links += [(source, target, np.nan) for target in targets]
        elif (len(rows), len(fields)) == (height, width) and all(map(is_number, fields)):
            values = (float(field.replace(",", ".")) for field in fields)
            links += [(row, at, value) for at, value in enumerate(values, nodes - width) if value]
        else:
            raise block.document.error(f"*Matrix needs {height:,} rows of {width:,} numbers.", line)
    table = np.array(links).reshape(-1, 3)
    sources, ends = table[:, :2].astype(np.int64).T
    return EdgeList(np.arange(nodes), sources, ends, weights=table[:, 2])
