"""Clique percolation across roots and shards.

A community can span several roots. So each root first groups its own k-cliques into classes. It
then sends the subcliques, or (k-1)-cliques, that it shares with other roots to those roots, and
connected components join the classes that they link.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from pmgp_core.engines.shard import Shard, largest_first
from pmgp_core.graph.numbering import differs_from_previous, distinct, places_in
from pmgp_core.kernel.shared_state import NEXT_ROOT, STOP, new_shared_state
from pmgp_core.kernel.threads import run_on_threads
from pmgp_core.problems.communities import kernel
from pmgp_core.problems.listing import ListingOptions
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_FIRST_CAPACITY = 1 << 12
_BYTES_PER_SUBCLIQUE, _BYTES_PER_MEMBER = 80, 24  # at the peak, through all their copies
_NOTHING = np.empty(0, np.int64)


@dataclass(frozen=True)
class Fragments:
    """A shard's fragments of the communities. Fragments that share a class are one community."""

    roots: Array  # with `classes`, the name of a class
    classes: Array
    fragments: Array  # of each class
    members: Array  # some of each fragment's nodes: all fragments together have them all
    member_fragments: Array


def send_subcliques(options: ListingOptions, shard: Shard) -> tuple[bool, list[pa.Table]]:
    """Run the first round, which addresses each subclique to its lowest-ranked member.

    Returns whether it finished in time, and the messages.
    """
    none = np.empty((0, kernel.MEMBERS + options.least_size - 1), np.uint32)
    subcliques = _percolate(options, shard, largest_first(shard.roots, shard.sizes), none)
    if subcliques is None:
        return False, []
    columns = {
        "to": shard.ids[subcliques[:, kernel.MEMBERS]],
        "sender": shard.ids[subcliques[:, kernel.SENDER]],
    }
    others = {
        f"m{at}": shard.ids[subcliques[:, at]]
        for at in range(kernel.MEMBERS + 1, subcliques.shape[1])
    }
    return True, [pa.table(columns | {"class": subcliques[:, kernel.CLASS].copy()} | others)]


def join_subcliques(options: ListingOptions, messages: pa.Table, shard: Shard) -> Fragments | None:
    """Run the second round, which joins the classes that the messages link.

    Returns None if time ran out.
    """
    if not len(messages):
        return Fragments(*[_NOTHING] * 5)
    _check_memory(options, len(messages), messages.num_columns - kernel.MEMBERS)
    to = shard.nodes_of(messages["to"].to_numpy())
    order = np.argsort(to.astype(np.int64) << 32 | np.arange(len(to)))
    subcliques = np.zeros((len(messages), messages.num_columns), np.uint32)
    for place, column in enumerate(
        [messages["to"], *messages.columns[kernel.MEMBERS + 1 :]], kernel.MEMBERS
    ):
        subcliques[:, place] = shard.nodes_of(column.to_numpy())[order]
    starts = np.append(
        np.flatnonzero(differs_from_previous(subcliques[:, kernel.MEMBERS])), len(subcliques)
    )
    roots, found = (
        subcliques[starts[:-1], kernel.MEMBERS].astype(np.int64),
        np.empty(len(subcliques), np.int64),
    )
    if _percolate(options, shard, roots, subcliques, starts, found) is None:
        return None
    senders, their_classes = (messages[name].to_numpy()[order] for name in ("sender", "class"))
    ends = (
        np.append(senders, shard.ids[subcliques[:, kernel.MEMBERS]]),
        np.append(their_classes, found),
    )
    roots, classes, numbers = _numbered(*ends)
    fragments = _components(len(roots), *np.split(numbers, 2))
    # A member that roots no class is in a subclique that has no k-clique under its own root.
    last = subcliques[found < 0, kernel.MEMBERS :]
    fragments_of_last = fragments[numbers[: len(subcliques)][found < 0]].astype(np.int64)
    pairs = distinct((fragments_of_last[:, None] << 32 | last).ravel())
    named = classes >= 0
    members = shard.ids[pairs & 0xFFFFFFFF]
    return Fragments(roots[named], classes[named], fragments[named], members, pairs >> 32)


