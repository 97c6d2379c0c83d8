"""Who of a group acted on which of its things, and when: the cells of its grid and time line."""

from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from pmgp_core.graph.actions import Actions, ScannableActions
from pmgp_core.graph.numbering import ABSENT, differs_from_previous, distinct, places_in
from pmgp_core.graph.repeats import END_OF_TIME, NO_TIME
from pmgp_core.problems.terms import Group
from pmgp_core.runtime.arrays import Array


class Grid(NamedTuple):
    """The actions of a group's first members on its most shared things."""

    members: int
    things: int
    cells: list[list[int]]  # a member's place, a thing's, and any time in milliseconds since 1970


def grids_of(actions: ScannableActions, groups: list[Group], most: int) -> list[Grid]:
    """Find each member's first action on each thing, of those that count as shared.

    A grid has at most `most` members, and as many things. The groups' things must still be ids.
    """
    things = [list(islice(group.things or (), most)) for group in groups]
    members = [group.members for group in groups]
    shared_by = np.array([group.size if group.thing_ids else 2 for group in groups])
    rows = np.concatenate(actions.scan(partial(_first_actions, members, things, shared_by)))
    rows = rows[np.lexsort(rows.T[::-1])]
    grids = []
    for place, own in enumerate(np.split(rows, rows[:, 0].searchsorted(range(1, len(groups))))):
        seats = {node: seat for seat, node in enumerate(members[place][:most])}
        columns = {thing: column for column, thing in enumerate(things[place])}
        cells = [
            [seats[node], columns[thing], *([] if time == END_OF_TIME else [time // 1000])]
            for _, node, thing, time in own[np.isin(own[:, 1], list(seats))].tolist()
        ]
        grids.append(Grid(len(seats), len(columns), cells))
    return grids


def _first_actions(
    members: list[list[int]], things: list[list[int]], shared_by: Array, block: Actions
) -> Array:
    """Return rows of a group's place, a node, a thing and a time."""
    wanted = np.array([thing for some in things for thing in some], np.int64)
    known, found = distinct(wanted), [np.empty((0, 4), np.int64)]
    keys = np.arange(len(things)).repeat(list(map(len, things))) << 32 | places_in(known, wanted)
    block = block.only((places_in(known, block.thing_ids) != ABSENT)[block.things])
    for owners, own in block.by_groups(members):
        is_wanted = np.isin(owners << 32 | places_in(known, own.thing_ids), keys)
        own = own.only(is_wanted[own.things] & own.together(shared_by[owners]))
        times = np.full(len(own.nodes), NO_TIME) if own.times is None else own.times
        times = np.where(times == NO_TIME, END_OF_TIME, times)
        pairs = own.things.astype(np.int64) << 32 | own.nodes
        order = np.lexsort((times, pairs))
        first = order[differs_from_previous(pairs[order])]
        thing, nodes = own.things[first], own.node_ids[own.nodes[first]]
        found.append(np.column_stack([owners[thing], nodes, own.thing_ids[thing], times[first]]))
    return np.concatenate(found)
