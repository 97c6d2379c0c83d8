"""Writes a graph as GEXF 1.2, the latest version that all of its readers know."""

from typing import BinaryIO

import numpy as np
import pyarrow as pa

from pmgp_core.io.write.graphs.markup import DECLARATION, between, type_of
from pmgp_core.io.write.lines import Part, write_lines


def write_gexf(file: BinaryIO, nodes: pa.Table, links: pa.Table) -> None:
    of_nodes = nodes.drop_columns("id")
    of_links = links.drop_columns(["source", "target", "weight"])
    head = [DECLARATION, '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">']
    head += ['<graph mode="static" defaultedgetype="undirected">']
    head += [*_attributes("node", of_nodes), *_attributes("edge", of_links), "<nodes>"]
    file.write("\n".join([*head, ""]).encode())
    write_lines(
        file,
        *between('<node id="', nodes["id"], '"'),
        *between(' label="', nodes["name"], '">'),
        *_values(of_nodes),
        "</node>",
    )
    file.write(b"</nodes>\n<edges>\n")
    write_lines(
        file,
        *('<edge id="', pa.array(np.arange(len(links))), '"'),
        *between(' source="', links["source"], '"'),
        *between(' target="', links["target"], '"'),
        *between(' weight="', links["weight"], '">'),
        *_values(of_links),
        "</edge>",
    )
    file.write(b"</edges>\n</graph>\n</gexf>\n")


def _attributes(owner: str, table: pa.Table) -> list[str]:
    declared = [
        f'<attribute id="{name}" title="{name}" type="{type_of(table[name])}"/>'
        for name in table.column_names
    ]
    return [f'<attributes class="{owner}">', *declared, "</attributes>"] if declared else []


def _values(table: pa.Table) -> list[Part]:
    values = [
        part
        for name in table.column_names
        for part in between(f'<attvalue for="{name}" value="', table[name], '"/>')
    ]
    return ["<attvalues>", *values, "</attvalues>"] if values else []
