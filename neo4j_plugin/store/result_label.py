"""The label on the first group's members, which must never be mixed up with a user's label."""

from neo4j_plugin.bolt.cypher import by_id, quote
from neo4j_plugin.bolt.database import Query
from neo4j_plugin.options import DEFAULT_ANALYSIS, DEFAULT_LABEL, Request
from neo4j_plugin.store.schema import ANALYSIS, ANY_GROUP, IN_ANY
from pmgp_core.errors import InputError
from pmgp_core.problems.registry import problem_of
from pmgp_core.runtime.words.callers import say


def is_labelled(request: Request) -> bool:
    """Tell whether a run labels its members. Only cliques get a label that was not asked for."""
    return not problem_of(request.search).kind or request.write.result_label is not None


def choose_label(query: Query, request: Request, current: str | None) -> str:
    """Return the label for a result, given the one that its analysis has now.

    Raises `InputError` if another analysis uses that label, or if the run would mix its members up
    with nodes that pmgp did not give it.
    """
    analysis = request.write.analysis
    suffix = "" if analysis == DEFAULT_ANALYSIS else f"_{analysis}"
    label = request.write.result_label or current or DEFAULT_LABEL + suffix
    owners = query(
        "MATCH (a:PmgpAnalysis {label: $label}) WHERE a.name <> $analysis RETURN a.name",
        analysis=analysis,
        label=label,
    )
    ours = _labelled_by_us(query, analysis) if label == current else set()
    labelled = nodes_with_label(query, label, len(ours) + 1) if is_labelled(request) else []
    if owners or not ours.issuperset(labelled):
        user = f"the analysis {owners[0][0]!r}" if owners else "nodes of your own"
        raise InputError(
            say(
                "The label {!r} is already used by {}. [Choose another with --result-label|Choose "
                "another --analysis, from which the label takes its name].",
                label,
                user,
            )
        )
    return label


def remove_label(query: Query, analysis: str, label: str | None, kept: list[int]) -> None:
    """Remove the label from the nodes that this analysis gave it to, except those in `kept`."""
    if label is not None and (lost := _labelled_by_us(query, analysis).difference(kept)):
        query(f"{by_id('n', '$ids')} REMOVE n:{quote(label)}", ids=sorted(lost))


def _labelled_by_us(query: Query, analysis: str) -> set[int]:
    """Return the ids of the first group's members, if its run labelled them.

    Both the membership and FOUND_IN are followed, in case the user has deleted one of them.
    """
    [(members,)] = query(
        f"CALL {{ MATCH (member)-[{IN_ANY}]->(first{ANY_GROUP} {{analysis: $analysis, rank: 1}}) "
        "WHERE first:PmgpClique OR EXISTS { (first)<-[:FOUND]-(:PmgpRun {labelled: true}) } "
        f"RETURN member UNION MATCH {ANALYSIS}-[:LATEST]->(run:PmgpRun)<-[:FOUND_IN]-(member) "
        "WHERE coalesce(run.labelled, true) RETURN member } RETURN collect(id(member))",
        analysis=analysis,
    )
    return set(members)


def nodes_with_label(query: Query, label: str, most: int = 2**31) -> list[int]:
    """Return the ids of up to `most` nodes that have a label.

    This is a statement of its own, because Neo4j plans it anew for each label.
    """
    [(ids,)] = query(
        f"MATCH (n:{quote(label)}) WITH n LIMIT $most RETURN collect(id(n))", most=most
    )
    return list(ids)
