"""Advice for a user whose question does not fit the database."""

from neo4j_plugin.bolt.cypher import any_of, is_users
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.export.projection import node_filter
from neo4j_plugin.export.validation import Checked
from neo4j_plugin.export.vocabulary import LABEL, TYPE
from neo4j_plugin.options import Projection
from pmgp_core.result import Result
from pmgp_core.runtime.consoles import quoted
from pmgp_core.runtime.words import list_names
from pmgp_core.runtime.words.callers import say

_SAMPLE = 20_000


def advise(database: Database, checked: Checked, result: Result) -> list[str]:
    """Return hints if the filters left no link, or the graph mixes different kinds of node."""
    projection, names, notes = checked.projection, checked.vocabulary.names, []
    if result.no_links and list(result.no_links.options) in (["where"], ["node_where"], ["filter"]):
        notes.append("A date or a number never equals a text.")
    if projection.cypher or projection.via:
        return notes + _nodes_as_things(database, projection)
    is_mixed = len(names[LABEL]) > 1 or len(names[TYPE]) > 1
    if is_mixed and not (projection.labels or projection.types):
        notes.append(
            say(
                "This graph mixes all labels ({}) and all relationship types ({}). Choose with "
                "--label, and --type or --via.",
                list_names(names[LABEL]),
                list_names(names[TYPE]),
            )
        )
    if result.size <= 2 and result.proven_optimal and not result.containing:
        notes += _two_kinds(database, checked)
    return notes


def _nodes_as_things(database: Database, projection: Projection) -> list[str]:
    """Warn if, in a sample, a relationship of --via has nodes of the projection at both ends."""
    ends = " AND ".join(node_filter(projection, end) for end in ("pmgp_a", "pmgp_b"))
    if not projection.via or not database.read(
        f"MATCH (pmgp_a)-[{any_of(projection.via)}]->(pmgp_b) WITH pmgp_a, pmgp_b LIMIT {_SAMPLE} "
        f"WITH * WHERE pmgp_a <> pmgp_b AND {ends} RETURN 1 LIMIT 1"
    ):
        return []
    return [
        say(
            "--via finds the graph's nodes at both ends of {}, so a group may be one of things. "
            "If the things are of another kind, give them a label of their own[, as `pmgp load "
            "--target-label` does].",
            " or ".join(projection.via),
        )
    ]


def _two_kinds(database: Database, checked: Checked) -> list[str]:
    """Suggest --via if the commonest relationship in a sample joins two kinds of node."""
    labels, users = checked.projection.labels, checked.vocabulary.names[LABEL]
    kinds = checked.projection.types or checked.vocabulary.names[TYPE]
    chosen = f"AND (a{any_of(labels)} OR b{any_of(labels)}) " if labels else ""
    found = database.read(
        f"MATCH (a)-[r{any_of(kinds)}]->(b) WHERE {is_users('b')} {chosen}"
        f"WITH a, r, b LIMIT {_SAMPLE} RETURN [l IN labels(a) WHERE l IN $users], type(r), "
        "[l IN labels(b) WHERE l IN $users], count(*) AS count ORDER BY count DESC LIMIT 1",
        users=users,
    )
    for starts, kind, ends, _ in found:
        sides = [sorted(set(starts) - set(ends)), sorted(set(ends) - set(starts))]
        if all(sides):
            nodes, things = sorted(sides, key=lambda side: not set(side) & set(labels))
            node = next((name for name in labels if name in nodes), nodes[0])
            asking = say(
                "[pmgp run --label {} --via {}|--label {} and --via {}]",
                quoted(node),
                quoted(kind),
                node,
                kind,
            )
            return [
                f"{kind} joins two kinds of node, {node} and {things[0]}, so it makes no group. To "
                f"link the {node} nodes that share one: {asking}"
            ]
    return []
