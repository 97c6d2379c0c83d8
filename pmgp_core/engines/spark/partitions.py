"""The partitioned adjacency: the ranked graph as it stays on the executors.

A partition is a table of some nodes: `id`, `neighbours` in ascending order, and beside those the
flags `higher`, set for each neighbour of higher rank. Weighed links have `weights` there too. Every
node is in one partition.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import Halo
from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Addressed, Tables
from pmgp_core.graph.adjacency import kept_entries, lengths, listed
from pmgp_core.graph.numbering import distinct
from pmgp_core.graph.packing import pair_table
from pmgp_core.graph.repeats import Rows
from pmgp_core.kernel.csr import CSR
from pmgp_core.runtime.arrays import Array


def lists_of(column: pa.ChunkedArray) -> CSR:
    """Return a column of lists as CSR. Its entries are still ids, and not a shard's nodes."""
    lists = column.combine_chunks()
    offsets = lists.offsets.to_numpy().astype(np.int64)
    return CSR(offsets - offsets[0], lists.flatten().to_numpy(zero_copy_only=False))


def as_column(lists: CSR) -> pa.Array:
    return pa.LargeListArray.from_arrays(lists.offsets, lists.nodes)


def cut(table: pa.Table, lists: str = "neighbours") -> Iterator[pa.Table]:
    """Cut a table of lists into blocks, between one node and the next."""
    entries = np.cumsum(table[lists].combine_chunks().value_lengths().to_numpy() + 1)
    return (table[rows] for _, rows in blocks.runs(entries // blocks.ENTRIES_IN_A_BLOCK))


def rows_by_shard(ids: Array, lists: CSR, shards: int) -> Iterator[tuple[int, Array]]:
    """Yield each shard with the rows whose own node, or a listed one, belongs to it."""
    count, rows = len(ids), np.arange(len(ids))
    own = blocks.shard_of(ids, shards) * np.int64(count) + rows
    listing = blocks.shard_of(lists.nodes, shards) * np.int64(count)
    listing += rows.repeat(lengths(lists))
    keys = distinct(own, listing)
    return ((shard, keys[place] - shard * count) for shard, place in blocks.runs(keys // count))


def ship(partitions: Tables, halo: Halo, shards: int, keeps_all: bool) -> Iterator[Addressed]:
    """Send each shard the forward lists of its roots and of their members, each once.

    A member's degree is at least its root's, so the lists of lower degree stay behind.
    """
    for partition in partitions:
        if halo.min_degree and not keeps_all:
            partition = partition.filter(
                lengths(lists_of(partition["neighbours"])) >= halo.min_degree
            )
        ids, neighbours, higher = columns_of(partition)
        forward, degrees = kept_entries(neighbours, higher), lengths(neighbours)
        sizes = (degrees if keeps_all else lengths(forward)) + 1
        is_taken = (sizes >= halo.min_size) & (degrees < halo.degrees.stop)
        table = lists_to_ship(ids, forward, degrees)
        if halo.weighs and (weights := weights_of(partition)) is not None:
            table = table.append_column(
                "weights", [as_column(CSR(forward.offsets, weights[higher]))]
            )
        homes = np.where(is_taken, blocks.shard_of(ids, shards), np.int64(-1))
        wants_all = keeps_all or halo.reach == "neighbours"
        wanting = neighbours if wants_all else kept_entries(neighbours, ~higher)
        for shard, rows in rows_by_shard(ids, wanting, shards):
            is_root = homes[rows] == shard
            block = table.take(rows).append_column("is_root", [is_root])
            if keeps_all:
                members = partition["neighbours"].take(pa.array(rows, mask=~is_root))
                block = block.append_column("neighbours", members)
            yield shard, block


def lists_to_ship(ids: Array, forward: CSR, degrees: Array) -> pa.Table:
    columns = [ids, as_column(forward), degrees.astype(np.uint32)]
    return pa.table(columns, ["id", "forward", "degree"])


def members_of(partition: pa.Table, roots: list[int], keeps_all: bool) -> list[list[int]]:
    """Return the subgraph of each of the roots that is here, with the root first."""
    ids, neighbours, higher = columns_of(
        partition.filter(np.isin(partition["id"].to_numpy(), roots))
    )
    members = neighbours if keeps_all else kept_entries(neighbours, higher)
    return [[root, *listed(members, row).tolist()] for row, root in enumerate(ids.tolist())]


def links_without(group: list[int], partitions: Tables) -> Iterator[pa.Table]:
    """Yield the links and nodes that are left once the group is removed."""
    for partition in partitions:
        rest = partition.filter(~np.isin(partition["id"].to_numpy(), group))
        _, neighbours, higher = columns_of(rest)
        yield _pairs(rest, higher & ~np.isin(neighbours.nodes, group))


def links_from_common_neighbours(group: list[int], partitions: Tables) -> Iterator[pa.Table]:
    """Yield the links that leave the group's common neighbours.

    A link between two of them comes out once in each direction.
    """
    for partition in partitions:
        neighbours = lists_of(partition["neighbours"])
        links = lengths(kept_entries(neighbours, np.isin(neighbours.nodes, group)))
        yield _pairs(partition.filter(links == len(group)), slice(None))


def columns_of(partition: pa.Table) -> tuple[Array, CSR, Array]:
    """Return a partition's ids, its lists, and the flag of each entry."""
    return (
        partition["id"].to_numpy(),
        lists_of(partition["neighbours"]),
        lists_of(partition["higher"]).nodes,
    )


def weights_of(table: pa.Table) -> Array | None:
    """Return the weight of each entry of the lists, if they are weighed."""
    return lists_of(table["weights"]).nodes if "weights" in table.column_names else None


def _pairs(partition: pa.Table, kept: Array | slice) -> pa.Table:
    """Return some entries as rows, with a self-loop for each node so that it stays a node."""
    (ids, lists, _), weights = columns_of(partition), weights_of(partition)
    links = Rows(ids.repeat(lengths(lists)), lists.nodes, weights).only(kept)
    loops = Rows(ids, ids, None if weights is None else np.zeros(len(ids)))
    return pair_table(*links.followed_by(loops))
