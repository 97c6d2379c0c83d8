"""Shards that reach two steps from their roots, and the pruning that keeps them small."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import Reach
from pmgp_core.engines.spark import blocks, holdings
from pmgp_core.engines.spark.blocks import Parcel, Tables
from pmgp_core.engines.spark.errands import to_ranked_shard
from pmgp_core.graph.adjacency import kept_entries, lengths
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.graph.packing import joined, pair_table
from pmgp_core.kernel.support import count_support


def strong_links(reach: Reach, shipped: Tables) -> Iterator[Parcel]:
    """The roots' links whose ends have enough common neighbours to be in one group."""
    if (rows := joined(shipped)) is None:
        return
    shard, ids = to_ranked_shard(rows)
    forward, counts = shard.forward, lengths(shard.forward)
    support = np.zeros(len(forward.nodes) + 1, np.int32)
    count_support(forward, shard.backward, shard.roots, np.zeros(shard.nodes, np.int64), support)
    is_strong = np.isin(np.arange(shard.nodes), shard.roots).repeat(counts)
    is_strong &= support[1:] >= reach.least_degree - 1 - reach.may_miss
    links = pair_table(ids.repeat(counts)[is_strong], ids[forward.nodes[is_strong]])
    yield from ((0, block) for block in blocks.in_blocks(links, 2))


def ask_for_lists(reach: Reach, shards: int, held: Tables) -> Iterator[Parcel]:
    """A root's member asks, for the root's shard, for the lists of its own neighbours.

    The lists go to the same places as the requests for them.
    """
    for holding in held:
        ids, neighbours, higher = holdings.parts_of(holding)
        forward, degrees = kept_entries(neighbours, higher), lengths(neighbours)
        lists, homes = holdings.lists_to_ship(ids, forward, degrees), blocks.shard_of(ids, shards)
        yield from ((int(home), lists.filter(homes == home)) for home in distinct(homes))
        if reach.centre is None:
            asking = holdings.reached(ids, kept_entries(neighbours, ~higher), shards)
        else:
            is_near = lengths(kept_entries(neighbours, neighbours.nodes == reach.centre)) > 0
            asking = iter([(0, np.flatnonzero(is_near))])
        for shard, rows in asking:
            theirs = holdings.lists_of(holding["neighbours"].take(rows)).nodes
            wanted = distinct(ids[rows], theirs)
            requests = pa.table({"id": wanted, "for": np.full(len(wanted), shard, np.int32)})
            yield from blocks.parcels(requests, blocks.shard_of(wanted, shards))


def send_lists(reach: Reach, shards: int, received: Tables) -> Iterator[Parcel]:
    tables = list(received)
    lists = joined(table for table in tables if "forward" in table.column_names)
    requests = joined(table for table in tables if "for" in table.column_names)
    if lists is None or requests is None:
        return
    ids = lists["id"].to_numpy()
    for shard, wanted in blocks.parcels(requests, requests["for"].to_numpy()):
        rows = distinct(places_in(ids, wanted["id"].to_numpy()))
        is_home = blocks.shard_of(ids[rows], shards) == shard
        is_root = is_home if reach.centre is None else ids[rows] == reach.centre
        parcel = lists.take(rows).append_column("is_root", [is_root])
        yield from ((shard, block) for block in holdings.cut(parcel, "forward"))
