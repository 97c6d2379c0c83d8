"""Writes a graph as GraphML."""

from typing import BinaryIO

import pyarrow as pa

from pmgp_core.io.write.graphs.markup import DECLARATION, between, type_of
from pmgp_core.io.write.lines import Part, write_lines


def write_graphml(file: BinaryIO, nodes: pa.Table, links: pa.Table) -> None:
    # Gephi shows a node's `label`, and igraph and Cytoscape its `name`.
    of_nodes = nodes.drop_columns("id").append_column("label", nodes["name"])
    of_links = links.drop_columns(["source", "target"])
    head = [DECLARATION, '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
    head += [*_keys("node", of_nodes), *_keys("edge", of_links), '<graph edgedefault="undirected">']
    file.write("\n".join([*head, ""]).encode())
    write_lines(file, *between('<node id="', nodes["id"], '">'), *_data(of_nodes), "</node>")
    write_lines(
        file,
        *between('<edge source="', links["source"], '"'),
        *between(' target="', links["target"], '">'),
        *_data(of_links),
        "</edge>",
    )
    file.write(b"</graph>\n</graphml>\n")


def _keys(owner: str, table: pa.Table) -> list[str]:
    return [
        f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="{type_of(table[name])}"/>'
        for name in table.column_names
    ]


def _data(table: pa.Table) -> list[Part]:
    return [
        part
        for name in table.column_names
        for part in between(f'<data key="{name}">', table[name], "</data>")
    ]
