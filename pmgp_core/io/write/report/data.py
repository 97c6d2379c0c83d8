"""Gathers what the page's scripts show. A node or a thing is its place in a list of names."""

from collections import Counter
from collections.abc import Hashable, Iterable
from datetime import datetime
from typing import Any

from pmgp_core.findings.closeups import Closeup, key_of
from pmgp_core.findings.common import MOST_COMPARED, traits_of
from pmgp_core.findings.surroundings import Surroundings
from pmgp_core.findings.terms import Change, Period
from pmgp_core.findings.wording import in_words, moment, tally_of, when
from pmgp_core.io.write import colours
from pmgp_core.io.write.report.cover import Cover
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Group
from pmgp_core.result import Result, kept_groups
from pmgp_core.runtime.words import printable

_MOST_CHANGES = 2000


class _Places(dict[Any, int]):
    """Numbers the keys in the order in which they are asked for."""

    def __missing__(self, key: Hashable) -> int:
        return self.setdefault(key, len(self))

    def of(self, keys: Iterable[Hashable]) -> list[int]:
        return list(map(self.__getitem__, keys))


def page_data(result: Result, surroundings: Surroundings, cover: Cover) -> dict[str, Any]:
    problem, groups, periods = problem_of(result), kept_groups(result), result.periods or []
    closeups = surroundings.closeups_with(result.found[0]) if result.found else {}
    nodes, things, changes = _Places(), _Places(), result.changes or []
    in_periods = {
        (period.start, change.id): change.renamed(cover.name_of)
        for period in periods
        for change in period.changes
    }
    latest = in_periods | {(change.period, change.id): change for change in changes}
    shown = [
        _group(group, closeups.get(key_of(group)), nodes, things)
        | {"traits": [_texts(trait) for trait in traits_of(group, cover.properties)]}
        | {"change": _own_change(latest.get((group.period, group.id or 0)))}
        for group in groups
    ]
    places = {(group.period, group.id): place for place, group in enumerate(groups)}
    listed = changes or list(in_periods.values())
    memberships = [(nodes[node], count) for node, count in surroundings.memberships]
    return {
        "noun": problem.noun,
        "measure": problem.measure or "members",
        "isDense": problem.is_dense,
        "isTwoSided": problem.is_two_sided,
        "source": printable(f"From {cover.source}, {cover.date:%Y-%m-%d}."),
        "shortName": printable(cover.short_name),
        "colours": [colours.MEMBER_COLOUR, colours.OUTSIDER_COLOUR, colours.GROUP_COLOUR],
        "names": [printable(cover.name_of(node)) for node in nodes],
        "things": list(map(printable, things)),
        "groups": [{key: v for key, v in group.items() if v is not None} for group in shown],
        "first": _first(result),
        "count": sum(p.count or len(p.found) for p in periods) or result.count or len(groups),
        "isPartial": result.partial or any(period.timed_out for period in periods),
        "sizes": sorted((result.sizes or {}).items()) if not periods else [],
        "memberships": memberships,
        "membersOfAny": surroundings.members_of_any,
        "hasProperties": any(cover.properties.values()),
        "mostCompared": MOST_COMPARED,
        "chance": sorted(Counter(result.chance.values).items()) if result.chance else [],
        "periods": list(map(_period, periods)),
        "changesSince": "the last run" if changes else "the period before",
        "changeCount": len(listed),
        "changes": [
            {"id": c.id, "kind": c.kind, "text": _text(c), "group": places.get((c.period, c.id))}
            for c in listed[:_MOST_CHANGES]
        ],
    }


def _first(result: Result) -> int | None:
    """Return the place of the first group, which under --by is that of the best period."""
    starts = [group.period for group in kept_groups(result)]
    return starts.index(result.found[0].period) if result.found else None


def _group(
    group: Group, closeup: Closeup | None, nodes: _Places, things: _Places
) -> dict[str, Any]:
    seats = {node: seat for seat, node in enumerate(group.members)} if group.missing_links else {}
    shown = {
        "members": nodes.of(group.members),
        "rank": group.rank,
        "value": group.value,
        "id": group.id,
        "period": _moment(group.period),
        "firstSeen": _moment(group.first_seen),
        "lastChanged": _moment(group.last_changed),
        "p": group.p_value,
        "when": when(group) or None,
        "missing": [(seats[one], seats[other]) for one, other in group.missing_links] or None,
        "linkCount": group.links,
    }
    if group.things is not None:
        shown |= {"things": things.of(group.things), "sharedBy": list(group.things.values())}
        shown["thingCount"] = group.thing_count
    return shown | (vars(closeup.renamed(nodes.__getitem__)) if closeup else {})


def _period(period: Period) -> dict[str, Any]:
    return {
        "start": moment(period.start),
        "time": period.start.timestamp() * 1000,
        "nodes": period.nodes,
        "value": period.value,
        "count": len(period.found) if period.count is None else period.count,
        "changes": tally_of(period.changes),
        "isCut": period.timed_out,
    }


def _moment(time: datetime | None) -> str | None:
    return moment(time) if time else None


def _own_change(change: Change | None) -> str | None:
    """Say what became of a group, beside its members, which a new one need not list again."""
    if change is None:
        return None
    return "it is new" if change.kind == "new" else _text(change)


def _text(change: Change) -> str:
    return printable(in_words(change))


def _texts(values: Iterable[Any]) -> list[Any]:
    return [printable(value) if isinstance(value, str) else value for value in values]
