"""Makes the example requests that the guide suggests, fitted to the database."""

from dataclasses import dataclass, field
from typing import Any, Self

from neo4j_plugin.bolt.cypher import any_of, is_users, string
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.options import DEFAULT_KEY

# Cypher for the name of an analysis that is new, so that no analyst overwrites another's.
NEW_NAME = "'mine_' + left(randomUUID(), 8)"

_SAMPLE = 1000


@dataclass(frozen=True)
class Example:
    """Two link rules that fit a database, as properties of a request, and one of its nodes.

    The defaults are those of the demo.
    """

    rule: dict[str, Any] = field(default_factory=lambda: {"labels": ["Person"], "types": ["KNOWS"]})
    sharing: dict[str, Any] = field(
        default_factory=lambda: {"labels": ["Person"], "via": ["KNOWS"]}
    )
    person: str | None = "Valjean"

    @classmethod
    def of(cls, database: Database, analysis: str | None, result_labels: list[str]) -> Self:
        """Take the analysis's link rule, or else the commonest links in a sample.

        The node is the first group's nearest outsider, whose circle is not that group again.
        """
        kinds = _common_kinds(database, [], result_labels)
        if not kinds:
            return cls()
        rule, person = kinds[0]
        for run, name in database.read(
            "MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(first {rank: 1}) "
            "WHERE run.cypher IS NULL RETURN run {.labels, .types, .via, .key}, "
            "coalesce(first.outsiders[0], first.names[0])",
            analysis=analysis,
        ):
            given = {key: run[key] for key in ("labels", "types", "via", "key")}
            rule = {key: value for key, value in given.items() if value and value != DEFAULT_KEY}
            person = name
            kinds = _common_kinds(database, rule.get("labels", []), result_labels) or kinds
        # Things of another kind make the better example, but any neighbour can be shared.
        rules = [rule, *(each for each, _ in kinds)]
        sharing = next((each for each in rules if "via" in each), kinds[0][0])
        sharing = {"via" if key == "types" else key: value for key, value in sharing.items()}
        return cls(rule, sharing, person)

    def requests(self, analysis: str) -> dict[str, str]:
        """Return the statements that create the guide's requests. `analysis` is in Cypher."""
        asked = {
            "largest": self.rule,
            "top": self.rule | {"top": 3},
            "cliques": self.rule | {"find": "cliques"},
            "communities": self.rule | {"find": "communities", "minSize": 4},
            "near": self.rule | {"find": "near-clique"},
            "subgraphs": self.rule | {"perNode": True},
            "via": self.sharing,
            "twice": self.sharing | {"minCount": 2},
            "heaviest": self.sharing | {"find": "heaviest"},
            "ring": self.sharing | {"find": "biclique", "minSize": 3, "minThings": 2},
        }
        if self.person is not None:
            asked["circle"] = self.rule | {"containing": [self.person]}
        return {name: as_cypher(analysis, properties) for name, properties in asked.items()}


def as_cypher(analysis: str, properties: dict[str, Any]) -> str:
    """Return the statement that creates a request with these properties."""

    def spelt(value: Any) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(string, value))}]"
        return string(value) if isinstance(value, str) else str(value).lower()

    listed = "".join(f", {key}: {spelt(value)}" for key, value in properties.items())
    return f"CREATE (:PmgpRequest {{analysis: {analysis}{listed}}})"


def _common_kinds(
    database: Database, labels: list[str], result_labels: list[str]
) -> list[tuple[dict[str, Any], str | None]]:
    """Return a link rule and a node's name for each kind of relationship in a sample.

    The commonest comes first. One that joins two kinds of node links by `via`.
    """
    kinds = []
    for starts, kind, ends, name, _ in database.read(
        f"MATCH (a{any_of(labels)})-[r]->(b) WHERE {is_users('a')} AND {is_users('b')} "
        f"WITH a, r, b LIMIT {_SAMPLE} RETURN [l IN labels(a) WHERE NOT l IN $ours], type(r), "
        "[l IN labels(b) WHERE NOT l IN $ours], min(toStringOrNull(a.name)), count(*) AS count "
        "ORDER BY count DESC",
        ours=result_labels,
    ):
        shared = sorted(set(starts) & set(ends))
        rule = {"labels": labels or (shared or sorted(starts))[:1]}
        rule["via" if starts and not shared else "types"] = [kind]
        kinds.append(({key: value for key, value in rule.items() if value}, name))
    return kinds
