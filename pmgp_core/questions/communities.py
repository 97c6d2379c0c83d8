"""`--find communities`: the unions of cliques that are chained by sharing all members but one."""

from functools import partial

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import Engine, NodeCounts, Reach
from pmgp_core.graph.numbering import ABSENT, differs_from_previous
from pmgp_core.questions.terms import Answer, Question, ranked
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.chains import chain_faces, join_chains, send_faces
from pmgp_core.search.shard import Assignment


def answer(engine: Engine, question: Question) -> Answer:
    options, size = question.options, question.options.least_size
    send, receive = partial(send_faces, size, options), partial(chain_faces, options)
    shards = engine.relay(send, receive, Reach(size))
    if shards is None:  # what was not searched could merge any two that were found
        return Answer([], engine.nodes, timed_out=True, found_so_far=0)
    owners, members = join_chains(shards)
    offsets = np.append(np.flatnonzero(differs_from_previous(owners)), len(owners))
    communities, sizes = pa.LargeListArray.from_arrays(offsets, members), np.diff(offsets)
    # Those as large as the last one kept are all compared, so that both engines keep the same.
    least = np.sort(sizes)[-options.keep :][:1].sum()
    kept = ranked(communities.filter(sizes >= least).to_pylist(), question)[: options.keep]
    if question.sink:
        question.sink(communities.take(np.argsort(-sizes, kind="stable")))
    spread = (column.tolist() for column in np.unique(sizes, return_counts=True))
    return Answer(
        kept,
        bound=int(sizes.max(initial=0)),
        timed_out=False,
        sizes=dict(zip(*spread, strict=True)),
        memberships=NodeCounts(*np.unique(members, return_counts=True)),
    )


def count_links(engine: Engine, communities: list[list[int]]) -> list[int]:
    """Within each."""
    members, sizes = np.concatenate(communities), list(map(len, communities))
    owners = np.arange(len(sizes)).repeat(sizes)
    counts = engine.spread(partial(_links_in_shard, members, owners), Reach(2))
    return list(np.sum(counts, axis=0).tolist())


def _links_in_shard(members: Array, owners: Array, assignment: Assignment) -> Array:
    from scipy.sparse import csr_array

    shard, nodes = assignment.shard, assignment.nodes_of(members)
    offsets, is_here = shard.forward.offsets, nodes != ABSENT
    shape = shard.nodes, owners[-1] + 1
    belongs = csr_array((np.ones(is_here.sum(), int), (nodes[is_here], owners[is_here])), shape)
    entries = np.ones(offsets[-1], np.int8), shard.forward.nodes[: offsets[-1]], offsets
    links = csr_array(entries, (shard.nodes, shard.nodes))[shard.roots]
    return np.asarray((links @ belongs).multiply(belongs[shard.roots]).sum(axis=0)).ravel()
