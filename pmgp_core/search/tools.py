"""The arrays that a thread sweeps with. Making them can take longer than a small graph's proof."""

import threading
from functools import lru_cache

from pmgp_core.kernel.layers import Layers, new_layers
from pmgp_core.kernel.local_search import Walk, new_walk
from pmgp_core.kernel.workspace import Workspace, new_workspace

Tools = tuple[Workspace, Layers, Walk]

_KEPT_CAPACITY = 255  # some 60 KB, and enough for most social graphs


def own_tools(capacity: int, split_above: int, most_layers: int) -> Tools:
    """For the calling thread alone. The workspace has yet to be given what belongs to one sweep."""
    if capacity <= _KEPT_CAPACITY:
        return _kept_tools(threading.get_ident(), split_above, most_layers)
    return _new_tools(capacity, split_above, most_layers)


@lru_cache(256)
def _kept_tools(_thread: int, split_above: int, most_layers: int) -> Tools:
    return _new_tools(_KEPT_CAPACITY, split_above, most_layers)


def _new_tools(capacity: int, split_above: int, most_layers: int) -> Tools:
    workspace = new_workspace(0, capacity)
    return workspace, new_layers(capacity, split_above, most_layers), new_walk(capacity)