def join_shards(shards: Sequence[Fragments]) -> tuple[Array, Array]:
    """Join the shards' fragments. Returns ascending (community, member) pairs, as two columns."""
    firsts = np.cumsum([0, *(own.fragments.max(initial=-1) + 1 for own in shards)])
    roots, classes, fragments, members, member_fragments = (
        np.concatenate([_NOTHING, *columns])
        for columns in (
            [own.roots for own in shards],
            [own.classes for own in shards],
            [own.fragments + first for own, first in zip(shards, firsts, strict=False)],
            [own.members for own in shards],
            [own.member_fragments + first for own, first in zip(shards, firsts, strict=False)],
        )
    )
    named, _, numbers = _numbered(roots, classes)
    communities = _components(firsts[-1] + len(named), fragments, firsts[-1] + numbers)
    members, fragments = np.append(members, roots), np.append(member_fragments, fragments)
    ids = distinct(members)
    pairs = distinct(communities[fragments].astype(np.int64) << 32 | places_in(ids, members))
    return pairs >> 32, ids[pairs & 0xFFFFFFFF]


def _percolate(
    options: ListingOptions,
    shard: Shard,
    roots: Array,
    given: Array,
    starts: Array = _NOTHING,
    classes: Array = _NOTHING,
) -> Array | None:
    """Run the kernel on threads, and enlarge its arrays when it asks.

    Returns the subcliques that it sends, which is none if it is `given` some, or None if time ran
    out.
    """
    shared, width, large = new_shared_state(), given.shape[1], shard.large_cliques
    works = [kernel.new_percolator(shard.nodes, shard.capacity) for _ in range(shard.threads)]

    def job(thread: int) -> Array:
        work, tree = works[thread], kernel.new_tree(_FIRST_CAPACITY, shard.capacity)
        subcliques = given if len(starts) else np.empty((_FIRST_CAPACITY, width), np.uint32)
        while full := kernel.percolate(
            shard.forward, large, roots, starts, subcliques, classes, work, tree, shared
        ):
            if full == kernel.TREE_IS_FULL:
                needed = 2 * shard.threads * sum(array.nbytes for array in tree)
                options.check_memory(needed, "The cliques of one subgraph", say("Lower --min-size"))
                tree = kernel.new_tree(2 * len(tree.nodes), shard.capacity)
            else:
                others = sum(other.state[kernel.SENT] for other in works if other is not work)
                _check_memory(options, len(subcliques) + others, width - kernel.MEMBERS)
                subcliques = np.concatenate([subcliques, np.empty_like(subcliques)])
        return subcliques[: work.state[kernel.SENT]]

    def progress() -> str:
        done = f"{min(shared[NEXT_ROOT], len(roots)):,} of {len(roots):,} subgraphs"
        return f"round {2 if len(starts) else 1} of 2, {done}"

    jobs = [partial(job, thread) for thread in range(shard.threads)]
    sent = run_on_threads(jobs, shared, shard.deadline, progress=progress)
    return None if shared[STOP] and len(roots) else np.concatenate(sent)


def _check_memory(options: ListingOptions, count: int, members: int) -> None:
    options.check_memory(
        count * (_BYTES_PER_SUBCLIQUE + _BYTES_PER_MEMBER * members),
        "The overlaps between the cliques",
        say("Try another --min-size, count fewer links"),
    )


def _numbered(roots: Array, classes: Array) -> tuple[Array, Array, Array]:
    """Return the distinct (root, class) pairs, and the place among them of each given one."""
    ids = distinct(roots)
    keys = places_in(ids, roots).astype(np.int64) << 32 | classes & 0xFFFFFFFF
    encoded = pa.array(keys).dictionary_encode()
    keys = encoded.dictionary.to_numpy()
    return ids[keys >> 32], keys.astype(np.int32), encoded.indices.to_numpy()


def _components(count: int, sources: Array, targets: Array) -> Array:
    """Return the connected component of each of `count` nodes, given links among them."""
    from scipy.sparse import coo_array, csgraph  # slow to import, and no other question needs it

    links = coo_array((np.ones(len(sources), np.bool_), (sources, targets)), (count, count))
    return np.asarray(csgraph.connected_components(links, directed=False)[1])
