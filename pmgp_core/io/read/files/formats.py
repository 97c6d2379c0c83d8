"""The registry of readers, and the detection of a file's format by its content and name."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

from pmgp_core.errors import InputError
from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import HEAD_BYTES, Document
from pmgp_core.io.read.files.line_splitting import without_lines
from pmgp_core.io.read.files.readers import (
    dimacs,
    dot,
    gml,
    json_graphs,
    konect,
    matrix_market,
    metis,
    multiline_adjlist,
    node_blocks,
    pajek,
    sif,
    ucinet,
    xml_graphs,
)
from pmgp_core.io.read.files.readers.tabular import delimited, parquet, xlsx
from pmgp_core.io.read.files.unpacking import unpack
from pmgp_core.io.read.options import Format
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.rows.finishing import finished
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import say

READERS: dict[Format, Callable[[Document], EdgeList]] = {
    "edges": delimited.read_delimited,
    "csv": delimited.read_delimited,
    "tsv": delimited.read_delimited,
    "parquet": parquet.read_parquet,
    "xlsx": xlsx.read_xlsx,
    "dimacs": dimacs.read_dimacs,
    "dimacs-binary": dimacs.read_dimacs_binary,
    "mtx": matrix_market.read_matrix_market,
    "metis": metis.read_metis,
    "konect": konect.read_konect,
    "pajek": pajek.read_pajek,
    "gml": gml.read_gml,
    "graphml": xml_graphs.read_graphml,
    "gexf": xml_graphs.read_gexf,
    "json": json_graphs.read_json,
    "apoc-csv": node_blocks.read_apoc_csv,
    "dot": dot.read_dot,
    "dl": ucinet.read_dl,
    "gdf": node_blocks.read_gdf,
    "tgf": node_blocks.read_tgf,
    "sif": sif.read_sif,
    "multiline-adjlist": multiline_adjlist.read_multiline_adjlist,
}

_SIGNATURES: dict[Format, Callable[[bytes], object]] = {
    "gexf": re.compile(rb"(<\?xml[^>]*>|<!--(?s:.*?)-->|\s)*+<(\w+:)?gexf").match,
    "graphml": re.compile(rb"\s*<(\?xml|!--|!doctype|(\w+:)?graphml|html)", re.IGNORECASE).match,
    "json": json_graphs.OPENING.match,
    "dot": dot.OPENING.match,
    "dl": ucinet.OPENING.match,
    "gdf": node_blocks.GDF_OPENING.match,
    "apoc-csv": node_blocks.APOC_HEADER.match,
    "mtx": re.compile(rb"\s*%+ ?matrixmarket", re.IGNORECASE).match,
    "konect": konect.HEADING.match,
    "multiline-adjlist": multiline_adjlist.OPENING.match,
    "pajek": pajek.VERTICES.search,
    "dimacs": dimacs.PROBLEM_LINE.search,
    "gml": lambda head: gml.OPENING.search(head[:10_000]),
}
_BY_SUFFIX: dict[str, Format] = {
    ".clq": "dimacs",
    ".col": "dimacs",
    ".graph": "metis",
    ".metis": "metis",
    ".gml": "gml",
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".gv": "dot",
    ".dot": "dot",
    ".tgf": "tgf",
    ".sif": "sif",
}
# In any other format that is no table, a link has one number, whatever --weight calls it.
_NAME_THEIR_ATTRIBUTES = {
    "gml",
    "graphml",
    "gexf",
    "json",
    "apoc-csv",
    "dot",
    "gdf",
    "multiline-adjlist",
}


def read_file(origin: Origin) -> EdgeList:
    """Read the whole graph file at `origin.path`, or standard input if that is "-".

    A file that cannot be read raises an InputError that names the file, the line and the cause.
    """
    document = Document(*unpack(origin.path or "", origin.title), **vars(origin))
    options = document.options
    kind = options.format or detect(document)
    is_plain = not (options.shape or options.source) and kind != "multiline-adjlist"
    if document.name.endswith(".adjlist") and is_plain:
        document = document.with_options(shape="lists")

    def with_values_of(name: str) -> EdgeList:
        if (kind not in _NAME_THEIR_ATTRIBUTES or links.reading.shape) and name not in (
            "weight",
            "3",
        ):
            raise document.error("its links have one number, which an option must call weight.")
        return READERS[kind](replace(document, weight=name))

    links = READERS[kind](document)
    if options.shape and not links.reading.shape and kind != "dl":
        raise document.error(say("--shape is for tables, and this is {}.", kind))
    if not len(links.names):
        log.warning("%s holds no nodes.", document.title)
    shown = "text" if READERS[kind] is delimited.read_delimited else kind
    done = finished(document, links, with_values_of)
    return replace(done, reading=replace(done.reading, format=shown))


def detect(document: Document) -> Format:
    """Return a file's format, by its signature if it has one, or else by its name or layout."""
    data = document.parts[0]
    if document.is_typed:
        return "parquet"
    if data.startswith(b"PK\x03\x04"):
        return "xlsx"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise document.error("this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if dimacs.BINARY_START.match(data):
        return "dimacs-binary"
    head = document.text[:HEAD_BYTES]
    signed = (kind for kind, opens in _SIGNATURES.items() if opens(head))
    return next(signed, None) or _by_name_or_shape(document, head)


def _by_name_or_shape(document: Document, head: bytes) -> Format:
    """Return the format of a file with no signature, by its suffix or the layout of its lines."""
    suffix = PurePath(document.name).suffix
    if by_name := _BY_SUFFIX.get(suffix):
        return by_name
    if document.options.shape or document.options.source:
        return "edges"
    if node_blocks.seems_tgf(head):
        return "tgf"
    if sif.seems_sif(head):
        return "sif"
    rows = [line.split() for line in without_lines(head[: 1 << 16], b"%").split(b"\n")[:1000]]
    rows = [row for row in rows if row]
    if rows[1:] and all(re.fullmatch(rb"e \d+ \d+", b" ".join(row)) for row in rows[-3:]):
        return "dimacs"  # without its problem line, which the reader will ask for
    if not rows[1:] or not b"".join(rows[0]).isdigit():
        return "edges"
    widths = {len(row) for row in rows[1:-1] or rows[1:]}
    is_sized = len(rows[0]) == 3 and (rows[0][0] == rows[0][1] or suffix == ".mtx")
    if is_sized and _is_matrix(document, widths, is_named=suffix == ".mtx"):
        return "mtx"
    return "metis" if widths != {len(rows[0])} and _is_metis(document) else "edges"


def _is_matrix(document: Document, widths: set[int], *, is_named: bool) -> bool:
    """Tell whether a first line `N N ENTRIES` is Matrix Market's size line, and not a link."""
    size = matrix_market.SIZE_LINE.match(without_lines(document.text, b"%"))
    if size is None or (is_named and (widths == {2} or size[1] == size[2])):
        return size is not None
    try:
        links = matrix_market.read_matrix_market(document)
    except InputError:
        return widths == {2}
    return len(links.sources) + links.reading.non_links == int(size[3])


def _is_metis(document: Document) -> bool:
    """Tell whether the file parses as METIS, with exactly the edges that it declares."""
    try:
        links = metis.read_metis(document)
    except InputError:
        return False
    heading = metis.HEADING.match(document.text)
    return heading is not None and len(links.sources) == int(heading[2])
