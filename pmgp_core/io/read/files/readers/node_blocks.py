"""Read the text formats that list the nodes and then the links: GDF, TGF and APOC's CSV."""

import csv
import re

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.graph_builder import GraphBuilder
from pmgp_core.io.read.files.line_splitting import TextBlock

GDF_OPENING = re.compile(rb"\s*(node|edge)def>", re.IGNORECASE)
APOC_HEADER = re.compile(
    rb"(?:.*\n){0,10}?(?=.*\b_id\b)(?=.*\b_end\b)(?=.*\b_start\b)[^,;\t\n]*([,;\t])", re.IGNORECASE
)

_TGF_DIVIDER = re.compile(rb"^#[ \t]*$", re.MULTILINE)
_GDF_FIELD = re.compile(r"""(?:^|,)\s*(?:'(.*?)'\s*(?=,|$)|"(.*?)"\s*(?=,|$)|([^,]*))""")


def read_gdf(document: Document) -> EdgeList:
    """Read GDF, which has a table of nodes after `nodedef>` and one of links after `edgedef>`."""
    graph, section, header = GraphBuilder(), "", list[str]()
    for number, line in enumerate(document.text.decode().split("\n"), 1):
        if len(line) > csv.field_size_limit():
            raise document.error("this line is too long for GDF.", number)
        if opening := re.match(r"\s*(node|edge)def>", line, re.IGNORECASE):
            section, titles = opening[1].lower(), line[opening.end() :].split(",")
            header = ["".join(title.lower().split()[:1]) for title in titles]
        elif line.strip():
            fields = ["".join(groups).strip() for groups in _GDF_FIELD.findall(line)]
            row = dict(zip(header, fields, strict=False))
            if section == "node":
                graph.node(fields[0], row.get("label"))
            elif section and len(fields) > 1 and all(fields[:2]):
                weight = row.get((document.weight or "").lower(), "")
                two_way = row.get("directed", "").lower() != "true"
                graph.link(fields[0], fields[1], two_way=two_way, weight=weight)
            else:
                raise document.error("expected a link between two nodes, after `edgedef>`.", number)
    if section != "edge":
        raise document.error("it ends before `edgedef>`, so it seems cut short.")
    return graph.edge_list(document)


def read_tgf(document: Document) -> EdgeList:
    """Read the Trivial Graph Format: the nodes, a line `#`, and then the links."""
    graph, sections = GraphBuilder(), _TGF_DIVIDER.split(document.text, maxsplit=1)
    if len(sections) < 2:
        raise document.error("a TGF file has a line `#` after its nodes, and this has none.")
    nodes, links = (section.decode().split("\n") for section in sections)
    for node, *label in filter(None, (line.split(None, 1) for line in nodes)):
        graph.node(node, "".join(label).strip())
    for number, line in enumerate(links, len(nodes)):
        fields = line.split(None, 2)
        if len(fields) == 1:
            raise document.error("a link needs two nodes, but one is missing.", number)
        if fields:
            graph.link(fields[0], fields[1], weight="".join(fields[2:]))
    graph.check_known(document)
    return graph.edge_list(document)


def seems_tgf(head: bytes) -> bool:
    """Tell whether a file's first bytes look like TGF.

    Above the divider, each id must occur once, with a label that is not another id. Below it, the
    links must join those ids.
    """
    sections = _TGF_DIVIDER.split(head, maxsplit=1) if b"\n#" in head else []
    if len(sections) < 2:
        return False
    lines = (section.split(b"\n") for section in sections)
    nodes, links = ([line.split() for line in section if line.strip()] for section in lines)
    ids = {row[0] for row in nodes}
    if len(ids) < len(nodes) or any(row[1] in ids and row[1] != row[0] for row in nodes if row[1:]):
        return False
    return bool(links) and all(row[1:] and ids.issuperset(row[:2]) for row in links[:-1] or links)


def read_apoc_csv(document: Document) -> EdgeList:
    """Read APOC's CSV export, in which a node has `_id`, and a link has `_start` and `_end`."""
    opening = APOC_HEADER.match(document.text)
    delimiter = opening[1].decode() if opening else ","
    rows = TextBlock(document, document.text, delimiter=delimiter).rows()
    graph, needed = GraphBuilder(), {"_id", "_start", "_end"}
    header = next((row for _, row in rows if needed <= set(map(str.lower, row))), None)
    if header is None:
        raise document.error("APOC's CSV has the columns _id, _start and _end; this has not.", 1)
    for line, fields in rows:
        # Nodes and links may have properties of one name, so an empty cell does not count.
        row = {title.lower(): cell for title, cell in zip(header, fields, strict=False) if cell}
        if row.get("_start") and row.get("_end"):
            weight = row.get((document.weight or "").lower(), "")
            graph.link(row["_start"], row["_end"], weight=weight)
        elif row.get("_id"):
            graph.node(row["_id"], row.get("name") or row.get("title"))
        else:
            raise document.error("this row is neither a node nor a link.", line)
    if graph.labels:
        graph.check_known(document)
    return graph.edge_list(document)
