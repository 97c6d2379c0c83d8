"""Each node's subgraph figures as CSV."""

import re
from pathlib import Path
from typing import Any

from pmgp_core.runtime.outputs import replacing

# A spreadsheet runs a cell that opens like this, unless it is a plain number.
_FORMULA = re.compile(r"^(?![-+]?\d+(?:\.\d+)?$)(?=[-+=@\t\r])")


def write_subgraphs_csv(path: str | Path, frame: Any) -> None:
    """A name that a spreadsheet would run as a formula gets an apostrophe in front."""
    names = [_FORMULA.sub("'", name) for name in frame["node"]]
    with replacing(path) as file:
        frame.assign(node=names).to_csv(file, index=False, lineterminator="\n")
