"""Puts a group's evidence and changes, the periods, and what chance gives into words."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import islice
from typing import Any, get_args

from pmgp_core.findings.terms import Chance, Change, Kind, Period, Via, Weights
from pmgp_core.problems.terms import Group
from pmgp_core.runtime.words import Fact, counted, list_names
from pmgp_core.runtime.words.callers import say

_THINGS_IN_A_LINE, _MEMBERS_IN_A_LINE = 3, 6
_MOST_CHANGES = _MOST_PERIODS = 20


def via_facts(via: Via, size: int) -> list[Fact]:
    """Return the summary's lines on the things of the first group."""
    found = []
    if via.things:
        one = f"every member shares {next(iter(via.things))}, so that one thing explains it all"
        found.append(("Shared", _things(via.things, via.count, size)))
        found.append(("Explained", one if via.explained_by_one else "by no single thing"))
    if via.ignored:
        found.append(("Ignored", say("{} beyond --via-limit", counted(via.ignored, "thing"))))
    return found


def weight_facts(weights: Weights | None, missing: int | None) -> list[Fact]:
    """Return the lines on what is weighed, and on all that had no weight."""
    found, as_zero, parts = [], weights.missing if weights else 0, []
    if weights:
        found.append(("Weights", f"each {weights.of.removesuffix('s')} weighs {weights.meaning}"))
    if missing is not None and (missing > as_zero or not weights):
        parts.append(f"{counted(missing - as_zero, 'link')}, left out")
    if weights and as_zero:
        parts.append(
            f"{counted(as_zero, 'link' if weights.of == 'links' else 'node')}, counted as 0"
        )
    return found + ([("No weight", "; ".join(parts))] if parts else [])


def evidence_in_brief(group: Group) -> str:
    """Say in one line what is known of a group beside its members, if anything is."""
    named = dict(islice((group.things or {}).items(), _THINGS_IN_A_LINE))
    parts = (
        f"id {group.id}" if group.id else "",
        f"value {group.value:,}" if group.value != group.size else "",
        "" if group.p_value is None else f"p = {group.p_value:.3g}",
        _things(named, group.thing_count, group.size),
        when(group),
    )
    return "; ".join(filter(None, parts))


def when(group: Group) -> str:
    """Give the span of a group's actions, or nothing if they have no times."""
    if not (group.first and group.last):
        return ""
    return f"{' to '.join(dict.fromkeys(map(moment, (group.first, group.last))))} UTC"


def untested() -> str:
    """Say that a group was not held against chance, and how it can be."""
    return say("not tested, and busy nodes form groups by chance; --shuffles 99 tests that")


def against_chance(chance: Chance, first: Group | None) -> str:
    """Say how the first group compares with the best groups of the shuffled copies."""
    done, finished = len(chance.values), chance.values[: len(chance.values) - chance.cut]
    if not finished:
        copies = counted_copies(chance.shuffles)
        return f"not known, since the time ran out before any of {copies} was done"
    span = " to ".join(dict.fromkeys(f"{value:,}" for value in (min(finished), max(finished))))
    said = f"chance alone gives {span}"
    if first and (reaching := sum(value >= first.value for value in chance.values)):
        said += f", and {first.value:,} or more in {reaching:,} of {counted_copies(done)}"
    elif first:
        said = f"larger than in all of {counted_copies(done)}; {said}"
    said += f" (p = {first.p_value:.3g})" if first and first.p_value else ""
    if chance.is_cut:
        said += f". The time limit let {len(finished):,} of {chance.shuffles:,} be done"
        said += f", and {chance.cut:,} that it cut count against the group" if chance.cut else ""
    return said


def tally_of(changes: Sequence[Change]) -> str:
    """Count the changes by kind, as in "4 new, 3 grew"."""
    counts = Counter(change.kind for change in changes)
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in get_args(Kind) if counts[kind])


def change_facts(changes: Sequence[Change]) -> list[Fact]:
    """Return a line for each of the first changes, whose members must be names."""
    found = [(f"Group {change.id}", in_words(change)) for change in changes[:_MOST_CHANGES]]
    if unseen := len(changes) - len(found):
        found.append(("More changes", say("{:,}; [--json|`Result.to_dict()`] lists all", unseen)))
    return found


def in_words(change: Change) -> str:
    """Say what became of one group."""
    size, earlier = counted(change.size, "member"), list_names(map(str, change.from_ids))
    said = {
        "new": f"new, with {size}: {list_names(change.joined)}",
        "gone": f"gone; it had {list_names(change.left)}",
        "merged": f"merged from groups {earlier}, to {size}",
        "split": f"split off group {earlier}, with {size}",
    }.get(change.kind, f"{change.kind}, and has {size}")
    moves = (
        () if change.kind in ("new", "gone") else (("joined", change.joined), ("left", change.left))
    )
    said += "".join(f"; {verb}: {list_names(names)}" for verb, names in moves if names)
    return f"in the period from {moment(change.period)}, {said}" if change.period else said


def period_facts(periods: Sequence[Period], name_of: Callable[[Any], str]) -> list[Fact]:
    """Return a line for each period or, if there are many, for the best ones."""
    best = sorted(periods, key=lambda period: -period.value)[:_MOST_PERIODS]
    shown = (
        ""
        if len(best) == len(periods)
        else say("; these are the best {}, and [--json|`Result.to_dict()`] lists all", len(best))
    )
    lines = [
        (moment(period.start), _period_in_words(period, name_of))
        for period in sorted(best, key=lambda period: period.start)
    ]
    return [("Periods", f"{len(periods):,}, by their starts in UTC{shown}"), *lines]


def moment(time: datetime) -> str:
    """Write a time in UTC, without the clock if it is midnight."""
    return time.replace(tzinfo=None).isoformat(" ", "seconds").removesuffix(" 00:00:00")


def _period_in_words(period: Period, name_of: Callable[[Any], str]) -> str:
    parts = [] if period.count is None else [counted(period.count, "group")]
    for group in period.found[:1]:
        named = ", ".join(map(name_of, group.members[:_MEMBERS_IN_A_LINE]))
        more = (
            f" and {group.size - _MEMBERS_IN_A_LINE:,} more"
            if group.size > _MEMBERS_IN_A_LINE
            else ""
        )
        parts.append(f"group {group.id} has {counted(group.size, 'member')} ({named}{more})")
        parts += [f"value {group.value:,}"] if group.value != group.size else []
        parts += [] if group.p_value is None else [f"p = {group.p_value:.3g}"]
    parts += ["cut by the time limit"] if period.timed_out else []
    return "; ".join(filter(None, [*(parts or ["no group"]), tally_of(period.changes)]))


def _things(named: dict[str, int], count: int, size: int) -> str:
    listed = ", ".join(f"{name} ({members} of {size})" for name, members in named.items())
    return listed + (f" and {count - len(named):,} more" if count > len(named) else "")


def counted_copies(count: int) -> str:
    return f"{count:,} shuffled cop{'y' if count == 1 else 'ies'}"
