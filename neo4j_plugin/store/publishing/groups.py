"""Publishes a run's groups in one transaction, which first checks them against the live graph."""

from typing import Any

from neo4j_plugin.bolt.cypher import by_id, quote
from neo4j_plugin.bolt.database import Query
from neo4j_plugin.errors import LimitError
from neo4j_plugin.export.names import Names
from neo4j_plugin.options import Request
from neo4j_plugin.store.fencing import FencingToken
from neo4j_plugin.store.older_releases import backfill_changes
from neo4j_plugin.store.properties.groups import group_properties
from neo4j_plugin.store.publishing.explanation import store_explanation
from neo4j_plugin.store.publishing.live_check import check_live
from neo4j_plugin.store.read_back import digest_result, read_stored
from neo4j_plugin.store.result_label import choose_label, is_labelled, remove_label
from neo4j_plugin.store.schema import ANALYSIS, ANY_GROUP
from neo4j_plugin.store.stored_rows import RowCounts
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Group
from pmgp_core.result import Result, kept_groups, members_of
from pmgp_core.runtime.words.callers import say
from pmgp_core.solver.staged import Finding


def publish_groups(
    token: FencingToken,
    request: Request,
    names: Names,
    finding: Finding,
    run: dict[str, Any],
    rows: RowCounts,
) -> str | None:
    """Replace the analysis's groups, label and latest run, and trim its history.

    Returns the label on the first group's members. A group that is not a clique gets no label
    unless the user named one, and the result is then None.
    """
    analysis, result = token.analysis, finding.result
    first: list[Any] = result.members
    has_label = is_labelled(request)

    def publish(query: Query) -> str | None:
        token.confirm(query)
        # This only locks the members and things, so that none can be deleted after the check.
        locked = sorted(
            {*members_of(result), *(t for g in kept_groups(result) for t in g.thing_ids)}
        )
        query(f"{by_id('n', '$ids')} SET n:PmgpClique REMOVE n:PmgpClique", ids=locked)
        check_live(query, request, result)
        identities = names.identify(members_of(result), query)
        stored = read_stored(query, analysis)
        label, labelled = choose_label(query, request, stored.label), first * has_label
        remove_label(query, analysis, stored.label, kept=labelled if label == stored.label else [])
        query(f"{by_id('n', '$ids')} SET n:{quote(label)}", ids=labelled)
        backfill_changes(query, analysis, stored.run)
        number = stored.run.get("number", 0) + 1
        _add_run(query, analysis, label, run | {"number": number, "labelled": has_label})
        in_use = label if has_label else None
        _replace_groups(query, analysis, result, {n: name for n, (_, name) in identities.items()})
        store_explanation(query, analysis, request.projection, names, finding)
        query(
            f"MATCH {ANALYSIS}-[:LATEST]->(run) REMOVE analysis.claim "
            "SET run.resultDigest = $digest WITH run MATCH (old:PmgpRun {analysis: $analysis}) "
            "WHERE old.number <= run.number - $keep DETACH DELETE old",
            analysis=analysis,
            digest=digest_result(query, analysis, in_use, rows),
            keep=request.write.keep_runs,
        )
        token.reservation.confirm(query)
        return in_use

    try:
        return token.database.transact(publish)
    except LimitError as error:
        if not (request.search.finds_many or result.periods):
            raise
        memberships = sum(group.size for group in kept_groups(result))
        raise LimitError(
            say(
                "{} The groups' {:,} memberships are written in one transaction, which a lower "
                "--keep or a higher --min-size makes smaller.",
                error,
                memberships,
            )
        ) from error


def _add_run(query: Query, analysis: str, label: str, properties: dict[str, Any]) -> None:
    """Create a :PmgpRun with these properties, and make it the analysis's latest."""
    query(
        f"MATCH {ANALYSIS} OPTIONAL MATCH (analysis)-[latest:LATEST]->() DELETE latest "
        "WITH DISTINCT analysis SET analysis.label = $label "
        "CREATE (analysis)-[:LATEST]->(run:PmgpRun) "
        "SET run = $properties, run.analysis = $analysis, run.finishedAt = datetime()",
        analysis=analysis,
        label=label,
        properties=properties,
    )


def _replace_groups(query: Query, analysis: str, result: Result, names: dict[int, str]) -> None:
    """Delete the analysis's group nodes, and create the new ones with their memberships.

    A group also keeps its members' names, so that a later run can say who was deleted. Under --by,
    the ranks go on from the best period's groups through those of the others.
    """
    problem, best = problem_of(result), {group.period for group in result.found}
    label, link = ("PmgpGroup", "IN_GROUP") if problem.kind else ("PmgpClique", "IN_CLIQUE")
    kept = sorted(kept_groups(result), key=lambda group: group.period not in best)
    groups = [
        group_properties(group)
        | {"analysis": analysis, "rank": rank, "ids": group.members}
        | {"names": [names[member] for member in group.members]}
        | ({"kind": problem.kind, "density": group.density} if problem.kind else {})
        for rank, group in enumerate(kept, 1)
    ]
    query(f"MATCH (old{ANY_GROUP} {{analysis: $analysis}}) DETACH DELETE old", analysis=analysis)
    query(
        f"MATCH {ANALYSIS}-[:LATEST]->(run) UNWIND range(0, size($groups) - 1) AS place "
        f"CREATE (run)-[:FOUND]->(found:{label}) SET found = $groups[place] "
        "WITH run, place, found UNWIND range(0, size($members[place]) - 1) AS i "
        "MATCH (member) WHERE id(member) = $members[place][i] "
        f"CREATE (member)-[link:{link}]->(found) SET link = coalesce($per_member[place][i], {{}}) "
        "WITH run, member WHERE place = 0 AND $has_history CREATE (member)-[:FOUND_IN]->(run)",
        analysis=analysis,
        groups=groups,
        members=[group.members for group in kept],
        per_member=list(map(_memberships, kept)) if problem.lists_missing_links else [],
        has_history=problem.is_dense,  # another group may hold most of the graph
    )
    if things := [group.thing_ids for group in kept if group.thing_ids]:
        query(
            f"MATCH {ANALYSIS}-[:LATEST]->()-[:FOUND]->(found) "
            f"{by_id('thing', '$things[found.rank - 1]')} CREATE (thing)-[:SHARED_IN]->(found)",
            analysis=analysis,
            things=things,
        )


def _memberships(group: Group) -> list[dict[str, Any]]:
    """Return the properties of each member's relationship to a group that lists its missing links.

    `seat` is the member's local index, and `lacks` lists those of the members that it is not linked
    to. Node ids would not do, because a copy of the store changes them.
    """
    local = {member: index for index, member in enumerate(group.members)}
    lacks: list[list[int]] = [[] for _ in local]
    for one, other in group.missing_links:
        lacks[local[one]].append(local[other])
        lacks[local[other]].append(local[one])
    return [{"seat": index, "lacks": others} for index, others in enumerate(lacks)]
