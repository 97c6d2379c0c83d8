"""Makes an example request that fits the database, for the guide to start from."""

from typing import Any

from neo4j_plugin.bolt.cypher import is_users, string
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.options import DEFAULT_KEY

EXAMPLE_ANALYSIS = "mine"
DEMOS_EXAMPLE = {"labels": ["Person"], "types": ["KNOWS"], "containing": ["Valjean"]}

_SAMPLE = 1000


def example_for(database: Database, analysis: str, result_labels: list[str]) -> dict[str, Any]:
    """Return the properties of a request for the largest clique around one node.

    It uses the analysis's link rule and one of its members. If the analysis has no result, it uses
    the commonest kind of relationship in a sample.
    """
    for run, name in database.read(
        "MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(first {rank: 1}) "
        "RETURN run {.labels, .types, .via, .key}, first.names[0]",
        analysis=analysis,
    ):
        given = {key: run[key] for key in ("labels", "types", "via", "key")}
        given["containing"] = [name]
        return {key: value for key, value in given.items() if value and value != DEFAULT_KEY}
    for starts, kind, ends, name, _ in database.read(
        f"MATCH (a)-[r]->(b) WHERE {is_users('b')} WITH a, r, b LIMIT {_SAMPLE} "
        "RETURN [l IN labels(a) WHERE NOT l IN $ours], type(r), labels(b), "
        "min(toStringOrNull(a.name)), count(*) AS count ORDER BY count DESC LIMIT 1",
        ours=result_labels,
    ):
        own = sorted(set(starts) - set(ends)) if set(starts).isdisjoint(ends) else []
        given = {"labels": (own or starts)[:1], "via" if own else "types": [kind]}
        return given | ({"containing": [name]} if name else {})
    return DEMOS_EXAMPLE


def as_cypher(example: dict[str, Any]) -> str:
    """Return the statement that creates a request with these properties."""

    def spelt(value: Any) -> str:
        return f"[{', '.join(map(string, value))}]" if isinstance(value, list) else string(value)

    properties = "".join(f", {key}: {spelt(value)}" for key, value in example.items())
    return f"CREATE (:PmgpRequest {{analysis: $analysis{properties}}})"
