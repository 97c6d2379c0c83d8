"""Ships halos that reach two steps from their roots, and prunes the graph to keep them small."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import Halo
from pmgp_core.engines.spark import blocks, partitions
from pmgp_core.engines.spark.blocks import Addressed, Tables
from pmgp_core.engines.spark.tasks import to_shard
from pmgp_core.graph.adjacency import kept_entries, lengths
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.graph.packing import joined, pair_table
from pmgp_core.kernel.support import count_support


def strong_links(halo: Halo, shipped: Tables) -> Iterator[Addressed]:
    """Yield the roots' links whose ends have enough common neighbours to be in one group."""
    if (rows := joined(shipped)) is None:
        return
    shard = to_shard(rows, by_rank=True)
    ids, forward, counts = shard.ids, shard.forward, lengths(shard.forward)
    support = np.zeros(len(forward.nodes) + 1, np.int32)
    count_support(forward, shard.backward, shard.roots, np.zeros(shard.nodes, np.int64), support)
    is_strong = np.isin(np.arange(shard.nodes), shard.roots).repeat(counts)
    is_strong &= support[1:] >= halo.min_degree - 1 - halo.may_miss
    links = pair_table(ids.repeat(counts)[is_strong], ids[forward.nodes[is_strong]])
    yield from ((0, block) for block in blocks.in_blocks(links, 2))


def ask_for_lists(halo: Halo, shards: int, tables: Tables) -> Iterator[Addressed]:
    """Let each root's members ask for their neighbours' lists, on behalf of the root's shard.

    The lists go to the same places as the requests for them.
    """
    for partition in tables:
        ids, neighbours, higher = partitions.columns_of(partition)
        forward, degrees = kept_entries(neighbours, higher), lengths(neighbours)
        lists, homes = partitions.lists_to_ship(ids, forward, degrees), blocks.shard_of(ids, shards)
        yield from ((int(home), lists.filter(homes == home)) for home in distinct(homes))
        if halo.centre is None:
            asking = partitions.rows_by_shard(ids, kept_entries(neighbours, ~higher), shards)
        else:
            is_near = lengths(kept_entries(neighbours, neighbours.nodes == halo.centre)) > 0
            asking = iter([(0, np.flatnonzero(is_near))])
        for shard, rows in asking:
            theirs = partitions.lists_of(partition["neighbours"].take(rows)).nodes
            wanted = distinct(ids[rows], theirs)
            requests = pa.table({"id": wanted, "for": np.full(len(wanted), shard, np.int32)})
            yield from blocks.by_shard(requests, blocks.shard_of(wanted, shards))


def send_lists(halo: Halo, shards: int, received: Tables) -> Iterator[Addressed]:
    """Send each list to the shards that asked for it."""
    tables = list(received)
    lists = joined(table for table in tables if "forward" in table.column_names)
    requests = joined(table for table in tables if "for" in table.column_names)
    if lists is None or requests is None:
        return
    ids = lists["id"].to_numpy()
    for shard, wanted in blocks.by_shard(requests, requests["for"].to_numpy()):
        rows = distinct(places_in(ids, wanted["id"].to_numpy()))
        is_home = blocks.shard_of(ids[rows], shards) == shard
        is_root = is_home if halo.centre is None else ids[rows] == halo.centre
        block = lists.take(rows).append_column("is_root", [is_root])
        yield from ((shard, block) for block in partitions.cut(block, "forward"))
