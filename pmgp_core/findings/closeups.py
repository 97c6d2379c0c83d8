"""A close look at each kept group, for the report: its outsiders, its links and its grid.

The more groups there are, the less is kept of each, so that a page and a stored run stay small.
"""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

from pmgp_core.engines.protocol import Engine
from pmgp_core.findings.grids import Grid, grids_of
from pmgp_core.findings.outsiders import Nearest, Sought, nearest_by_links, nearest_by_things
from pmgp_core.graph.scanning import Adjacency
from pmgp_core.graph.weights import total
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Group
from pmgp_core.problems.verification import link_weights
from pmgp_core.runtime.arrays import Array

NEAR = 2  # an outsider who lacks at most this many members, or things, nearly belongs

_MOST_CLOSEUPS, _MOST_AFTER_THE_TIME_LIMIT = 5000, 50
# What all groups together may have, and the least and the most that one may.
_OUTSIDERS = 15_000, 5, 1000
_DRAWN_PAIRS = 4_000_000, 30**2, 150**2
_CELLS = 100_000, 8**2, 60**2
_WEIGHTS = 200_000, 8**2, 100**2


@dataclass(frozen=True)
class Closeup:
    """What the graph tells about one group. A set of places is written as a hexadecimal mask.

    Attributes:
        outsiders: The nearest, each as its id, how many of the group's members it is linked to,
            and the set of those. Of a group with two sides, these are its things instead.
        spread: How many outsiders there are, listed or not, by that number. None if not known.
        least: The lowest number that makes an outsider near.
        drawn: If the group is not dense, the places of its best linked members. An outsider's set
            then has places in this list.
        links: For each drawn member, the set of its neighbours among the drawn members.
        grid: With --via, which member has which thing.
        link_weights: If links are weighed, each first member's links to the first ones after it.
        node_weights: If nodes are weighed, those of the first members.
    """

    outsiders: list[tuple[int, int, str]]
    spread: list[tuple[int, int]] | None = None
    least: int = 1
    drawn: list[int] | None = None
    links: list[str] = field(default_factory=list)
    grid: Grid | None = None
    link_weights: list[list[float]] | None = None
    node_weights: list[float] | None = None

    def renamed(self, name_of: Callable[[int], Any]) -> Self:
        outsiders = [(name_of(node), count, has) for node, count, has in self.outsiders]
        return replace(self, outsiders=outsiders)


def key_of(group: Group) -> str:
    """Return what a close-up is filed under, so that it is never shown for other members."""
    text = f"{group.period and group.period.isoformat()} {group.members} {group.thing_ids}"
    return hashlib.blake2s(text.encode(), digest_size=8).hexdigest()


def closeups_of(engine: Engine, problem: Problem[Any], groups: list[Group]) -> list[Closeup]:
    """Look at the first groups, whose things must still be ids."""
    groups = groups[: _MOST_AFTER_THE_TIME_LIMIT if engine.is_out_of_time else _MOST_CLOSEUPS]
    if not groups:
        return []
    sought = [
        Sought(
            group.members,
            seats_of(group),
            _near_from(len(group.counterparts)) if problem.is_dense else 2,
            _share(_OUTSIDERS, len(groups) if place else 1),
        )
        for place, group in enumerate(groups)
    ]
    if groups[0].thing_ids:
        nearest = nearest_by_things(engine, sought)
    else:
        nearest = nearest_by_links(engine, sought, is_dense=problem.is_dense)
    side = math.isqrt(_share(_DRAWN_PAIRS, len(groups)))
    drawn = [None if problem.is_dense else _best_linked(near, side) for near in nearest]
    closeups = list(map(_closeup, sought, nearest, drawn))
    if not problem.is_dense:
        nodes = [np.array(group.members)[some] for group, some in zip(groups, drawn, strict=True)]
        links = _links_among(engine, nodes)
        closeups = [replace(c, links=own) for c, own in zip(closeups, links, strict=True)]
    if engine.actions and groups[0].things is not None:
        side = math.isqrt(_share(_CELLS, len(groups)))
        grids = grids_of(engine.actions, groups, side)
        closeups = [replace(c, grid=own) for c, own in zip(closeups, grids, strict=True)]
    return _with_weights(engine, groups, closeups) if problem.adds_up_weights else closeups


def _with_weights(engine: Engine, groups: list[Group], closeups: list[Closeup]) -> list[Closeup]:
    def rounded(weights: Array) -> list[float]:
        return [total([weight]) for weight in weights.tolist()]

    sides = (math.isqrt(_share(_WEIGHTS, len(groups) if n else 1)) for n in range(len(groups)))
    firsts = [group.members[:side] for group, side in zip(groups, sides, strict=True)]
    if nodes := engine.node_weights:
        own = zip(closeups, nodes.of_each(firsts), strict=True)
        return [replace(closeup, node_weights=rounded(weights)) for closeup, weights in own]
    return [
        replace(closeup, link_weights=list(map(rounded, weights)))
        for closeup, weights in zip(closeups, link_weights(engine, firsts), strict=True)
    ]


def seats_of(group: Group) -> list[Any]:
    """Return what the bits of a mask stand for: the members or, with two sides, the things."""
    return list(group.things or ()) if group.thing_ids else group.members


def as_mask(places: Array | Sequence[int]) -> str:
    bits = np.packbits(np.bincount(np.asarray(places, np.int64)), bitorder="little")
    return f"{int.from_bytes(bits.tobytes(), 'little'):x}"


def as_places(mask: str) -> list[int]:
    return [place for place, bit in enumerate(reversed(f"{int(mask, 16):b}")) if bit == "1"]


def _near_from(size: int) -> int:
    """Return how many of so many counterparts make an outsider near: half, or all but a few."""
    return max(1, min(size - NEAR, (size + 1) // 2))


def _share(limits: tuple[int, int, int], groups: int) -> int:
    of_all, least, most = limits
    return min(most, max(least, of_all // groups))


def _best_linked(near: Nearest, most: int) -> Array:
    return np.sort((-near.inner_degrees).argsort(kind="stable")[:most])


def _closeup(wanted: Sought, near: Nearest, drawn: Array | None) -> Closeup:
    def shown(has: Array) -> str:
        return as_mask(has if drawn is None else np.flatnonzero(np.isin(drawn, has)))

    return Closeup(
        [(node, len(has), shown(has)) for node, has in near.outsiders],
        sorted(near.spread.items(), reverse=True),
        wanted.least,
        None if drawn is None else drawn.tolist(),
    )


def _links_among(engine: Engine, groups: list[Array]) -> list[list[str]]:
    links = [["0"] * len(nodes) for nodes in groups]
    wanted = np.unique(np.concatenate(groups)).tolist()
    for block in engine.scan(partial(_links_in_block, groups), wanted):
        for group, seat, mask in block:
            links[group][seat] = mask
    return links


def _links_in_block(groups: list[Array], block: Adjacency) -> list[tuple[int, int, str]]:
    rows, found = {node: row for row, node in enumerate(block.ids.tolist())}, []
    for place, nodes in enumerate(groups):
        for seat, node in enumerate(nodes.tolist()):
            if node in rows and len(row := block.row(rows[node])):
                is_linked = row.take(row.searchsorted(nodes), mode="clip") == nodes
                found.append((place, seat, as_mask(np.flatnonzero(is_linked))))
    return found
