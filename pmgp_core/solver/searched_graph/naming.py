"""Names the nodes of a graph file, so that no two of them become one when it is read."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.runtime.arrays import Array

THING = " (thing)"  # follows the name of a thing, if a node has the same


class Nodes(NamedTuple):
    """The nodes of a graph, and the way to their names and to those of its things."""

    ids: Array  # ascending
    identify: Callable[[Array], pa.Table]  # gives each id its `name`, and any `element_id`


def distinct_names(names: pa.Array, nodes: int) -> pa.Array:
    """Tell equal names apart, by " #2" and so on. Those after the first `nodes` are of things."""
    is_taken = pc.is_in(names, names[:nodes]).to_numpy(zero_copy_only=False)
    is_taken[:nodes] = False
    names = pc.if_else(is_taken, pc.binary_join_element_wise(names, THING, ""), names)
    is_repeat = pc.index_in(names, names).to_numpy() != np.arange(len(names))
    if not is_repeat.any():
        return names
    taken, repeats, renamed = set(names.to_pylist()), Counter[str](), []
    for name in names.filter(is_repeat).to_pylist():
        repeats[name] += 1
        while f"{name} #{repeats[name] + 1}" in taken:
            repeats[name] += 1
        renamed.append(f"{name} #{repeats[name] + 1}")
    return pc.replace_with_mask(names, is_repeat, pa.array(renamed, names.type))
