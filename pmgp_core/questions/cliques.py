"""`--find cliques`: every maximal clique is counted, and the largest are kept."""

from collections import Counter
from functools import partial

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import Engine, NodeCounts, Reach
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.questions.terms import Answer, Question, ranked
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.all_cliques import Counted, Sink, count_in_shard, largest


def answer(engine: Engine, question: Question) -> Answer:
    """Under `--containing` the graph lacks the required nodes, which every clique holds."""
    options, required = question.options, np.array(sorted(set(question.required)), np.int64)
    sink = question.sink and partial(_with_required, required, question.sink)
    least = max(1, options.least_size - len(required))
    shards = engine.spread(
        partial(count_in_shard, least, options, sink), Reach(least, "neighbours")
    )
    kept = largest([shard.kept for shard in shards], options)
    cliques = ranked(kept["members"].to_pylist(), question)
    sizes = Counter[int]()
    for shard in shards:
        sizes += Counter(dict(enumerate(shard.by_size.tolist(), len(required))))
    if not engine.nodes and len(required) >= options.least_size:
        cliques, sizes[len(required)] = [[]], 1
        if sink:
            sink(pa.array([[]], pa.large_list(pa.int64())))
    if any(shard.is_cut for shard in shards):
        bound = max(shard.bound for shard in shards)
        return Answer(cliques, bound, timed_out=True, found_so_far=sizes.total())
    return Answer(
        cliques,
        bound=max(map(len, cliques), default=0),
        timed_out=False,
        sizes=dict(sorted(sizes.items())),
        memberships=_memberships(shards, required, sizes.total()),
    )


def _memberships(shards: list[Counted], required: Array, count: int) -> NodeCounts:
    ids = distinct(required, *(shard.ids for shard in shards))
    counts = np.where(np.isin(ids, required), count, 0)
    for shard in shards:
        counts[places_in(ids, shard.ids)] += shard.by_node
    return NodeCounts(ids, counts)


def _with_required(required: Array, sink: Sink, cliques: pa.Array) -> None:
    if len(required):
        offsets, count = cliques.offsets.to_numpy(), len(cliques)
        places = offsets[:-1].repeat(len(required))
        members = np.insert(cliques.flatten().to_numpy(), places, np.tile(required, count))
        cliques = pa.LargeListArray.from_arrays(
            offsets + len(required) * np.arange(count + 1), members
        )
    sink(cliques)
