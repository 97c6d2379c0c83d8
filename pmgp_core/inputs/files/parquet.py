"""Parquet tables."""

import pyarrow as pa

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.inputs.columns import named_columns
from pmgp_core.inputs.files.document import EXPANSION_ALWAYS_ALLOWED, MOST_EXPANSION, Document
from pmgp_core.inputs.files.node_names import links_of_cells


def read_parquet(document: Document) -> EdgeList:
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(document.data))
        header = file.schema_arrow.names
        if file.metadata.num_rows > max(
            EXPANSION_ALWAYS_ALLOWED // 16, MOST_EXPANSION * len(document.data)
        ):
            raise document.error(f"it has over {MOST_EXPANSION} rows a byte, as no real graph has.")
        columns = named_columns(document, header)
        table = file.read(list({header[column] for column in columns.wanted}))
        values = [table[header[column]].cast(pa.string()) for column in columns.wanted]
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise document.error(f"this Parquet file cannot be read as links ({error}).") from None
    links = links_of_cells(document, columns, values, None)
    if len(links.sources) == len(table):  # the file knows its columns' types better than we do
        links.columns.update({name: table[name] for name in links.columns})
    return links
