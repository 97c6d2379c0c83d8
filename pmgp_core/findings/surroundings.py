"""What the report and the artifact add to a result, gathered while the engine is open."""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from pmgp_core.engines.protocol import Engine, NodeCounts
from pmgp_core.findings.closeups import (
    NEAR,
    Closeup,
    as_mask,
    as_places,
    closeups_of,
    key_of,
    seats_of,
)
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Group
from pmgp_core.runtime.words import Fact, counted, list_names

_MOST_SHOWN, _MOST_MEMBERSHIPS = 16, 30_000


@dataclass(frozen=True)
class Surroundings:
    """What lies around the groups of an answer.

    Attributes:
        outsiders: The first group's nearest, each with the members or things that it has.
        subgraph_sizes: How many subgraphs have each size.
        closeups: Those of the groups, by `key_of`.
        memberships: If not all groups were kept, pairs of a node and the number of groups that
            it is in, kept or not. The highest numbers come first.
        members_of_any: How many nodes that list would have if it were not cut.
    """

    outsiders: dict[int, list[int]]
    subgraph_sizes: dict[int, int]
    closeups: dict[str, Closeup] = field(default_factory=dict)
    memberships: list[tuple[int, int]] = field(default_factory=list)
    members_of_any: int = 0

    @classmethod
    def of(cls, engine: Engine, problem: Problem[Any], groups: list[Group]) -> Self:
        closeups, outsiders = closeups_of(engine, problem, groups), {}
        if groups and problem.is_dense:
            seats = seats_of(groups[0])
            outsiders = {
                node: sorted(seats[seat] for seat in as_places(has))
                for place, (node, count, has) in enumerate(closeups[0].outsiders)
                if place < _MOST_SHOWN or count >= len(seats) - NEAR
            }
        sizes = {} if problem.is_two_sided else engine.subgraph_sizes()
        return cls(outsiders, sizes, dict(zip(map(key_of, groups), closeups, strict=False)))

    def with_memberships(self, counted: NodeCounts) -> Self:
        most = np.lexsort((counted.ids, -counted.counts))[:_MOST_MEMBERSHIPS]
        pairs = zip(counted.ids[most].tolist(), counted.counts[most].tolist(), strict=True)
        return replace(self, memberships=list(pairs), members_of_any=len(counted.ids))

    @property
    def nodes(self) -> set[int]:
        """All nodes that need a name."""
        near = (node for closeup in self.closeups.values() for node, _, _ in closeup.outsiders)
        return {*self.outsiders, *near, *dict(self.memberships)}

    def closeups_with(self, first: Group) -> dict[str, Closeup]:
        """Return the close-ups. A run that stored none still knows its first group's outsiders."""
        if self.closeups or not self.outsiders or first.thing_ids:
            return self.closeups
        outsiders = [
            (node, len(has), as_mask([s for s, m in enumerate(first.members) if m in has]))
            for node, has in self.outsiders.items()
        ]
        return {key_of(first): Closeup(outsiders)}

    def shown(self, size: int) -> dict[int, list[int]]:
        """Return the first few outsiders that have half of so many counterparts."""
        first = list(self.outsiders.items())[:_MOST_SHOWN]
        return {node: linked for node, linked in first if 2 * len(linked) >= size}

    def facts(self, size: int, name_of: Callable[[int], str]) -> list[Fact]:
        """Put them into words, for where there are no pictures. `size` counts the counterparts."""
        near = (f"{name_of(node)} ({len(to)} of {size})" for node, to in self.shown(size).items())
        bands = Counter[int]()
        for nodes, count in sorted(self.subgraph_sizes.items()):
            bands[1 << (nodes - 1).bit_length()] += count
        by_size = "; ".join(
            f"up to {counted(most, 'node')}: {count:,}" for most, count in bands.items()
        )
        return [
            ("Nearest outsiders", list_names(near) or "none"),
            ("Subgraph sizes", by_size or "none"),
        ]

    def to_json(self) -> str:
        """Write the outsiders and the sizes. Only the latest run keeps the rest, and apart."""
        return json.dumps([list(self.outsiders.items()), list(self.subgraph_sizes.items())])

    @classmethod
    def from_json(cls, text: str) -> Self:
        outsiders, sizes = json.loads(text)
        return cls(dict(outsiders), dict(sizes))
