"""What the verifiers are made of. It reads plain adjacency lists, and uses no kernel."""

from collections.abc import Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.actions import Actions
from pmgp_core.graph.scanning import Adjacency, Scannable
from pmgp_core.problems.terms import Group
from pmgp_core.runtime.arrays import Array

Pair = tuple[int, int]

_GROUPS_AT_ONCE = _WORTH_A_PRODUCT = 256


class LinkCounts(NamedTuple):
    """How the graph is linked into each of some groups."""

    weakest_member: Array  # the fewest links that a member has to the others
    strongest_outsider: Array  # the most links that any other node has to the members
    inner_ends: Array  # twice the links among the members


def evaluate_cliques(graph: Scannable, groups: list[list[int]]) -> list[Group | None]:
    """Value each set of nodes by its size, if every two of them are linked."""
    if len(groups) < _WORTH_A_PRODUCT:
        are_whole = [not pairs for pairs in unlinked_pairs(graph, groups, most_each=1)]
    else:
        are_whole = list(count_links(graph, groups).weakest_member + 1 == list(map(len, groups)))
    return [Group.by_size(g) if whole else None for g, whole in zip(groups, are_whole, strict=True)]


def unlinked_pairs(
    graph: Scannable, groups: Sequence[Sequence[int]], most_each: int | None = None
) -> list[list[Pair]]:
    """List each group's unlinked pairs in ascending order, but only `most_each` for each member."""
    members = sorted(set(chain.from_iterable(groups)))
    pairs = [set[Pair]() for _ in groups]
    for found in graph.scan(partial(_unlinked_in_block, groups, most_each), members):
        for place, one, other in found:
            pairs[place].add((min(one, other), max(one, other)))
    return list(map(sorted, pairs))


def count_links(graph: Scannable, groups: list[list[int]]) -> LinkCounts:
    """Count every node's links into each group, as a product of sparse matrices."""
    counts = np.array(graph.scan(partial(_count_in_block, groups)))
    return LinkCounts(counts[:, 0].min(axis=0), counts[:, 1].max(axis=0), counts[:, 2].sum(axis=0))


def link_weights(graph: Scannable, groups: list[list[int]]) -> list[list[Array]]:
    """List for each member of each clique the weights of its links to the members after it."""
    weights: list[list[Array]] = [[np.empty(0)] * len(group) for group in groups]
    for found in graph.scan(partial(_weights_in_block, groups), sorted(set(chain(*groups)))):
        for place, seat, later in found:
            weights[place][seat] = later
    return weights


def common_things(graph: Scannable, groups: list[list[int]]) -> list[list[int]]:
    """List for each group the things that all its members have, under --within in lockstep."""
    things = [list[int]() for _ in groups]
    for found in graph.actions.scan(partial(_common_in_block, groups)) if graph.actions else ():
        for place, thing in found:
            things[place].append(thing)
    return list(map(sorted, things))


def _weights_in_block(groups: list[list[int]], block: Adjacency) -> list[tuple[int, int, Array]]:
    assert block.weights is not None
    found, rows = [], {node: row for row, node in enumerate(block.ids.tolist())}
    for place, group in enumerate(groups):
        members = np.array(group, np.int64)
        for seat, row in enumerate(map(rows.get, group)):
            if row is not None:
                links = block.offsets[row] + block.row(row).searchsorted(members[seat + 1 :])
                found.append((place, seat, block.weights[links]))
    return found


def _common_in_block(groups: list[list[int]], block: Actions) -> list[list[int]]:
    found, sizes = [], np.array(list(map(len, groups)))
    for owners, own in block.by_groups(groups):
        things = np.unique(own.things[own.together(sizes[owners])])
        found += np.column_stack([owners[things], own.thing_ids[things]]).tolist()
    return found


def _unlinked_in_block(
    groups: Sequence[Sequence[int]], most_each: int | None, block: Adjacency
) -> list[tuple[int, int, int]]:
    """Return (group, member, other member) for each link that a member in the block lacks."""
    found = []
    rows = {node: np.append(block.row(row), node) for row, node in enumerate(block.ids.tolist())}
    for place, group in enumerate(groups):
        members = np.array(group, np.int64)
        for member in rows.keys() & group:
            row = rows[member]  # the member stands last, where a search past the end lands
            is_lacked = (row[np.searchsorted(row[:-1], members)] != members) & (members != member)
            found += [(place, member, other) for other in members[is_lacked][:most_each].tolist()]
    return found


def _count_in_block(groups: list[list[int]], block: Adjacency) -> Array:
    """Return the three rows of `LinkCounts`, as far as the block's nodes tell."""
    from scipy.sparse import csr_array  # slow to import, and the maximum clique does not need it

    ids, columns = np.unique(np.concatenate(groups), return_inverse=True)
    starts = np.cumsum([0, *map(len, groups)])
    membership = csr_array((np.ones(len(columns), np.int32), columns, starts))

    def as_matrix(offsets: Array, nodes: Array) -> csr_array:
        """Return a row for each of `ids`, which marks the block's lists that hold it."""
        places = pc.index_in(pa.array(nodes, pa.int64()), pa.array(ids)).fill_null(-1).to_numpy()
        kept = np.flatnonzero(places >= 0)
        entries = np.ones(len(kept), np.int32), places[kept]
        return csr_array(
            (*entries, kept.searchsorted(offsets)), (len(block.ids), len(ids))
        ).T.tocsr()

    links = as_matrix(block.offsets, block.neighbours)
    selves = as_matrix(np.arange(len(block.ids) + 1), block.ids)
    counts = np.zeros((3, len(groups)), np.int64)
    for first in range(0, len(groups), _GROUPS_AT_ONCE):
        some = slice(first, first + _GROUPS_AT_ONCE)
        into, inside = membership[some] @ links, membership[some] @ selves
        inner = into.multiply(inside)
        # A sparse matrix has a maximum, but no minimum of only its stored entries.
        counts[0, some] = len(ids) - (len(ids) * inside - inner).max(axis=1).toarray().ravel()
        counts[1, some] = (into - inner).max(axis=1).toarray().ravel()
        counts[2, some] = inner.sum(axis=1).ravel()
    return counts
