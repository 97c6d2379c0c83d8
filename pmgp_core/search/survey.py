"""Builds and searches every subgraph of a shard, for the figures of each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from pmgp_core.errors import InputError
from pmgp_core.kernel.sweep import BOUND_ONLY, ENUMERATE, LOCAL_SEARCH, PROVE
from pmgp_core.options import SearchOptions
from pmgp_core.result import Partition
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.proof import SECONDS_FOR_A_BOUND, Best
from pmgp_core.search.shard import Shard, Sweeps
from pmgp_core.search.threads import Deadline

Columns = dict[str, Array]

_SEARCHES = {
    "exact": PROVE,
    "pmgp-smc": LOCAL_SEARCH,
    "psgp-smc": LOCAL_SEARCH,
    "pmgp-mce": ENUMERATE,
}
_DENSITY_UNITS = 1 << 32
_MOST_SGP_NODES = 65_536  # a matrix of 512 MiB


@dataclass(frozen=True)
class Totals:
    """Sums over subgraphs, in whole numbers so that the order of adding cannot change them."""

    count: int = 0
    largest: int = 0
    size: int = 0
    density: int = 0
    best: int = 0  # the largest clique of any
    with_best: int = 0  # how many have one of that size

    @classmethod
    def of(cls, columns: Columns) -> Self:
        sizes, units = columns["size"], (columns["density"] * _DENSITY_UNITS).round()
        best = int(columns["clique_size"].max(initial=0))
        return cls(
            len(sizes),
            int(sizes.max(initial=0)),
            int(sizes.sum()),
            int(units.sum(dtype=np.int64)),
            best,
            int(np.count_nonzero(columns["clique_size"] == best)),
        )

    def __add__(self, other: Self) -> Self:
        best = max(self.best, other.best)
        return type(self)(
            self.count + other.count,
            max(self.largest, other.largest),
            self.size + other.size,
            self.density + other.density,
            best,
            self.roots_with(best) + other.roots_with(best),
        )

    def roots_with(self, clique_size: int) -> int:
        return self.with_best if clique_size == self.best else 0

    def partition(self) -> Partition:
        count = max(1, self.count)
        return Partition(self.largest, self.size / count, self.density / count / _DENSITY_UNITS)


def refuse_oversized_sgp(name_root: Callable[[], str], size: int) -> None:
    if size > _MOST_SGP_NODES:
        raise InputError(
            f"Under psgp-smc the subgraph of {name_root()} has {size:,} nodes, and its matrix "
            f"would take {size * size / 2**33:.1f} GiB a thread; the limit is {_MOST_SGP_NODES:,} "
            "nodes. Use --method pmgp-smc or exact, whose subgraphs stay small around a hub."
        )


def survey(
    shard: Shard,
    options: SearchOptions,
    threads: int,
    deadline: Deadline,
    *,
    enough: int,
    needs_figures: bool,
) -> tuple[Best, Columns | None]:
    """Returns the best clique and, if every subgraph was built, their figures in root order.

    With `needs_figures`, subgraphs that the deadline left out are still built and searched
    greedily, which takes polynomial time.
    """
    sweeps = Sweeps(shard, options, threads, shard.sizes)
    run = partial(sweeps.run, every_root=True, enough=enough)
    searched = run(_SEARCHES[options.method], deadline)
    grace = Deadline() if needs_figures else Deadline.after(SECONDS_FOR_A_BOUND)
    built = searched or run(BOUND_ONLY, grace)
    best = Best(sweeps.clique, sweeps.bound, timed_out=not searched)
    if not built:
        return best, None
    sizes, known = shard.sizes, sweeps.roots
    return best, {
        "size": sizes,
        "edges": known.edges,
        "density": 2 * known.edges / np.maximum(1, sizes * (sizes - 1)),
        "layers": known.layers.astype(np.int64),
        "clique_size": known.clique_sizes.astype(np.int64),
    }
