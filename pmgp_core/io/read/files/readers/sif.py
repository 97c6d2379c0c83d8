"""Read Cytoscape's SIF, in which a line has a node, a kind of interaction, and its partners."""

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.tables.cells import TextRows, is_number


def read_sif(document: Document) -> EdgeList:
    rows = _rows(document.text)
    for number, row in enumerate(rows, 1):
        if len(row) == 2:
            raise document.error("expected `NODE KIND NODE`, but found two fields.", number)
    return EdgeList.from_lists([(row[0], row[2:]) for row in rows if row])


def seems_sif(head: bytes) -> bool:
    """Tell whether a file's first bytes look like SIF, with several partners on some line.

    A file whose rows all have three fields is left to the rules for tables.
    """
    rows = [row for row in _rows(head[: 1 << 13])[:-1] if row]
    widths, kinds = set(map(len, rows)), {row[1] for row in rows if row[1:]}
    if len(widths) < 2 or 2 in widths or 3 * len(kinds) > len(rows) or any(map(is_number, kinds)):
        return False
    if any(mark in head for mark in b',;|"#%') or max(widths) < 4:
        return False
    known = {name for row in rows for name in (row[0], *row[2:3])}
    further = [name for row in rows for name in row[3:]]
    return not kinds & known and 2 * sum(name in known for name in further) >= len(further)


def _rows(text: bytes) -> TextRows:
    """Split the lines at blanks, or only at tabs if there are any, so names may hold spaces."""
    separator = "\t" if b"\t" in text else None
    lines = text.decode(errors="ignore").split("\n")
    return [list(filter(None, map(str.strip, line.split(separator)))) for line in lines]
