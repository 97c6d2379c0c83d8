"""Clique percolation on shards: classes of cliques under each root, chained by shared faces."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from pmgp_core.graph.numbering import differs_from_previous, distinct, places_in
from pmgp_core.kernel.board import NEXT, STOP, new_board
from pmgp_core.kernel.percolation import (
    CLASS,
    MEMBERS,
    SENDER,
    SENT,
    TREE_IS_FULL,
    new_percolator,
    new_tree,
    percolate,
)
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.search.budget import check_budget
from pmgp_core.search.shard import Assignment, largest_first
from pmgp_core.search.threads import run_on_threads

_FIRST_ROOM = 1 << 12
_BYTES_PER_FACE, _BYTES_PER_MEMBER = 80, 24  # at the peak, through all their copies
_NOTHING = np.empty(0, np.int64)


@dataclass(frozen=True)
class Chains:
    """A shard's parts of the communities. Parts that share a class are one community."""

    roots: Array  # with `classes`, the name of a class
    classes: Array
    parts: Array  # of each class
    members: Array  # some of each part's nodes: all parts together have them all
    members_parts: Array


def send_faces(size: int, options: SearchOptions, assignment: Assignment) -> pa.Table | None:
    """Each is addressed to its lowest-ranked member. None if the deadline came first."""
    shard, none = assignment.shard, np.empty((0, MEMBERS + size - 1), np.uint32)
    faces = _percolate(options, assignment, largest_first(shard.roots, shard.sizes), none)
    if faces is None:
        return None
    columns = {"to": assignment.ids[faces[:, MEMBERS]], "sender": assignment.ids[faces[:, SENDER]]}
    others = {f"m{at}": assignment.ids[faces[:, at]] for at in range(MEMBERS + 1, faces.shape[1])}
    return pa.table(columns | {"class": faces[:, CLASS].copy()} | others)


def chain_faces(options: SearchOptions, mail: pa.Table, assignment: Assignment) -> Chains | None:
    """None if the deadline came first."""
    if not len(mail):
        return Chains(*[_NOTHING] * 5)
    _check_faces(options, len(mail), mail.num_columns - MEMBERS)
    to = assignment.nodes_of(mail["to"].to_numpy())
    order = np.argsort(to.astype(np.int64) << 32 | np.arange(len(to)))
    faces = np.zeros((len(mail), mail.num_columns), np.uint32)
    for place, column in enumerate([mail["to"], *mail.columns[MEMBERS + 1 :]], MEMBERS):
        faces[:, place] = assignment.nodes_of(column.to_numpy())[order]
    starts = np.append(np.flatnonzero(differs_from_previous(faces[:, MEMBERS])), len(faces))
    roots, found = faces[starts[:-1], MEMBERS].astype(np.int64), np.empty(len(faces), np.int64)
    if _percolate(options, assignment, roots, faces, starts, found) is None:
        return None
    senders, their_classes = (mail[name].to_numpy()[order] for name in ("sender", "class"))
    ends = np.append(senders, assignment.ids[faces[:, MEMBERS]]), np.append(their_classes, found)
    roots, classes, numbers = _numbered(*ends)
    parts = _components(len(roots), *np.split(numbers, 2))
    # Whoever roots no class of a community is in one of its faces that no root has a clique for.
    last = faces[found < 0, MEMBERS:]
    parts_of_last = parts[numbers[: len(faces)][found < 0]].astype(np.int64)
    pairs = distinct((parts_of_last[:, None] << 32 | last).ravel())
    named = classes >= 0
    members = assignment.ids[pairs & 0xFFFFFFFF]
    return Chains(roots[named], classes[named], parts[named], members, pairs >> 32)


def join_chains(shards: Sequence[Chains]) -> tuple[Array, Array]:
    """Returns (community, member) pairs in ascending order, as two columns."""
    firsts = np.cumsum([0, *(chains.parts.max(initial=-1) + 1 for chains in shards)])
    roots, classes, parts, members, members_parts = (
        np.concatenate([_NOTHING, *columns])
        for columns in (
            [chains.roots for chains in shards],
            [chains.classes for chains in shards],
            [chains.parts + first for chains, first in zip(shards, firsts, strict=False)],
            [chains.members for chains in shards],
            [chains.members_parts + first for chains, first in zip(shards, firsts, strict=False)],
        )
    )
    named, _, numbers = _numbered(roots, classes)
    communities = _components(firsts[-1] + len(named), parts, firsts[-1] + numbers)
    members, parts = np.append(members, roots), np.append(members_parts, parts)
    ids = distinct(members)
    pairs = distinct(communities[parts].astype(np.int64) << 32 | places_in(ids, members))
    return pairs >> 32, ids[pairs & 0xFFFFFFFF]


def _percolate(
    options: SearchOptions,
    assignment: Assignment,
    roots: Array,
    given: Array,
    starts: Array = _NOTHING,
    classes: Array = _NOTHING,
) -> Array | None:
    """Returns the faces that it sends, which is none if it is `given` some."""
    shard, board, width = assignment.shard, new_board(), given.shape[1]
    works = [new_percolator(shard.nodes, shard.capacity) for _ in range(assignment.threads)]

    def job(thread: int) -> Array:
        work, tree = works[thread], new_tree(_FIRST_ROOM, shard.capacity)
        faces = given if len(starts) else np.empty((_FIRST_ROOM, width), np.uint32)
        while lack := percolate(shard.forward, roots, starts, faces, classes, work, tree, board):
            if lack == TREE_IS_FULL:
                needed = 2 * assignment.threads * sum(array.nbytes for array in tree)
                check_budget(options, needed, "The cliques of one subgraph", "Lower --min-size")
                tree = new_tree(2 * len(tree.forks), shard.capacity)
            else:
                others = sum(other.state[SENT] for other in works if other is not work)
                _check_faces(options, len(faces) + others, width - MEMBERS)
                faces = np.concatenate([faces, np.empty_like(faces)])
        return faces[: work.state[SENT]]

    def progress() -> str:
        done = f"{min(board[NEXT], len(roots)):,} of {len(roots):,} subgraphs"
        return f"pass {2 if len(starts) else 1} of 2, {done}"

    jobs = [partial(job, thread) for thread in range(assignment.threads)]
    sent = run_on_threads(jobs, board, assignment.deadline, progress=progress)
    return None if board[STOP] and len(roots) else np.concatenate(sent)


def _check_faces(options: SearchOptions, count: int, members: int) -> None:
    check_budget(
        options,
        count * (_BYTES_PER_FACE + _BYTES_PER_MEMBER * members),
        "The joints between the cliques",
        "Try another --min-size, count fewer links",
    )


def _numbered(roots: Array, classes: Array) -> tuple[Array, Array, Array]:
    """The distinct (root, class) pairs, and the place among them of each given one."""
    ids = distinct(roots)
    keys = places_in(ids, roots).astype(np.int64) << 32 | classes & 0xFFFFFFFF
    encoded = pa.array(keys).dictionary_encode()
    keys = encoded.dictionary.to_numpy()
    return ids[keys >> 32], keys.astype(np.int32), encoded.indices.to_numpy()


def _components(count: int, sources: Array, targets: Array) -> Array:
    from scipy.sparse import coo_array, csgraph  # slow to import, and no other question needs it

    links = coo_array((np.ones(len(sources), np.bool_), (sources, targets)), (count, count))
    return np.asarray(csgraph.connected_components(links, directed=False)[1])
