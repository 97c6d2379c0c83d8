"""Works out who is in which of the largest groups, for the report."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from pmgp_core.io.write.plots import shortened

MOST_GROUPS, MOST_ROWS = 12, 30


def overlaps(
    groups: list[list[Any]], name_of: Callable[[Any], str]
) -> list[tuple[str, tuple[int, ...]]]:
    """Return each set of members who are in just the same groups, with those groups' places."""
    places, alike = defaultdict[Any, list[int]](list), defaultdict[tuple[int, ...], list[Any]](list)
    for place, group in enumerate(groups[:MOST_GROUPS]):
        for member in group:
            places[member].append(place)
    for member, own in places.items():
        alike[tuple(own)].append(member)
    # Each group's own members are always shown, and of the others the most.
    shown = sorted(alike, key=lambda own: (len(own) > 1, -len(alike[own]), -len(own)))[:MOST_ROWS]
    return [
        (_few_words(alike[own], name_of), own)
        for own in sorted(shown, key=lambda own: (-len(own), own))
    ]


def _few_words(members: list[Any], name_of: Callable[[Any], str]) -> str:
    more = f" and {len(members) - 2:,} more" if members[2:] else ""
    return ", ".join(shortened(name_of(member)) for member in members[:2]) + more
