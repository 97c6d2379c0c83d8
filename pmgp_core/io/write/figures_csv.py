"""Each node's subgraph figures, and the members, as CSV."""

from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.runtime.outputs import replacing

_ROWS_AT_ONCE = 1 << 16


def write_subgraphs_csv(path: str | Path, frame: Any) -> None:
    """A name that a spreadsheet would run as a formula gets an apostrophe in front."""
    with replacing(path) as file:
        file.write(",".join(frame.columns) + "\n")
        for batch in pa.Table.from_pandas(frame, preserve_index=False).to_batches(_ROWS_AT_ONCE):
            names, *figures = batch.columns
            cells = [as_cells(names.cast(pa.string())), *map(_spelt, figures)]
            lines = pc.binary_join_element_wise(*cells, ",")
            file.write("\n".join(lines.to_pylist()) + "\n")


def members_csv(groups: list[list[str]]) -> str:
    """As `--groups` writes them."""
    cells = iter(as_cells(pa.array(chain.from_iterable(groups), pa.string())).to_pylist())
    rows = (f"{n},{len(group)},{next(cells)}\n" for n, group in enumerate(groups, 1) for _ in group)
    return "group,size,node\n" + "".join(rows)


def as_cells(names: pa.Array) -> pa.Array:
    """Arrow's own writer would quote every name."""
    is_number = pc.match_substring_regex(names, r"^[-+]?\d+(\.\d+)?$")
    names = pc.if_else(is_number, names, pc.replace_substring_regex(names, "^[-+=@\t\r]", r"'\0"))
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(names, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(names, '[,"\r\n]'), quoted, names)


def _spelt(figures: pa.Array) -> pa.Array:
    """As Python spells them. Few values are distinct."""
    encoded = figures.dictionary_encode()
    return pa.array(map(str, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)
