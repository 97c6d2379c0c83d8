"""Looks up the names by which nodes are shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa

from neo4j_plugin.bolt.batches import in_batches, slices
from neo4j_plugin.bolt.cypher import by_id
from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.export.vocabulary import show_constraints
from pmgp_core.findings.common import LONGEST_VALUE, Properties
from pmgp_core.runtime.arrays import Array

_IDENTITIES = pa.schema({"name": pa.string(), "element_id": pa.string()})


@dataclass(frozen=True)
class Names:
    """Names a node by the first that it has of: the key, `title`, a unique property and `id`.

    A node that has none of them is named by its element id.
    """

    database: Database
    key: str

    def identify(
        self, ids: Sequence[int], query: Query | None = None
    ) -> dict[int, tuple[str, str]]:
        """Return the element id and the name of each of these nodes that still exists."""

        def ask(unique: list[list[str]] | None) -> list[Any]:
            return [node for span in slices(len(ids)) for node in ask_for(ids[span], unique)]

        def ask_for(some: Sequence[int], unique: list[list[str]] | None) -> list[Any]:
            [(nodes,)] = (query or self.database.read)(
                f"{by_id('n', '$ids')} RETURN collect([id(n), elementId(n), head([name IN "
                "[key IN [$key, 'title'] + [u IN $unique WHERE u[0] IN labels(n) | u[1]] + $last "
                "| toStringOrNull(n[key])] WHERE name IS NOT NULL])])",
                ids=list(some),
                key=self.key,
                unique=unique or [],
                last=[] if unique is None else ["id"],
            )
            return list(nodes)

        nodes = ask(None)
        if any(name is None for *_, name in nodes):
            nodes = ask(self._unique)
        return {node: (element, element if name is None else name) for node, element, name in nodes}

    def of(self, ids: Sequence[int]) -> list[str]:
        """Return the nodes' names, with the id as text for one that has been deleted."""
        identities = self.identify(ids) if ids else {}
        return [identities[node][1] if node in identities else str(node) for node in ids]

    def table(self, ids: Array) -> pa.Table:
        """Return the `name` and `element_id` of any number of nodes. A deleted one has its id."""

        def read(span: slice) -> pa.Table:
            identities = self.identify(some := ids[span].tolist())
            elements, names = zip(*(identities.get(n, [str(n)] * 2) for n in some), strict=True)
            return pa.table([names, elements], schema=_IDENTITIES)

        return pa.concat_tables([_IDENTITIES.empty_table(), *in_batches(read, slices(len(ids)))])

    def properties_of(self, ids: Sequence[int]) -> Properties:
        """Return these nodes' properties as text, but for lists and for texts that are long."""

        def read(span: slice) -> list[Any]:
            [(nodes,)] = self.database.read(
                f"{by_id('n', '$ids')} RETURN collect([id(n), [pair IN [key IN keys(n) "
                "| [key, toStringOrNull(n[key])]] WHERE size(pair[1]) <= $longest]])",
                ids=list(ids[span]),
                longest=LONGEST_VALUE,
            )
            return list(nodes)

        batches = in_batches(read, slices(len(ids)))
        return {node: dict(pairs) for nodes in batches for node, pairs in nodes}

    @cached_property
    def _unique(self) -> list[list[str]]:
        """Return the label and the property of each constraint that makes one property unique."""
        found = show_constraints(
            self.database,
            "YIELD type, entityType, labelsOrTypes AS labels, properties "
            "WHERE entityType = 'NODE' AND type =~ '.*(UNIQUE|KEY).*' AND size(properties) = 1 "
            "RETURN labels[0], properties[0]",
        )
        return sorted(map(list, found))
