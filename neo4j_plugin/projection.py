"""The projection in Cypher, and what is checked of it before any work starts."""

import difflib
import re
from collections.abc import Sequence

from neo4j_plugin.cypher import OUR_LABELS, any_of, as_filter, by_id, is_users, quote
from neo4j_plugin.database import Database, Query
from neo4j_plugin.errors import UnavailableError
from neo4j_plugin.options import Projection
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.summary import list_names

_INTEGER = re.compile(r"-?[1-9]\d{0,17}|0")


def holds(projection: Projection, node: str) -> str:
    labelled = f"{node}{any_of(projection.labels)} AND " if projection.labels else ""
    return as_filter(labelled + is_users(node))


def queried_links(projection: Projection) -> str:
    """Binds `source` and `target` by the user's query."""
    query = (projection.cypher or "").strip().removesuffix(";")
    ends = f"{holds(projection, 'source')} AND {holds(projection, 'target')}"
    return f"CALL {{\n{query}\n}} WITH source, target WHERE {ends}"


def check_projection(database: Database, projection: Projection) -> None:
    [(labels, types, results)] = database.read(
        "CALL { CALL db.labels() YIELD label RETURN collect(label) AS labels } "
        "CALL { CALL db.relationshipTypes() YIELD relationshipType AS t "
        "  RETURN collect(t) AS types } "
        "RETURN labels, types, COLLECT { MATCH (a:PmgpAnalysis) RETURN a.label }"
    )
    for label in set(projection.labels) & set(results):
        raise InputError(f"--label: {label} marks a result of pmgp. Choose a label of your data.")
    _check_known("label", projection.labels, set(labels) - {*OUR_LABELS, *results})
    _check_known("relationship type", projection.types, set(types))
    if projection.cypher:
        _check_query(database, projection)


def find_named(database: Database, projection: Projection, values: Sequence[str]) -> list[int]:
    """The one node of the projection that has each value, as text or as a number."""
    found = []
    for value in values:
        key = f"n.{quote(projection.key)}"
        matches = database.read(
            f"MATCH (n{any_of(projection.labels)}) WHERE {key} IN $forms AND {is_users('n')} "
            "RETURN id(n), elementId(n) LIMIT 6",
            forms=[value, int(value)] if _INTEGER.fullmatch(value) else [value],
        )
        if not matches:
            raise InputError(
                f"--containing: no node of the projection has {projection.key} {value!r}. Check "
                "the value, or name another property with --key."
            )
        if len(matches) > 1:
            raise InputError(
                f"--containing: several nodes have {projection.key} {value!r}, such as "
                f"{list_names(match[1] for match in matches)}. Give --key a property that is "
                "unique, or narrow the graph with --label."
            )
        found.append(matches[0][0])
    return found


def identify(
    query: Query, projection: Projection, ids: Sequence[int]
) -> dict[int, tuple[str, str]]:
    """The element id and the name of each node that still exists."""
    [(nodes,)] = query(
        f"{by_id('n', '$ids')} RETURN collect([id(n), elementId(n), "
        "coalesce(toStringOrNull(n[$key]), toStringOrNull(n.title), elementId(n))])",
        ids=list(ids),
        key=projection.key,
    )
    return {node: (element_id, name) for node, element_id, name in nodes}


def live_links(query: Query, projection: Projection, ids: Sequence[int]) -> set[tuple[int, int]]:
    """The directed links among these nodes now; and (n, n) for each that is still projected."""
    present = f"{by_id('source', '$ids')} AND {holds(projection, 'source')}"
    if projection.cypher:
        links = f"{queried_links(projection)} AND id(source) IN $ids AND id(target) IN $ids"
    else:
        strong = " AND r[$weight] >= $least" if projection.weight else ""
        expand = f"(source)-[r{any_of(projection.types)}]->(target)"
        links = f"{present} WITH source MATCH {expand} WHERE id(target) IN $ids{strong}"
    values = {"ids": list(ids), "weight": projection.weight, "least": projection.min_weight}
    [(pairs,)] = query(f"{links} RETURN collect(DISTINCT [id(source), id(target)])", **values)
    [(nodes,)] = query(f"{present} RETURN collect(id(source))", **values)
    return {(one, other) for one, other in pairs if one != other} | {(node, node) for node in nodes}


def _check_known(kind: str, wanted: Sequence[str], known: set[str]) -> None:
    for name in wanted:
        if name not in known:
            folded = {other.casefold(): other for other in sorted(known)}
            nearest = difflib.get_close_matches(name.casefold(), folded, 1, 0)
            hint = f"Did you mean {folded[nearest[0]]!r}?" if nearest else "It has none at all."
            raise InputError(f"The database has no {kind} {name!r}. {hint}")


def _check_query(database: Database, projection: Projection) -> None:
    try:
        with database.transaction(writes=False) as transaction:
            plan = transaction.run(f"EXPLAIN {projection.cypher}")
            columns, kind = plan.keys(), plan.consume().query_type
    except UnavailableError:
        raise
    except PmgpError as error:
        raise InputError(f"--cypher: {error}") from error
    if kind != "r":
        raise InputError("--cypher: the server says that this query writes. It must be read-only.")
    if not {"source", "target"} <= set(columns):
        raise InputError(
            f"--cypher: the query returns {', '.join(columns) or 'nothing'}. It must end like "
            "`RETURN a AS source, b AS target`."
        )
