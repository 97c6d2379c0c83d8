"""The per-node metrics, for which every node's subgraph is built and searched by itself."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import Engine, NodeTable
from pmgp_core.engines.shard import Shard, largest_first
from pmgp_core.kernel.shared_state import STOP, new_shared_state
from pmgp_core.kernel.threads import NEVER, Deadline, run_on_threads
from pmgp_core.problems.max_clique.kernel.per_node import find_largest_per_node
from pmgp_core.problems.max_clique.kernel.workspace import new_workspace
from pmgp_core.problems.max_clique.proof import SECONDS_FOR_A_BOUND, Best, best_of
from pmgp_core.problems.max_clique.sweeps import Sweeps
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.terms import Answer, Metrics, Partition, Question
from pmgp_core.runtime.arrays import Array

# Searches the subgraphs until the deadline, and returns whether it finished.
Search = Callable[[Sweeps, Deadline], bool]

METRICS = ["id", "size", "edges", "density", "layers", "clique_size"]

_DENSITY_UNITS = 1 << 32


class _Totals(NamedTuple):
    """Sums over a shard's subgraphs, in whole numbers so that their order cannot change them."""

    largest: int
    size: int
    density: int
    best: int  # the size of the largest clique
    with_best: int  # how many subgraphs have one


def measure(
    engine: Engine,
    question: Question[ProblemOptions],
    upper_bound: int,
    search: Search = Sweeps.run,
) -> Answer:
    """Return the best clique of all subgraphs and, if they were all built, their metrics.

    If the question needs the metrics, the subgraphs that the time limit left out are still built
    and searched greedily, which takes polynomial time.
    """
    per_node = question.needs_metrics and question.options.per_node
    task = partial(_measure_shard, question.options, search, upper_bound, question.needs_metrics)
    columns = [*METRICS, "largest_clique"] if per_node else METRICS
    shards, table = engine.tabulate(task, columns, overlaps=per_node)
    answer, totals = best_of([best for best, _ in shards]), [own for _, own in shards if own]
    if len(totals) < len(shards):
        return answer
    return replace(answer, metrics=_summarise(table, totals, max(1, engine.nodes)))


def _summarise(table: NodeTable, totals: list[_Totals], nodes: int) -> Metrics:
    partition = Partition(
        max((shard.largest for shard in totals), default=0),
        sum(shard.size for shard in totals) / nodes,
        sum(shard.density for shard in totals) / nodes / _DENSITY_UNITS,
    )
    best = max((shard.best for shard in totals), default=0)
    with_best = sum(shard.with_best for shard in totals if shard.best == best)
    return Metrics(table, partition, {best: with_best})


def _measure_shard(
    options: ProblemOptions, search: Search, upper_bound: int, must_finish: bool, shard: Shard
) -> tuple[tuple[Best, _Totals | None], list[pa.Table]]:
    sweeps = Sweeps(shard, options)
    sweeps.plan = sweeps.plan._replace(every_root=True, upper_bound=upper_bound)
    timed_out = not search(sweeps, shard.deadline)
    grace = NEVER if must_finish else Deadline.after(SECONDS_FOR_A_BOUND)
    is_built = not timed_out or sweeps.bound_open_roots(grace)
    sizes, roots = shard.sizes, sweeps.roots
    density = 2 * roots.edges / np.maximum(1, sizes * (sizes - 1))
    counts = roots.layers.astype(np.int64), roots.clique_sizes.astype(np.int64)
    rows = pa.table([shard.ids[shard.roots], sizes, roots.edges, density, *counts], METRICS)
    tables = [rows.take(_in_order_of_nodes(shard))]
    if must_finish and options.per_node:
        largest, is_cut = _largest_per_node(shard, counts[1])
        tables.append(pa.table({"id": shard.ids, "largest_clique": largest}))
        timed_out |= is_cut
    totals = _Totals(
        int(sizes.max(initial=0)),
        int(sizes.sum()),
        int((density * _DENSITY_UNITS).round().sum(dtype=np.int64)),
        len(sweeps.clique),
        int(np.count_nonzero(roots.clique_sizes == len(sweeps.clique))),
    )
    best = Best(shard.ids_of(sweeps.clique), sweeps.bound, timed_out)
    return (best, totals if is_built else None), tables


def _in_order_of_nodes(shard: Shard) -> Array:
    """Return `shard.roots.argsort()`, in linear time."""
    indices = np.full(shard.nodes, -1)
    indices[shard.roots] = np.arange(len(shard.roots))
    return indices[indices >= 0]


def _largest_per_node(shard: Shard, clique_sizes: Array) -> tuple[Array, bool]:
    """Return the size of each node's largest clique in this shard, and whether time ran out."""
    largest, shared = np.ones(shard.nodes, np.int64), new_shared_state()
    largest[shard.roots] = clique_sizes
    order = largest_first(np.arange(len(shard.roots)), clique_sizes)
    roots, ceilings = shard.roots[order], clique_sizes[order]

    def job() -> None:
        work = new_workspace(shard.nodes, shard.capacity)
        find_largest_per_node(shard.forward, roots, ceilings, largest, work, shared)

    run_on_threads([job] * shard.threads, shared, shard.deadline)
    return largest, bool(shared[STOP])
