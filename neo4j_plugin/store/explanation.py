"""What a run knew of its first group, kept so that no query need rebuild the link rule."""

from typing import Any

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.export.names import Names
from neo4j_plugin.export.projection import tying_relationships
from neo4j_plugin.options import Projection
from neo4j_plugin.store.read_back import ANY_GROUP
from pmgp_core.findings.surroundings import NEAR
from pmgp_core.solver.staged import Finding

_MOST_DRAWN_MEMBERS, _MOST_DRAWN_LINKS = 300, 3000


def explain(
    query: Query, analysis: str, projection: Projection, names: Names, finding: Finding
) -> None:
    """As properties: a relationship would stop a plain DELETE of an outsider."""
    members, outsiders = list[Any](finding.result.members), finding.surroundings.outsiders
    named = names.identify([*outsiders, *members], query) if outsiders else {}
    lacks = [
        (place, named[member][1])
        for place, (outsider, linked) in enumerate(outsiders.items())
        if outsider in named and len(linked) >= len(members) - NEAR
        for member in sorted(set(members).difference(linked).intersection(named))
    ]
    tying = tying_relationships(query, projection, members[:_MOST_DRAWN_MEMBERS])
    query(
        f"MATCH (first{ANY_GROUP} {{analysis: $analysis, rank: 1}}) SET first += $known",
        analysis=analysis,
        known={
            "outsiders": [named.get(node, ("", str(node)))[1] for node in outsiders],
            "lackedBy": [place for place, _ in lacks],
            "lacked": [name for _, name in lacks],
            "tiedBy": tying[:_MOST_DRAWN_LINKS],
        },
    )
