"""Read METIS graph files.

After the line `NODES EDGES [FLAGS [NODE WEIGHTS]]`, line i lists the neighbours of node i.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.node_names import check_node
from pmgp_core.io.read.rows.weights import parse_weights
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

HEADING = re.compile(
    rb"(?:[ \t]*(?:%.*)?\n)*+[ \t]*(\d{1,18})[ \t]+(\d{1,18})"
    rb"(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,4}))?)?[ \t]*(?:\n|$)"
)


def read_metis(document: Document) -> EdgeList:
    heading = HEADING.match(document.text)
    if heading is None:
        raise document.error(say("a METIS file opens with `NODES EDGES`. Is --format right?"), 1)
    nodes, edges, first_line = int(heading[1]), int(heading[2]), document.line_at(heading.end())
    document.check_declared_nodes(nodes, first_line - 1)
    sized, node_weighted, weighted = (flag == "1" for flag in (heading[3] or b"").decode().zfill(3))
    skipped = sized + node_weighted * int(heading[4] or 1)

    body = pa.array([document.text[heading.end() :]], pa.large_string())
    lines = pc.ascii_trim_whitespace(pc.split_pattern(body, "\n").flatten())
    line_numbers = np.flatnonzero(~pc.starts_with(lines, "%").to_numpy(zero_copy_only=False))
    rows = pc.ascii_split_whitespace(lines.take(line_numbers))
    fields, owners = rows.flatten(), pc.list_parent_indices(rows).to_numpy()
    columns = np.arange(len(fields)) - rows.offsets.to_numpy()[owners] - skipped
    filled = pc.binary_length(fields).to_numpy() > 0
    places = np.flatnonzero(filled & (columns >= 0) & (columns % (1 + weighted) == 0))
    sources, lines_of = owners[places], line_numbers[owners[places]] + first_line

    if len(sources) and sources[-1] >= nodes:
        line = int(lines_of[np.argmax(sources >= nodes)])
        raise document.error(f"there are more rows than the {nodes:,} nodes declared.", line)
    targets = _nodes(document, fields.take(places), nodes, lines_of)
    document.check_link_count((len(sources) + int(np.sum(sources == targets))) // 2, edges)
    once = sources <= targets
    weights = None
    if weighted and document.weight:
        following = fields.take(np.minimum(places + 1, len(fields) - 1))
        weights = parse_weights(document, pa.chunked_array([following]))[once]
    if 2 * once.sum() != len(once) + np.sum(sources == targets):
        raise document.error("METIS lists each edge under both its nodes, and this file does not.")
    return EdgeList(np.arange(1, nodes + 1), sources[once], targets[once], True, weights)


def _nodes(document: Document, fields: pa.Array, nodes: int, lines: Array) -> Array:
    """Convert node numbers to indices from 0, and refuse the first that is out of range."""
    plain = pc.if_else(pc.match_substring_regex(fields, r"^\d{1,18}$"), fields, "0")
    targets: Array = plain.cast(pa.int64()).to_numpy() - 1
    for wrong in np.flatnonzero((targets < 0) | (targets >= nodes))[:1]:
        check_node(document, fields[wrong].as_py(), nodes, int(lines[wrong]))
    return targets
