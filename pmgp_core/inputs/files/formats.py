"""Tells a file's format, by content first and then by name, and reads it."""

import re
from collections.abc import Callable
from pathlib import Path, PurePath

from pmgp_core.errors import InputError
from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.inputs.file_options import FileOptions, Format
from pmgp_core.inputs.files import dimacs, gml, konect, matrix_market, metis, pajek
from pmgp_core.inputs.files.delimited import read_delimited
from pmgp_core.inputs.files.document import HEAD_BYTES, Document
from pmgp_core.inputs.files.graphml import read_graphml
from pmgp_core.inputs.files.line_splitting import without_lines
from pmgp_core.inputs.files.node_names import warn_of_lookalikes
from pmgp_core.inputs.files.parquet import read_parquet
from pmgp_core.inputs.files.xlsx import read_xlsx
from pmgp_core.runtime.progress import log

READERS: dict[Format, Callable[[Document], EdgeList]] = {
    "edges": read_delimited,
    "csv": read_delimited,
    "tsv": read_delimited,
    "parquet": read_parquet,
    "xlsx": read_xlsx,
    "dimacs": dimacs.read_dimacs,
    "dimacs-binary": dimacs.read_dimacs_binary,
    "mtx": matrix_market.read_matrix_market,
    "metis": metis.read_metis,
    "konect": konect.read_konect,
    "pajek": pajek.read_pajek,
    "gml": gml.read_gml,
    "graphml": read_graphml,
}

_TABLES = ("edges", "csv", "tsv", "parquet", "xlsx", "konect")
_BY_SUFFIX: dict[str, Format] = {
    ".clq": "dimacs",
    ".col": "dimacs",
    ".mtx": "mtx",
    ".graph": "metis",
    ".metis": "metis",
    ".gml": "gml",
    ".graphml": "graphml",
}


def read_graph(
    path: str | Path,
    options: FileOptions | None = None,
    *,
    weight: str | None = None,
    weight_is_optional: bool = False,
    via: str | None = None,
    kept: tuple[str, ...] = (),
) -> EdgeList:
    """Read the whole file, or raise an InputError that names the file, the line and the cause."""
    options = options or FileOptions()
    document = Document.open(
        path,
        options=options,
        weight=weight,
        weight_is_optional=weight_is_optional,
        via=via,
        kept=kept,
    )
    kind = options.format or detect(document)
    if options.source and kind not in _TABLES:
        raise document.error(f"--source and --target name columns, which {kind} files lack.")
    if (via or kept) and kind not in _TABLES:
        remedy = "Give --via source or --via target" if via else "Export it as CSV"
        raise document.error(f"{kind} files have no named columns. {remedy}.")
    links = READERS[kind](document)
    if not len(links.names):
        log.warning("%s holds no nodes.", document.title)
    warn_of_lookalikes(document, links.names)
    return links


def detect(document: Document) -> Format:
    data = document.data
    if data.startswith(b"PAR1"):
        return "parquet"
    if data.startswith(b"PK\x03\x04"):
        return "xlsx"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise document.error("this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if dimacs.BINARY_START.match(data):
        return "dimacs-binary"
    head = document.text[:HEAD_BYTES]
    return _by_signature(document, head) or _by_name_or_shape(document, head)


def _by_signature(document: Document, head: bytes) -> Format | None:
    if re.match(rb"\s*<(\?xml|!--|!doctype|(\w+:)?graphml|html|gexf)", head, re.IGNORECASE):
        return "graphml"
    if re.match(rb'\s*(\{\s*"|\[\s*[\[{])|\s*(strict )?(di)?graph\b[^\n\[]*\{', head):
        raise document.error("pmgp reads neither JSON nor DOT. Export CSV, GraphML or GML.", 1)
    if re.match(rb"\s*%+ ?matrixmarket", head, re.IGNORECASE):
        return "mtx"
    if konect.HEADING.match(head):
        return "konect"
    if pajek.VERTICES.search(head):
        return "pajek"
    if dimacs.PROBLEM_LINE.search(head):
        return "dimacs"
    return "gml" if gml.OPENING.search(head[:10_000]) else None


def _by_name_or_shape(document: Document, head: bytes) -> Format:
    """The formats that are nothing but numbers."""
    if by_name := _BY_SUFFIX.get(PurePath(document.name).suffix):
        return by_name
    rows = [line.split() for line in without_lines(head[: 1 << 16], b"%").split(b"\n")[:1000]]
    rows = [row for row in rows if row]
    if rows[1:] and all(re.fullmatch(rb"e \d+ \d+", b" ".join(row)) for row in rows[-3:]):
        return "dimacs"  # without its problem line, which the reader will ask for
    if not rows[1:] or not b"".join(rows[0]).isdigit():
        return "edges"
    widths = {len(row) for row in rows[1:-1] or rows[1:]}
    if len(rows[0]) == 3 and rows[0][0] == rows[0][1] and _is_matrix(document, widths):
        return "mtx"
    return "metis" if widths != {len(rows[0])} and _is_metis(document) else "edges"


def _is_matrix(document: Document, widths: set[int]) -> bool:
    """Whether `N N ENTRIES` is a size line and not a weighted self-loop."""
    try:
        entries = len(matrix_market.read_matrix_market(document).sources)
    except InputError:
        return widths == {2}
    size = matrix_market.SIZE_LINE.match(without_lines(document.text, b"%"))
    return size is not None and entries == int(size[3])


def _is_metis(document: Document) -> bool:
    try:
        links = metis.read_metis(document)
    except InputError:
        return False
    heading = metis.HEADING.match(document.text)
    return heading is not None and len(links.sources) == int(heading[2])
