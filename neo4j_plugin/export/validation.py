"""What is checked of a projection before any work starts."""

import difflib
import re
from collections.abc import Sequence

from neo4j_plugin.bolt.cypher import OUR_LABELS, any_of, is_users, quote
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import UnavailableError
from neo4j_plugin.options import Projection
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.words import list_names

_INTEGER = re.compile(r"-?[1-9]\d{0,17}|0")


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
