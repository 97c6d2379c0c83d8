"""Replaces the published cliques in one transaction, which checks them against the live graph."""

from itertools import combinations
from typing import Any

from neo4j_plugin.bolt.cypher import by_id, quote
from neo4j_plugin.bolt.database import Query
from neo4j_plugin.errors import GraphChangedError
from neo4j_plugin.export.names import Names
from neo4j_plugin.export.projection import live_links
from neo4j_plugin.options import Projection, Request
from neo4j_plugin.store.claim import Claim
from neo4j_plugin.store.read_back import (
    ANALYSIS,
    LABELLED_BY_US,
    RowCensus,
    choose_label,
    digest_result,
    read_stored,
)


def publish_cliques(
    claim: Claim,
    request: Request,
    names: Names,
    cliques: list[list[int]],
    run: dict[str, Any],
    rows: RowCensus,
) -> str:
    """Returns the members' label."""
    analysis, first = claim.analysis, cliques[0] if cliques else []
    members = sorted({member for clique in cliques for member in clique})

    def publish(query: Query) -> str:
        claim.confirm(query)
        # Takes their locks and changes nothing, so that none is deleted after the check.
        query(f"{by_id('n', '$ids')} SET n:PmgpClique REMOVE n:PmgpClique", ids=members)
        _verify(query, request.projection, cliques, members)
        identities = names.identify(first, query)
        stored = read_stored(query, analysis)
        label = choose_label(query, request.write, stored)
        remove_label(query, analysis, stored.label, kept=first if label == stored.label else [])
        query(f"{by_id('n', '$ids')} SET n:{quote(label)}", ids=first)
        _add_run(query, analysis, label, run | {"number": stored.run.get("number", 0) + 1})
        _replace_cliques(query, analysis, cliques, [identities[member][1] for member in first])
        query(
            f"MATCH {ANALYSIS}-[:LATEST]->(run) REMOVE analysis.claim "
            "SET run.resultDigest = $digest WITH run MATCH (old:PmgpRun {analysis: $analysis}) "
            "WHERE old.number <= run.number - $keep DETACH DELETE old",
            analysis=analysis,
            digest=digest_result(query, analysis, label, rows),
            keep=request.write.keep_runs,
        )
        claim.reservation.confirm(query)
        return label

    return claim.database.transact(publish)


def remove_label(query: Query, analysis: str, label: str | None, kept: list[int]) -> None:
    if label is not None:
        query(
            f"{LABELLED_BY_US} WITH member WHERE NOT id(member) IN $kept "
            f"REMOVE member:{quote(label)}",
            analysis=analysis,
            kept=kept,
        )


def _verify(query: Query, rule: Projection, cliques: list[list[int]], members: list[int]) -> None:
    pairs = (pair for clique in cliques for pair in combinations(clique, 2))
    if not set(map(frozenset, (*pairs, *zip(members)))) <= live_links(query, rule, members):
        raise GraphChangedError("The clique lost a member or a link while it was being found.")


def _add_run(query: Query, analysis: str, label: str, properties: dict[str, Any]) -> None:
    query(
        f"MATCH {ANALYSIS} OPTIONAL MATCH (analysis)-[latest:LATEST]->() DELETE latest "
        "WITH DISTINCT analysis SET analysis.label = $label "
        "CREATE (analysis)-[:LATEST]->(run:PmgpRun) "
        "SET run = $properties, run.analysis = $analysis, run.finishedAt = datetime()",
        analysis=analysis,
        label=label,
        properties=properties,
    )


def _replace_cliques(
    query: Query, analysis: str, cliques: list[list[int]], names: list[str]
) -> None:
    """Rank 1 also notes its members' names, so that a later run can say who was deleted."""
    query("MATCH (old:PmgpClique {analysis: $analysis}) DETACH DELETE old", analysis=analysis)
    query(
        f"MATCH {ANALYSIS}-[:LATEST]->(run) UNWIND range(1, size($cliques)) AS rank "
        "WITH run, rank, $cliques[rank - 1] AS ids "
        "CREATE (run)-[:FOUND]->(clique:PmgpClique {analysis: $analysis, rank: rank}) "
        "SET clique.size = size(ids) "
        "FOREACH (_ IN CASE rank WHEN 1 THEN [1] ELSE [] END | "
        "  SET clique.ids = ids, clique.names = $names) "
        f"WITH run, rank, ids, clique {by_id('member', 'ids')} "
        "CREATE (member)-[:IN_CLIQUE]->(clique) "
        "WITH run, member WHERE rank = 1 CREATE (member)-[:FOUND_IN]->(run)",
        analysis=analysis,
        cliques=cliques,
        names=names,
    )
