"""What the driver knows of the holdings: counts, by which it plans the searches."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa

from pmgp_core.engines.spark.blocks import Note, Parcel
from pmgp_core.engines.spark.holdings import cut, parts_of
from pmgp_core.graph.adjacency import kept_entries, lengths
from pmgp_core.runtime.arrays import Array

_SHARD_COUNTS = [1 << power for power in range(0, 21, 2)]
_WORTH_TWO_PASSES = 1_000_000  # edges
_SHARE_OF_THE_FIRST_PASS = 0.1


@dataclass(frozen=True)
class Census:
    sizes: Counter[int]  # how many subgraphs have each size
    edges_by_band: Counter[int]  # by the lower-ranked end's degree, rounded down to a power of two
    shipped: Counter[int]  # by number of shards: at most this many list entries travel
    hub: tuple[int, int]  # the highest degree, and a node that has it

    @classmethod
    def of(cls, notes: list[Note]) -> Self:
        def total(name: str) -> Counter[int]:
            return sum((Counter(dict(note[name])) for note in notes), Counter[int]())

        hub = max((tuple(note["hub"]) for note in notes), default=(0, 0))
        return cls(total("sizes"), total("edges_by_band"), total("shipped"), hub)

    def shards_for(self, cores: int, entries_per_shard: int) -> int:
        """Few, since a hub's list travels to each; but enough that each fits the budget."""
        for count in _SHARD_COUNTS:
            if self.shipped[count] <= count * entries_per_shard:
                return in_waves(self.shipped[count], entries_per_shard, cores)
        return _SHARD_COUNTS[-1]

    def well_linked(self) -> int:
        """A degree from which on the nodes have few edges in all; zero if that is of no use."""
        edges, degree, above = self.edges_by_band.total(), 0, 0
        for band, count in sorted(self.edges_by_band.items(), reverse=True):
            above += count
            if edges >= _WORTH_TWO_PASSES and above <= _SHARE_OF_THE_FIRST_PASS * edges:
                degree = band
        return degree


def in_waves(entries: int, entries_per_shard: int, cores: int) -> int:
    """Enough shards for these entries, and as many for each core."""
    return max(1, -(-entries // (entries_per_shard * cores))) * cores


def counted_holdings(table: pa.Table, single_layer: bool) -> Iterator[Parcel | Note]:
    for holding in cut(table):
        ids, neighbours, higher = parts_of(holding)
        degrees, forward = lengths(neighbours), lengths(kept_entries(neighbours, higher))
        # A list goes to its own shard, and to that of each root whose subgraph holds its node.
        copies = 1 + (degrees if single_layer else degrees - forward)
        bands = _tally(np.frexp(degrees)[1], forward)
        yield 0, holding
        yield {
            "sizes": _tally(1 + (degrees if single_layer else forward)),
            "edges_by_band": [(1 << (bits - 1), edges) for bits, edges in bands],
            "shipped": [(n, int((forward + 1) @ np.minimum(n, copies))) for n in _SHARD_COUNTS],
            "hub": (int(degrees.max()), int(ids[degrees.argmax()])),
        }


def _tally(values: Array, weights: Array | None = None) -> list[tuple[int, int]]:
    totals = np.bincount(values, weights)
    return [(int(value), int(totals[value])) for value in np.flatnonzero(totals)]
