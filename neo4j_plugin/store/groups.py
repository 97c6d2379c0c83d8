"""Replaces the published groups in one transaction, which checks them against the live graph."""

from typing import Any

from neo4j_plugin.bolt.cypher import by_id, quote
from neo4j_plugin.bolt.database import Query
from neo4j_plugin.errors import LimitError
from neo4j_plugin.export.names import Names
from neo4j_plugin.options import Request
from neo4j_plugin.store.claim import Claim
from neo4j_plugin.store.explanation import explain
from neo4j_plugin.store.history import fill_in_changes
from neo4j_plugin.store.live_check import check_live
from neo4j_plugin.store.read_back import (
    ANALYSIS,
    ANY_GROUP,
    RowCensus,
    choose_label,
    digest_result,
    labelled_by_us,
    read_stored,
)
from pmgp_core.findings.surroundings import members_of
from pmgp_core.result import Result
from pmgp_core.solver.staged import Finding

_KINDS = {"communities": "community", "near-clique": "near-clique"}  # what is no clique


def publish_groups(
    claim: Claim,
    request: Request,
    names: Names,
    finding: Finding,
    run: dict[str, Any],
    rows: RowCensus,
) -> str | None:
    """Returns the label on the first group's members. What is no clique has none, unless asked."""
    analysis, result = claim.analysis, finding.result
    first: list[Any] = result.members
    is_labelled = result.find not in _KINDS or request.write.result_label is not None

    def publish(query: Query) -> str | None:
        claim.confirm(query)
        # Takes their locks and changes nothing, so that none is deleted after the check.
        members = sorted(members_of(result))
        query(f"{by_id('n', '$ids')} SET n:PmgpClique REMOVE n:PmgpClique", ids=members)
        check_live(query, request.projection, result)
        identities = names.identify(first, query)
        stored = read_stored(query, analysis)
        label, labelled = choose_label(query, request.write, stored), first * is_labelled
        remove_label(query, analysis, stored.label, kept=labelled if label == stored.label else [])
        query(f"{by_id('n', '$ids')} SET n:{quote(label)}", ids=labelled)
        fill_in_changes(query, analysis, stored.run)
        number = stored.run.get("number", 0) + 1
        _add_run(query, analysis, label, run | {"number": number, "labelled": is_labelled})
        _replace_groups(query, analysis, finding, [identities[member][1] for member in first])
        explain(query, analysis, request.projection, names, finding)
        query(
            f"MATCH {ANALYSIS}-[:LATEST]->(run) REMOVE analysis.claim "
            "SET run.resultDigest = $digest WITH run MATCH (old:PmgpRun {analysis: $analysis}) "
            "WHERE old.number <= run.number - $keep DETACH DELETE old",
            analysis=analysis,
            digest=digest_result(query, analysis, label, rows),
            keep=request.write.keep_runs,
        )
        claim.reservation.confirm(query)
        return label if is_labelled else None

    try:
        return claim.database.transact(publish)
    except LimitError as error:
        if not request.search.finds_many:
            raise
        raise LimitError(
            f"{error} The groups' {sum(map(len, result.groups)):,} memberships are written in one "
            "transaction, which a lower --keep or a higher --min-size makes smaller."
        ) from error


def remove_label(query: Query, analysis: str, label: str | None, kept: list[int]) -> None:
    if label is not None and (lost := labelled_by_us(query, analysis).difference(kept)):
        query(f"{by_id('n', '$ids')} REMOVE n:{quote(label)}", ids=sorted(lost))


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


def _replace_groups(query: Query, analysis: str, finding: Finding, names: list[str]) -> None:
    """Rank 1 also notes its members' names, so that a later run can say who was deleted."""
    result, kind = finding.result, _KINDS.get(finding.result.find)
    label, link = ("PmgpGroup", "IN_GROUP") if kind else ("PmgpClique", "IN_CLIQUE")
    groups = [
        {"analysis": analysis, "rank": rank, "size": len(members)}
        | ({"kind": kind, "density": density} if kind else {})
        | ({"ids": members, "names": names} if rank == 1 else {})
        for rank, (members, density) in enumerate(
            zip(result.groups, finding.densities, strict=True), 1
        )
    ]
    query(f"MATCH (old{ANY_GROUP} {{analysis: $analysis}}) DETACH DELETE old", analysis=analysis)
    query(
        f"MATCH {ANALYSIS}-[:LATEST]->(run) UNWIND range(0, size($groups) - 1) AS place "
        f"CREATE (run)-[:FOUND]->(found:{label}) SET found = $groups[place] "
        "WITH run, place, found UNWIND range(0, size($members[place]) - 1) AS seat "
        "MATCH (member) WHERE id(member) = $members[place][seat] "
        f"CREATE (member)-[link:{link}]->(found) SET link = coalesce($seats[seat], {{}}) "
        "WITH run, member WHERE place = 0 AND $has_history CREATE (member)-[:FOUND_IN]->(run)",
        analysis=analysis,
        groups=groups,
        members=result.groups,
        seats=_seats(result),
        has_history=not result.communities,  # one may hold most of the graph
    )


def _seats(result: Result) -> list[dict[str, Any]]:
    """A near-clique's members name those they lack by seat: a copy of the store changes ids."""
    seats = {member: seat for seat, member in enumerate(result.clique) if result.find in _KINDS}
    lacks: list[list[int]] = [[] for _ in seats]
    for one, other in result.missing_links:
        lacks[seats[one]].append(seats[other])
        lacks[seats[other]].append(seats[one])
    return [{"seat": seat, "lacks": others} for seat, others in enumerate(lacks)]
