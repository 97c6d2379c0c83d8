"""What a node is called."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from neo4j_plugin.bolt.cypher import by_id
from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.errors import UnavailableError
from pmgp_core.errors import PmgpError


@dataclass(frozen=True)
class Names:
    """By the first that it has of: the key, `title`, a property that is unique, and `id`."""

    database: Database
    key: str

    def identify(
        self, ids: Sequence[int], query: Query | None = None
    ) -> dict[int, tuple[str, str]]:
        """The element id and the name of each node that still exists."""

        def ask(unique: list[list[str]] | None) -> list[Any]:
            [(nodes,)] = (query or self.database.read)(
                f"{by_id('n', '$ids')} RETURN collect([id(n), elementId(n), head([name IN "
                "[key IN [$key, 'title'] + [u IN $unique WHERE u[0] IN labels(n) | u[1]] + $last "
                "| toStringOrNull(n[key])] WHERE name IS NOT NULL])])",
                ids=list(ids),
                key=self.key,
                unique=unique or [],
                last=[] if unique is None else ["id"],
            )
            return list(nodes)

        nodes = ask(None)
        if any(name is None for *_, name in nodes):
            nodes = ask(self._unique)
        return {node: (element, element if name is None else name) for node, element, name in nodes}

    def of(self, node: int) -> str:
        return self.identify([node]).get(node, ("", str(node)))[1]

    @cached_property
    def _unique(self) -> list[list[str]]:
        """Each with its label."""
        try:
            found = self.database.read(
                "SHOW CONSTRAINTS YIELD type, entityType, labelsOrTypes AS labels, properties "
                "WHERE entityType = 'NODE' AND type =~ '.*(UNIQUE|KEY).*' AND size(properties) = 1 "
                "RETURN labels[0], properties[0]"
            )
        except UnavailableError:
            raise
        except PmgpError:  # this user may not look
            return []
        return sorted(map(list, found))
