"""Loads or compiles the kernels that a search needs, before any clock or Spark worker starts."""

from functools import cache
from typing import Any

import numpy as np
from numba.core import event

from pmgp_core.engines.local import LocalEngine
from pmgp_core.graph.adjacency import Graph
from pmgp_core.options import SearchOptions
from pmgp_core.questions.dispatch import answer
from pmgp_core.runtime.progress import log
from pmgp_core.search.open_regions import search_locally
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


def warm_up(options: SearchOptions) -> None:
    _search_a_pentagon(bool(options.ties), options.per_node)


@cache
def _search_a_pentagon(ties: bool, per_node: bool) -> None:
    """It needs three colours but has no triangle, so no shortcut skips a kernel."""
    options, ids = SearchOptions(ties=1 if ties else None, per_node=per_node), np.arange(5)
    with event.install_listener("numba:compile", _Notice()):
        graph = Graph.from_links(5, ids, np.roll(ids, 1))
        answer(LocalEngine(graph, ids, options, Deadline(), str), options, needs_figures=True)
        shard = Shard(graph.forward, graph.forward, ids)
        search_locally(Sweeps(shard, options, 1, shard.sizes), Deadline.after(0))
        graph.induced(ids)
