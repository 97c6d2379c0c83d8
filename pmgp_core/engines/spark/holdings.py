"""The ranked graph as it stays on the executors. Both plans end in this form.

A holding is a table of some nodes: `id`, `neighbours` in ascending order, and beside those the
flags `higher`, set for each one of higher rank. Every node is in one holding.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Parcel, Tables
from pmgp_core.graph.adjacency import kept_entries, lengths, listed
from pmgp_core.graph.numbering import distinct
from pmgp_core.graph.packing import pair_table
from pmgp_core.kernel.lists import Lists
from pmgp_core.runtime.arrays import Array


@dataclass(frozen=True)
class Roots:
    """Which roots a search takes up."""

    least_size: int = 1  # of the subgraph
    least_degree: int = 0
    degree_below: int = 2**62
    with_lower_neighbours: bool = False  # their lists travel too


def lists_of(column: pa.ChunkedArray) -> Lists:
    """Of ids, and not yet of the kernel's node numbers."""
    lists = column.combine_chunks()
    offsets = lists.offsets.to_numpy().astype(np.int64)
    return Lists(offsets - offsets[0], lists.flatten().to_numpy(zero_copy_only=False))


def as_column(lists: Lists) -> pa.Array:
    return pa.LargeListArray.from_arrays(lists.offsets, lists.nodes)


def cut(table: pa.Table, lists: str = "neighbours") -> Iterator[pa.Table]:
    """Into blocks, between one node and the next."""
    entries = np.cumsum(table[lists].combine_chunks().value_lengths().to_numpy() + 1)
    return (table[rows] for _, rows in blocks.runs(entries // blocks.ENTRIES_IN_A_BLOCK))


def reached(ids: Array, lists: Lists, shards: int) -> Iterator[tuple[int, Array]]:
    """For each shard, the rows whose own node or a listed one belongs to it."""
    count, rows = len(ids), np.arange(len(ids))
    own = blocks.shard_of(ids, shards) * np.int64(count) + rows
    listing = blocks.shard_of(lists.nodes, shards) * np.int64(count)
    listing += rows.repeat(lengths(lists))
    keys = distinct(own, listing)
    return ((shard, keys[place] - shard * count) for shard, place in blocks.runs(keys // count))


def ship(holdings: Tables, roots: Roots, shards: int, single_layer: bool) -> Iterator[Parcel]:
    """Send each shard the forward lists of its roots and of their members, each once.

    A member's degree is at least its root's, so the lists of lower degree stay behind.
    """
    least_degree = max(roots.least_degree, roots.least_size - 1)
    for holding in holdings:
        if least_degree and not single_layer:
            holding = holding.filter(lengths(lists_of(holding["neighbours"])) >= least_degree)
        ids, neighbours, higher = parts_of(holding)
        forward, degrees = kept_entries(neighbours, higher), lengths(neighbours)
        sizes = (degrees if single_layer else lengths(forward)) + 1
        is_taken = (sizes >= roots.least_size) & (degrees < roots.degree_below)
        table = lists_to_ship(ids, forward, degrees)
        homes = np.where(is_taken, blocks.shard_of(ids, shards), np.int64(-1))
        wants_all = single_layer or roots.with_lower_neighbours
        wanting = neighbours if wants_all else kept_entries(neighbours, ~higher)
        for shard, rows in reached(ids, wanting, shards):
            is_root = homes[rows] == shard
            parcel = table.take(rows).append_column("is_root", [is_root])
            if single_layer:
                members = holding["neighbours"].take(pa.array(rows, mask=~is_root))
                parcel = parcel.append_column("neighbours", members)
            yield shard, parcel


def lists_to_ship(ids: Array, forward: Lists, degrees: Array) -> pa.Table:
    columns = [ids, as_column(forward), degrees.astype(np.uint32)]
    return pa.table(columns, ["id", "forward", "degree"])


def members_of(holding: pa.Table, roots: list[int], single_layer: bool) -> list[list[int]]:
    """For those of the roots that are here: the root, then its subgraph's other members."""
    ids, neighbours, higher = parts_of(holding.filter(np.isin(holding["id"].to_numpy(), roots)))
    members = neighbours if single_layer else kept_entries(neighbours, higher)
    return [[root, *listed(members, row).tolist()] for row, root in enumerate(ids.tolist())]


def nearest_outsiders(
    holding: pa.Table, group: list[int], most: int, least: int
) -> list[list[int]]:
    """Each outsider, then the members that it is linked to."""
    ids, reach = holding["id"].to_numpy(), _links_into(holding, group)
    counts = np.where(np.isin(ids, group), 0, lengths(reach))
    rows = np.flatnonzero(counts >= least)
    nearest = rows[np.lexsort((ids[rows], -counts[rows]))[:most]]
    return [[int(ids[row]), *listed(reach, row).tolist()] for row in nearest]


def links_without(group: list[int], holdings: Tables) -> Iterator[pa.Table]:
    for holding in holdings:
        ids, neighbours, higher = parts_of(
            holding.filter(~np.isin(holding["id"].to_numpy(), group))
        )
        yield _pairs(ids, kept_entries(neighbours, higher & ~np.isin(neighbours.nodes, group)))


def links_from_common_neighbours(group: list[int], holdings: Tables) -> Iterator[pa.Table]:
    """A link between two of them comes out once in each direction."""
    for holding in holdings:
        common = holding.filter(lengths(_links_into(holding, group)) == len(group))
        yield _pairs(*parts_of(common)[:2])


def parts_of(holding: pa.Table) -> tuple[Array, Lists, Array]:
    return (
        holding["id"].to_numpy(),
        lists_of(holding["neighbours"]),
        lists_of(holding["higher"]).nodes,
    )


def _links_into(holding: pa.Table, group: list[int]) -> Lists:
    neighbours = lists_of(holding["neighbours"])
    return kept_entries(neighbours, np.isin(neighbours.nodes, group))


def _pairs(ids: Array, lists: Lists) -> pa.Table:
    return pair_table(np.append(ids.repeat(lengths(lists)), ids), np.append(lists.nodes, ids))
