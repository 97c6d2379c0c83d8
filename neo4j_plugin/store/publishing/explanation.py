"""Stores the groups' ties and outsiders, so that no query or report need repeat the link rule."""

from typing import Any

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.export.names import Names
from neo4j_plugin.export.projection import tying_relationships
from neo4j_plugin.options import Projection
from neo4j_plugin.store.properties.closeups import closeups_as_json
from neo4j_plugin.store.schema import ANALYSIS, ANY_GROUP
from pmgp_core.findings.closeups import NEAR
from pmgp_core.result import counterparts_of, members_of
from pmgp_core.solver.staged import Finding

_MOST_DRAWN_MEMBERS, _MOST_DRAWN_LINKS = 300, 3000


def store_explanation(
    query: Query, analysis: str, projection: Projection, names: Names, finding: Finding
) -> None:
    """Record on the first group its nearest outsiders and the relationships that tie it.

    They are stored as properties, because a relationship to an outsider would make a plain DELETE
    of that node fail. The latest run also gets what a later report needs of all groups.
    """
    members, outsiders = list[Any](finding.result.members), finding.surroundings.outsiders
    counterparts = counterparts_of(finding.result)
    things = [thing for group in finding.result.found[:1] for thing in group.thing_ids]
    nodes = {*finding.surroundings.nodes, *members_of(finding.result), *counterparts}
    named = names.identify(sorted(nodes), query)
    lacks = [
        (index, named[member][1])
        for index, (outsider, linked) in enumerate(outsiders.items())
        if outsider in named and len(linked) >= len(counterparts) - NEAR
        for member in sorted(set(counterparts).difference(linked).intersection(named))
    ]
    tying = tying_relationships(query, projection, members[:_MOST_DRAWN_MEMBERS], things)
    query(
        f"MATCH (first{ANY_GROUP} {{analysis: $analysis, rank: 1}}) SET first += $known",
        analysis=analysis,
        known={
            "outsiders": [named.get(node, ("", str(node)))[1] for node in outsiders],
            "lackedBy": [index for index, _ in lacks],
            "lacked": [name for _, name in lacks],
            "tiedBy": tying[:_MOST_DRAWN_LINKS],
        },
    )
    query(
        f"MATCH {ANALYSIS}-[:LATEST]->(latest) MATCH (run:PmgpRun {{analysis: $analysis}}) "
        "SET run.closeups = CASE WHEN run = latest THEN $closeups END",
        analysis=analysis,
        closeups=closeups_as_json(finding.surroundings, {n: own for n, (_, own) in named.items()}),
    )
