"""Loads or compiles the kernels that a search needs, before any clock or Spark worker starts."""

from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from pmgp_core.engines.local import LocalEngine
from pmgp_core.graph import Graph
from pmgp_core.options import SearchOptions
from pmgp_core.progress import log
from pmgp_core.questions import answer
from pmgp_core.search.largest import find_largest
from pmgp_core.search.shard import Shard
from pmgp_core.search.threads import Deadline


class _Notice(event.Listener):  # type: ignore[misc]
    given = False

    def on_start(self, _event: Any) -> None:
        if not self.given:
            self.given = True
            log.info("Compiling the search for this machine: up to half a minute, and only once")

    def on_end(self, _event: Any) -> None:
        """Nothing to say: the next stage speaks."""


def warm_up(options: SearchOptions) -> None:
    _search_a_pentagon(bool(options.ties), options.per_node, bool(options.time_limit))


@cache
def _search_a_pentagon(ties: bool, per_node: bool, time_limit: bool) -> None:
    """It needs three colours but has no triangle, so no shortcut skips a kernel."""
    options, ids = SearchOptions(ties=1 if ties else None, per_node=per_node), np.arange(5)
    with event.install_listener("numba:compile", _Notice()):
        graph = Graph.from_links(5, ids, np.roll(ids, 1))
        answer(LocalEngine(graph, ids, options, Deadline(), str), options, needs_figures=True)
        if time_limit:
            shard = Shard(graph.forward, graph.forward, ids)
            find_largest(shard, shard.sizes, 0, options, 1, Deadline.after(0))
