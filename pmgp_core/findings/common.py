"""What the members of a group have in common among their properties."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from pmgp_core.problems.terms import Group

Properties = Mapping[int, Mapping[str, str]]  # by node, and then by title

MOST_COMPARED = 2000  # of the members of one group
LONGEST_VALUE = 200  # a longer one is a text, and no trait

_SECRET = re.compile("passw|pwd|secret|token|credential|(api|private|access).?key", re.IGNORECASE)
_NO_VALUE = {"", "nan", "NaN", "NaT"}


class Trait(NamedTuple):
    """A value that at least half of a group's members have."""

    title: str
    value: str | None  # None if it may be a secret
    members: int


def compared_members(groups: list[Group]) -> list[int]:
    """Return the nodes whose properties `traits_of` looks at."""
    return sorted({member for group in groups for member in group.members[:MOST_COMPARED]})


def traits_of(group: Group, properties: Properties) -> list[Trait]:
    """Return the values that two members or more, and at least half, share. The commonest leads."""
    members = group.members[:MOST_COMPARED]
    counts = Counter(pair for member in members for pair in properties.get(member, {}).items())
    traits = [
        Trait(title, None if _SECRET.search(title) else value, count)
        for (title, value), count in sorted(counts.items())
        if count >= max(2, len(members) / 2)
        and value not in _NO_VALUE
        and len(value) <= LONGEST_VALUE
    ]
    return sorted(traits, key=lambda trait: -trait.members)
