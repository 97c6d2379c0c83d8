"""The labels, types and properties of the user's data, apart from ours."""

import difflib
from collections import Counter
from dataclasses import dataclass
from typing import Self

from neo4j_plugin.bolt.cypher import OUR_LABELS, OUR_TYPES
from neo4j_plugin.bolt.database import Database

LABEL, TYPE, PROPERTY = "label", "relationship type", "property"

# Common names, which stay free for those who store no groups and no requests.
_ONLY_BESIDE = {"IN_GROUP": "PmgpGroup", "ANSWERED_BY": "PmgpRequest"}


@dataclass(frozen=True)
class Vocabulary:
    names: dict[str, list[str]]  # by kind; properties include ours, and those no longer in use
    result_labels: list[str]
    our_types: list[str]  # those that could be in the database

    @classmethod
    def of(cls, database: Database) -> Self:
        [(labels, types, keys, results)] = database.read(
            "CALL { CALL db.labels() YIELD label RETURN collect(label) AS labels } "
            "CALL { CALL db.relationshipTypes() YIELD relationshipType AS t "
            "  RETURN collect(t) AS types } "
            "CALL { CALL db.propertyKeys() YIELD propertyKey AS k RETURN collect(k) AS keys } "
            "RETURN labels, types, keys, COLLECT { MATCH (a:PmgpAnalysis) RETURN a.label }"
        )
        ours = [kind for kind in OUR_TYPES if _ONLY_BESIDE.get(kind) in (None, *labels)]
        labels = set(labels) - {*OUR_LABELS, *results}
        types = set(types) - (_only_ours(database) if set(types) & set(OUR_TYPES) else set())
        names = {LABEL: sorted(labels), TYPE: sorted(types), PROPERTY: sorted(keys)}
        return cls(names, [label for label in results if label], ours)

    def nearest(self, kind: str, name: str, likeness: float = 0) -> str | None:
        folded = {other.casefold(): other for other in self.names[kind] if other != name}
        close = difflib.get_close_matches(name.casefold(), folded, 1, likeness)
        return folded[close[0]] if close else None

    def lacks(self, kind: str, name: str) -> str:
        """In words."""
        nearest = self.nearest(kind, name)
        hint = f"Did you mean {nearest!r}?" if nearest else "It has none at all."
        return f"The database has no {kind} {name!r}. {hint}"


def _only_ours(database: Database) -> set[str]:
    """From Neo4j's counts, with no scan. Each of our types ends at one of our labels."""
    ends = [(kind, label) for kind, labels in OUR_TYPES.items() for label in (None, *labels)]
    counts = (
        f"CALL {{ MATCH ()-[r:{kind}]->({f':{label}' if label else ''}) RETURN count(r) AS c{n} }}"
        for n, (kind, label) in enumerate(ends)
    )
    [found] = database.read(f"{' '.join(counts)} RETURN *")
    users = Counter[str]()
    for n, (kind, label) in enumerate(ends):
        users[kind] += -found[f"c{n}"] if label else found[f"c{n}"]
    return {kind for kind, count in users.items() if count <= 0}
