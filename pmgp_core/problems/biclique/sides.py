"""Builds the two-sided graph that the kernel searches.

Under --within, a thing becomes its maximal stretches of time. A set of nodes is in lockstep on the
thing if one stretch holds them all.
"""

from collections.abc import Sequence

import numpy as np

from pmgp_core.engines.shard import largest_first
from pmgp_core.graph.actions import Actions
from pmgp_core.graph.adjacency import lengths
from pmgp_core.graph.bipartite import counts_of, first_actions, recounted, shared_pairs, windows_of
from pmgp_core.graph.numbering import differs_from_previous, ranges
from pmgp_core.kernel.csr import CSR, transpose
from pmgp_core.kernel.pairing import Windows
from pmgp_core.kernel.threads import Deadline
from pmgp_core.problems.biclique import BicliqueOptions
from pmgp_core.problems.biclique.kernel import Sides, list_by_rank
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_WORTH_ANOTHER_ROUND = 0.75  # the share of the actions that a round of pruning has left
_BYTES_PER_ENTRY = 48
_PAIRS_PER_ENTRY = 8  # counting so many pairs costs no more than building one entry of a stretch


def build_sides(
    actions: Actions, options: BicliqueOptions, required: Sequence[int], deadline: Deadline
) -> Sides:
    """Build the graph of the things, or stretches, that hold all the required nodes."""
    nodes, things = len(actions.node_ids), np.arange(len(actions.thing_ids))
    if actions.window is not None:
        actions = _by_stretches(_pruned(actions, options, deadline), options)
        things = actions.thing_ids
    if actions.times is not None:
        actions = actions.only(first_actions(actions))
    if required:
        held = counts_of(actions.things[actions.are_by(required)], len(things))
        actions = actions.only(held[actions.things] == len(required))
    lists = _both_ways(CSR(actions.offsets, actions.nodes), nodes)
    degrees = lengths(lists)
    np.minimum(degrees[:nodes], actions.thing_counts, out=degrees[:nodes])
    least = options.least_members, options.least_things
    roots = np.flatnonzero(degrees >= max(least))  # as rows, they are the smaller side
    roots = largest_first(roots, degrees[roots])
    ranked = CSR(lists.offsets, np.empty_like(lists.nodes))
    labels = np.append(np.arange(nodes), things + nodes)
    has_twins, degrees = not differs_from_previous(things).all(), degrees[roots]
    sides = Sides(lists, ranked, labels, nodes, has_twins, *least, roots, degrees, degrees**2)
    list_by_rank(sides, ranked.offsets.copy())
    return sides


def common_to(lists: CSR, vertices: Array) -> Array:
    """Flag the vertices that are linked to all of these."""
    starts = lists.offsets[vertices]
    neighbours = lists.nodes[ranges(starts, lists.offsets[vertices + 1] - starts)]
    return np.asarray(counts_of(neighbours, len(lists.offsets) - 1) == len(vertices))


def _both_ways(by_thing: CSR, nodes: int) -> CSR:
    """Return each node's things, numbered after the nodes, and then each thing's nodes."""
    offsets = np.concatenate([[0], counts_of(by_thing.nodes, nodes), lengths(by_thing)]).cumsum()
    lists = CSR(offsets, np.tile(by_thing.nodes, 2))
    transpose(by_thing, offsets[:nodes].copy(), lists)
    lists.nodes[: len(by_thing.nodes)] += nodes
    return lists


def _by_stretches(actions: Actions, options: BicliqueOptions) -> Actions:
    """Make each stretch a thing of its own, whose id is the place of the thing that it is from."""
    starts, sizes = _stretches(windows_of(actions), options)
    options.check_memory(
        _BYTES_PER_ENTRY * int(sizes.sum()),
        "The things' stretches of time",
        say("Shorten --within, raise --min-things, leave out popular things with --via-limit"),
    )
    return actions.taken(
        ranges(starts, sizes), actions.things[starts], np.append(0, sizes.cumsum())
    )


def _stretches(windows: Windows, options: BicliqueOptions) -> tuple[Array, Array]:
    """Return the first action and the length of each maximal stretch that is long enough."""
    starts = np.flatnonzero(differs_from_previous(windows.ends))
    sizes = windows.ends[starts] - starts
    is_long = sizes >= options.least_members
    return starts[is_long], sizes[is_long]


def _pruned(actions: Actions, options: BicliqueOptions, deadline: Deadline) -> Actions:
    """Drop the lonely actions, and the nodes with too few things or too few partners in them."""
    while True:
        before, windows = len(actions.nodes), windows_of(actions)
        widths = windows.ends - windows.starts
        is_able = actions.thing_counts >= options.least_things
        is_cheap = widths.sum() <= _PAIRS_PER_ENTRY * _stretches(windows, options)[1].sum()
        if is_cheap and 2 * is_able[actions.nodes].sum() > before:
            is_able &= _partners(actions, windows, options, deadline) >= options.least_members - 1
        actions = actions.only(is_able[actions.nodes] & (widths >= options.least_members))
        actions = recounted(actions)
        if len(actions.nodes) >= _WORTH_ANOTHER_ROUND * before or deadline.left == 0:
            return actions


def _partners(
    actions: Actions, windows: Windows, options: BicliqueOptions, deadline: Deadline
) -> Array:
    """Count for each node those with which it shares enough things, or more if time runs out."""
    count = len(actions.node_ids)
    partners = np.zeros(count, np.int64)
    for pairs in shared_pairs(actions, windows, options.least_things):
        partners += counts_of(pairs.lower, count) + counts_of(pairs.higher, count)
        if deadline.left == 0:
            return np.full(count, options.least_members)
    return partners
