"""The evidence for a group under `--via`: the things that its members share."""

from collections.abc import Callable

from pmgp_core.engines.protocol import SharedThings
from pmgp_core.problems.terms import Group
from pmgp_core.result import Via

_NAMED_THINGS = 10


def shared_things(things: SharedThings, groups: list[Group], name_of: Callable[[int], str]) -> Via:
    """Count the things that the first group's members share, and name the most shared."""
    members = groups[0].members if groups else []
    shared = sorted(things.shared_things(members), key=lambda thing: (-thing[1], thing[0]))
    named = dict[str, int]()
    for thing, count in shared[:_NAMED_THINGS]:
        name = name_of(thing)
        named[f"{name} #{len(named) + 1}" if name in named else name] = count
    is_shared_by_all = bool(shared) and shared[0][1] == len(members)
    return Via(named, len(shared), is_shared_by_all, things.ignored)
