"""The nearest outsiders of groups: the other nodes with the most of their links or their things."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pmgp_core.graph.actions import Actions
from pmgp_core.graph.numbering import ABSENT, distinct, places_in, ranges
from pmgp_core.graph.scanning import Adjacency, Scannable
from pmgp_core.runtime.arrays import Array


class Outsider(NamedTuple):
    """A node outside a group, with the counterparts that it has."""

    node: int
    has: Array  # as places among them


class Sought(NamedTuple):
    """Which outsiders of one group are wanted."""

    members: list[int]
    counterparts: list[int]  # the members or, if the group has two sides, its things
    least: int  # of the counterparts that an outsider must have
    most: int  # outsiders to be listed


@dataclass
class Nearest:
    """The nodes that are nearest to one group."""

    outsiders: list[Outsider]  # the nearest first, and then by id
    spread: Counter[int]  # of all outsiders, listed or not, by how many counterparts they have
    inner_degrees: Array  # by member: its links to the others


def nearest_by_links(graph: Scannable, sought: list[Sought], *, is_dense: bool) -> list[Nearest]:
    """Find the nodes with the most links into each group, in one pass over the graph.

    A lone dense group has no use for its inner degrees, so its many inner links are not read.
    """
    skipped = sought[0].members if is_dense and len(sought) == 1 else []
    blocks = graph.scan(partial(_nearest_in_block, sought, skipped))
    return [
        Nearest(
            sorted((o for part in parts for o in part.outsiders), key=_nearness)[: wanted.most],
            sum((part.spread for part in parts), Counter[int]()),
            np.sum([part.inner_degrees for part in parts], axis=0),
        )
        for wanted, *parts in zip(sought, *blocks, strict=True)
    ]


def nearest_by_things(graph: Scannable, sought: list[Sought]) -> list[Nearest]:
    """Find the nodes with the most of each group's things, under --within in lockstep with it."""
    assert graph.actions
    blocks = graph.actions.scan(partial(_joining_in, sought))
    found = []
    for wanted, *parts in zip(sought, *blocks, strict=True):
        nodes, things = np.hstack(parts)
        found.append(_nearest(wanted, nodes, places_in(np.array(wanted.counterparts), things)))
    return found


def _nearness(outsider: Outsider) -> tuple[int, int]:
    return -len(outsider.has), outsider.node


def _joining_in(sought: list[Sought], block: Actions) -> list[Array]:
    """Return for each group the pairs of a node and a thing of the group's that it joined in on."""
    things = [np.array(wanted.counterparts) for wanted in sought]
    places = places_in(block.thing_ids, np.concatenate(things))
    found = []
    for wanted, own in zip(sought, _split(places, things), strict=True):
        own = own[own != ABSENT].astype(np.int64)
        lengths = block.offsets[own + 1] - block.offsets[own]
        offsets = np.append(0, lengths.cumsum())
        some = block.taken(ranges(block.offsets[own], lengths), block.thing_ids[own], offsets)
        by_members = np.isin(block.node_ids[some.nodes], wanted.members)
        some = some.only(some.together(len(wanted.members), by_members))
        pairs = distinct(some.things.astype(np.int64) << 32 | some.nodes)
        found.append(np.array([some.node_ids[pairs & 0xFFFFFFFF], some.thing_ids[pairs >> 32]]))
    return found


def _nearest_in_block(sought: list[Sought], skipped: list[int], block: Adjacency) -> list[Nearest]:
    """Turn the block's lists around once, so that each group reads only its own members'."""
    groups = [np.array(wanted.members) for wanted in sought]
    known = distinct(*groups)
    is_read = np.isin(block.ids, skipped, invert=True).repeat(np.diff(block.offsets))
    entries = np.flatnonzero(is_read & np.isin(block.neighbours, known))
    rows = np.arange(len(block.ids)).repeat(np.diff(entries.searchsorted(block.offsets)))
    members = places_in(known, block.neighbours[entries]).astype(np.int64)
    nodes = block.ids[np.sort(members << 32 | rows) & 0xFFFFFFFF]
    counts = np.bincount(members, minlength=len(known))
    starts, places = counts.cumsum() - counts, known.searchsorted(np.concatenate(groups))
    return [
        _nearest(
            wanted, nodes[ranges(starts[own], counts[own])], np.arange(len(own)).repeat(counts[own])
        )
        for wanted, own in zip(sought, _split(places, groups), strict=True)
    ]


def _nearest(wanted: Sought, nodes: Array, counterparts: Array) -> Nearest:
    """Rank the nodes of some distinct pairs of a node and the place of a counterpart."""
    ids, counts = np.unique(nodes, return_counts=True)
    members, degrees = np.array(wanted.members), np.zeros(len(wanted.members), np.int64)
    seats = members.searchsorted(ids).clip(max=len(members) - 1)
    is_member = members[seats] == ids
    degrees[seats[is_member]] = counts[is_member]
    rows = np.flatnonzero(~is_member & (counts >= wanted.least))
    nearest = ids[rows[(-counts[rows]).argsort(kind="stable")[: wanted.most]]]
    theirs = np.flatnonzero(np.isin(nodes, nearest))
    nodes, counterparts = nodes[theirs], counterparts[theirs]
    outsiders = [Outsider(node, counterparts[nodes == node]) for node in nearest.tolist()]
    return Nearest(outsiders, Counter(counts[rows].tolist()), degrees)


def _split(values: Array, like: list[Array]) -> list[Array]:
    return np.split(values, np.cumsum(list(map(len, like)))[:-1])
