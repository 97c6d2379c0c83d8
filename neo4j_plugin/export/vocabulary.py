"""Reads the names that a database uses, and words the refusal of one that it lacks."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, Self

from neo4j_plugin.bolt.cypher import OUR_LABELS, OUR_TYPES
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import UnavailableError
from pmgp_core.errors import PmgpError
from pmgp_core.runtime.words import list_names
from pmgp_core.runtime.words.near_names import did_you_mean

LABEL, TYPE, PROPERTY = "label", "relationship type", "property"

# Users may well have these types, so each counts as ours only once its label is in the database.
_ONLY_BESIDE = {"IN_GROUP": "PmgpGroup", "SHARED_IN": "PmgpGroup", "ANSWERED_BY": "PmgpRequest"}


@dataclass(frozen=True)
class Vocabulary:
    """The labels, relationship types and properties of the user's data, apart from pmgp's."""

    names: dict[str, list[str]]  # by kind; properties include ours, and those no longer in use
    result_labels: list[str]
    our_types: list[str]  # pmgp's types that could be in the database

    @classmethod
    def of(cls, database: Database) -> Self:
        [(labels, types, keys, results)] = database.read(
            "CALL { CALL db.labels() YIELD label RETURN collect(label) AS labels } "
            "CALL { CALL db.relationshipTypes() YIELD relationshipType AS t "
            "  RETURN collect(t) AS types } "
            "CALL { CALL db.propertyKeys() YIELD propertyKey AS k RETURN collect(k) AS keys } "
            "RETURN labels, types, keys, COLLECT { MATCH (a:PmgpAnalysis) "
            "  WHERE NOT EXISTS { (a)-[:LATEST]->(:PmgpRun {labelled: false}) } RETURN a.label }"
        )
        ours = [kind for kind in OUR_TYPES if _ONLY_BESIDE.get(kind) in (None, *labels)]
        labels = set(labels) - {*OUR_LABELS, *results}
        types = set(types) - (_only_ours(database) if set(types) & set(OUR_TYPES) else set())
        names = {LABEL: sorted(labels), TYPE: sorted(types), PROPERTY: sorted(keys)}
        return cls(names, [label for label in results if label], ours)

    def not_found(self, kind: str, name: str) -> str:
        """Return a message that the database lacks this name, with a near one or all it has."""
        names = self.names[kind]
        if kind == PROPERTY:  # a list of them would be mostly ours
            others = "Check the name."
        else:
            others = f"It has {list_names(names)}." if names else "It has none at all."
        return f"The database has no {kind} {name!r}. {did_you_mean(name, names) or others}"


def show_constraints(database: Database, clauses: str, **parameters: Any) -> list[Any]:
    """Run SHOW CONSTRAINTS with these clauses. Return no rows if this user may not run it."""
    try:
        return database.read(f"SHOW CONSTRAINTS {clauses}", **parameters)
    except UnavailableError:
        raise
    except PmgpError:
        return []


def _only_ours(database: Database) -> set[str]:
    """Return those of pmgp's relationship types that the user's own data does not use.

    Each of pmgp's relationships ends at one of its labels, so Neo4j's count store can tell this
    without a scan.
    """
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
