"""The evidence for each group: the things that its members share, and when they acted.

A member shares a thing if another member has it too and, under --within, acted on it in time. A
group with two sides shares just its own things. Without --via, the evidence is the members' links.
"""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from pmgp_core.findings.terms import Via
from pmgp_core.graph.actions import Actions, ScannableActions
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import places_in
from pmgp_core.graph.repeats import END_OF_TIME, NO_TIME
from pmgp_core.graph.times import as_datetime
from pmgp_core.problems.terms import Group
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words import NamesOf

_THINGS_IN_BRIEF = 10
_THINGS_IN_ALL = 20_000  # that are named, for all groups together


class _Shared(NamedTuple):
    """What one block of actions tells about all the groups."""

    things: list[list[int]]  # some groups' most shared: the group, its count negated, and its id
    totals: Array  # by group
    firsts: Array
    lasts: Array
    has_common_thing: bool  # of the first group: one thing, and stretch, that holds every member
    thing_counts: Counter[int]  # of its members


def with_evidence(
    groups: list[Group], actions: ScannableActions, rule: LinkRule, most: int = 0
) -> tuple[list[Group], Via | None]:
    """Give each group its times and up to `most` things, by id. With --via, sum up the first."""
    if not groups:
        return groups, Via({}, 0, False, actions.tally.ignored) if rule.via else None
    most = most or max(_THINGS_IN_BRIEF, _THINGS_IN_ALL // len(groups))
    most = max(most, *(len(group.thing_ids) for group in groups))
    members, is_two_sided = [group.members for group in groups], bool(groups[0].thing_ids)
    blocks = actions.scan(_Search(members, bool(rule.via), is_two_sided, most))
    firsts = np.min([block.firsts for block in blocks], axis=0).tolist()
    lasts = np.max([block.lasts for block in blocks], axis=0).tolist()
    totals = np.sum([block.totals for block in blocks], axis=0).tolist()
    things = [dict[int, int]() for _ in groups]
    for place, negated, thing in sorted(row for block in blocks for row in block.things):
        if len(things[place]) < most:
            things[place][thing] = -negated
    groups = [
        group.with_(
            things=own if rule.via else None,
            thing_count=total,
            first=as_datetime(first) if first <= last else None,
            last=as_datetime(last) if first <= last else None,
        )
        for group, own, total, first, last in zip(
            groups, things, totals, firsts, lasts, strict=True
        )
    ]
    if not rule.via:
        return groups, None
    return groups, Via({}, totals[0], _is_explained(groups[0], blocks, rule), actions.tally.ignored)


def name_things(groups: list[Group], names_of: NamesOf) -> list[Group]:
    """Replace the ids of the groups' things by names. One that is taken gets its place too."""
    ids = sorted({thing for group in groups for thing in group.things or ()})
    names = dict(zip(ids, names_of(ids), strict=True)) if ids else {}

    def named(group: Group) -> Group:
        things = dict[str, int]()
        for thing, count in (group.things or {}).items():
            name = names[thing]
            while name in things:
                name += f" #{len(things) + 1}"
            things[name] = count
        return group.with_(things=things) if things else group

    return list(map(named, groups))


def in_brief(via: Via | None, groups: list[Group]) -> Via | None:
    """Add the first group's most shared things, once they have names."""
    things = next((group.things for group in groups), None) or {}
    return via and replace(via, things=dict(islice(things.items(), _THINGS_IN_BRIEF)))


def _is_explained(group: Group, blocks: list[_Shared], rule: LinkRule) -> bool:
    """Tell whether one shared thing is enough to make this group under the rule."""
    if rule.min_count > 1 or len(group.thing_ids) > 1 or group.size < 2:
        return False
    busiest = sum((block.thing_counts for block in blocks), Counter[int]()).most_common(2)
    either = sum(count for _, count in busiest) - 1
    return any(block.has_common_thing for block in blocks) and 1 / either >= (rule.min_jaccard or 0)


@dataclass(frozen=True)
class _Search:
    """The task that looks for the evidence in one block."""

    groups: list[list[int]]
    has_things: bool
    is_two_sided: bool
    most: int

    def __call__(self, block: Actions) -> _Shared:
        sizes, things, has_common_thing = np.array(list(map(len, self.groups))), [], False
        totals, firsts, lasts = (np.full(len(sizes), value) for value in (0, END_OF_TIME, NO_TIME))
        for owners, own in block.by_groups(self.groups):
            if self.has_things:
                own = own.only(own.together(sizes[owners] if self.is_two_sided else 2))
                first = own.only(owners[own.things] == 0)
                has_common_thing |= bool(first.together(sizes[0]).any())
                counts = own.node_counts()
                totals += np.bincount(owners[counts > 0], minlength=len(sizes))
                things += self._most_shared(owners, counts, own.thing_ids)
            else:
                own = own.only(self._are_members(owners, own.thing_ids)[own.things])
            if own.times is not None:
                is_timed = own.times != NO_TIME
                np.minimum.at(firsts, owners[own.things[is_timed]], own.times[is_timed])
                np.maximum.at(lasts, owners[own.things], own.times)
        is_first = np.isin(block.node_ids, self.groups[0])
        counted = zip(
            block.node_ids[is_first].tolist(), block.thing_counts[is_first].tolist(), strict=True
        )
        return _Shared(things, totals, firsts, lasts, has_common_thing, Counter(dict(counted)))

    def _most_shared(self, owners: Array, counts: Array, ids: Array) -> list[list[int]]:
        rows = np.column_stack([owners, -counts, ids])[counts > 0]
        rows = rows[np.lexsort(rows.T[1::-1])]
        places = np.arange(len(rows)) - rows[:, 0].searchsorted(rows[:, 0])
        return list(rows[places < self.most].tolist())

    def _are_members(self, owners: Array, ids: Array) -> Array:
        """Tell for each id whether it is a member of the group that owns it."""
        members = np.concatenate(self.groups)
        known, sizes = np.unique(members), list(map(len, self.groups))
        theirs = np.arange(len(sizes)).repeat(sizes) << 32 | places_in(known, members)
        return np.isin(owners << 32 | places_in(known, ids), theirs)
