"""Loads or compiles the kernels that every search needs."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any, cast

import numpy as np
from numba.core import event

from pmgp_core.graph.adjacency import Graph
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.progress import log
from pmgp_core.search.dense_core import find_core
from pmgp_core.search.open_regions import search_locally
from pmgp_core.search.proof import find_largest
from pmgp_core.search.shard import Shard, Sweeps
from pmgp_core.search.threads import Deadline


class _Notice(event.Listener):  # type: ignore[misc]
    given = False

    def on_start(self, _event: Any) -> None:
        if not self.given:
            self.given = True
            log.info("Compiling the search for this machine: up to a minute, and only once")

    def on_end(self, _event: Any) -> None:
        """Nothing to say: the next stage speaks."""


_NOTICE = _Notice()


def compiling() -> AbstractContextManager[object]:
    """Inside, the user is told if the cache lacks a kernel."""
    return cast(AbstractContextManager[object], event.install_listener("numba:compile", _NOTICE))


def pentagon() -> Graph:
    """It needs three colours but has no triangle, so no shortcut skips a kernel."""
    return Graph.from_links(5, np.arange(5), np.roll(np.arange(5), 1))


@cache
def warm_up() -> None:
    with compiling():
        graph, options = pentagon(), SearchOptions()
        core = find_core(graph)
        find_largest(core.shard, core.bounds, len(core.clique), options, 1, Deadline())
        shard = Shard(graph.forward, graph.forward, np.arange(5))
        search_locally(Sweeps(shard, options, 1, shard.sizes), Deadline.after(0))
        graph.induced(np.arange(5))
