"""Loads or compiles the kernels that every search needs."""

import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import Any

import numpy as np
from numba.core import event

from pmgp_core.graph.adjacency import Graph
from pmgp_core.kernel.sweep import PROVE
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.thread_pool import hand_out
from pmgp_core.search.dense_core import find_core
from pmgp_core.search.open_regions import search_locally
from pmgp_core.search.proof import find_largest
from pmgp_core.search.shard import Shard, Sweeps
from pmgp_core.search.threads import Deadline

_COMPILING = "Compiling the search for this machine (once)"


class _Notice(event.Listener):  # type: ignore[misc]
    def __init__(self, stages: ExitStack) -> None:
        self._stages: ExitStack | None = stages

    def on_start(self, _event: Any) -> None:
        if stages := self._stages:
            self._stages = None
            stages.enter_context(stage(_COMPILING))

    def on_end(self, _event: Any) -> None:
        """The stage lasts until all kernels are done."""


@contextmanager
def compiling() -> Iterator[None]:
    """Inside, the user is told if the cache lacks a kernel."""
    with ExitStack() as stages, event.install_listener("numba:compile", _Notice(stages)):
        yield


@contextmanager
def compiling_aside() -> Iterator[None]:
    """Fills the cache meanwhile. In a process of its own, since compiling holds Python's lock."""
    program = f"from {__name__} import warm_up; warm_up()"
    with subprocess.Popen(
        [sys.executable, "-P", "-c", program], stderr=subprocess.DEVNULL
    ) as aside:
        try:
            yield
            if aside.poll() is None:
                with stage(_COMPILING):
                    aside.wait()
        finally:
            aside.kill()


def pentagon() -> Graph:
    """It needs three colours but has no triangle, so no shortcut skips a kernel."""
    return Graph.from_links(5, np.arange(5), np.roll(np.arange(5), 1))


@cache
def warm_up() -> None:
    with compiling():
        graph, options = pentagon(), SearchOptions()
        core = find_core(graph, 1)
        find_largest(core.shard, core.bounds, len(core.clique), options, 1, Deadline())
        shard = Shard(graph.forward, graph.forward, np.arange(5))
        search_locally(Sweeps(shard, options, 1, shard.sizes), Deadline.after(0))
        wait(hand_out([partial(time.sleep, 0.001)] * 2))  # which starts two threads
        Sweeps(shard, options, 2, shard.sizes).run(PROVE, Deadline(), every_root=False, enough=5)
        graph.induced(graph.degrees > 0)
