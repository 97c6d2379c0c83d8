"""What is checked of a projection before any work starts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import neo4j

from neo4j_plugin.bolt.cypher import OUR_LABELS, OUR_TYPES, any_of, is_users, quote
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import QueryError
from neo4j_plugin.export.concealment import Concealer
from neo4j_plugin.export.projection import holds
from neo4j_plugin.export.user_query import UserQuery
from neo4j_plugin.export.vocabulary import LABEL, PROPERTY, TYPE, Vocabulary
from neo4j_plugin.options import CYPHER_FIELDS, DEFAULT_KEY, Projection, flag_of
from pmgp_core.errors import InputError
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words import list_names

_INTEGER = re.compile(r"-?[1-9]\d{0,17}|0")
_AS_A_QUERY = {
    "cypher": "{}",
    "where": "MATCH ()-[r]->() WHERE ({}\n) RETURN 1",
    "node_where": "MATCH (n) WHERE ({}\n) RETURN 1",
}
_UNKNOWN = {"01N50": LABEL, "01N51": TYPE, "01N52": PROPERTY}  # by the warning's GQL status
_NAME_IN_A_WARNING = re.compile(r"(?:name|type) is: (.*)\)\.?$|`(.*?)` does not exist")
_LIKE_A_TYPO = 0.72


@dataclass(frozen=True)
class Checked:
    projection: Projection  # its Cypher rewritten, so that it sees nothing of ours
    vocabulary: Vocabulary
    doubts: list[str]  # names that the database lacks: errors, if nothing is found


def check_projection(database: Database, projection: Projection, label: str | None) -> Checked:
    """`label` is the one that this run will write."""
    vocabulary = Vocabulary.of(database)
    for name in set(projection.labels) & set(vocabulary.result_labels):
        raise InputError(f"--label: {name} marks a result of pmgp. Choose a label of your data.")
    for kind, names in ((LABEL, projection.labels), (TYPE, (*projection.types, *projection.via))):
        for name in sorted(set(names) - set(vocabulary.names[kind])):
            raise InputError(vocabulary.lacks(kind, name))
    _check_key(database, projection, vocabulary)
    results = vocabulary.result_labels + ([label] if label else [])
    concealer, doubts = (
        Concealer(vocabulary.names[TYPE], vocabulary.our_types, results),
        list[str](),
    )
    for field in CYPHER_FIELDS:
        if text := getattr(projection, field):
            try:
                hidden = concealer.hide_ours(text)
                summary = _check_cypher(database, field, text, hidden)
                doubts += (f"{flag_of(field)}: {doubt}" for doubt in _doubts(summary, vocabulary))
            except (InputError, QueryError) as error:
                raise InputError(f"{flag_of(field)}: {error}") from error
            projection = replace(projection, **{field: hidden})  # type: ignore[arg-type]
    for doubt in doubts:
        log.warning("%s", doubt)
    return Checked(projection, vocabulary, doubts)


def find_named(database: Database, projection: Projection, values: Sequence[str]) -> list[int]:
    """The one node of the projection that has each value, as text or as a number."""
    found = []
    for value in values:
        key = f"pmgp_a.{quote(projection.key)}"
        matches = database.read(
            f"MATCH (pmgp_a{any_of(projection.labels)}) WHERE {key} IN $forms "
            f"AND {holds(projection, 'pmgp_a')} RETURN id(pmgp_a), elementId(pmgp_a) LIMIT 6",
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


def _check_key(database: Database, projection: Projection, vocabulary: Vocabulary) -> None:
    key, nodes = projection.key, f"MATCH (n{any_of(projection.labels)}) WHERE {is_users('n')}"
    if key == DEFAULT_KEY or database.read(
        f"{nodes} AND n[$key] IS NOT NULL RETURN 1 LIMIT 1", key=key
    ):
        return
    sample = database.read(f"{nodes} WITH n LIMIT 1000 UNWIND keys(n) AS key RETURN DISTINCT key")
    nearest = replace(vocabulary, names={PROPERTY: [key for (key,) in sample]}).nearest(
        PROPERTY, key
    )
    hint = f"Did you mean {nearest!r}?" if nearest else "Leave --key out."
    raise InputError(f"--key: no node of the projection has the property {key!r}. {hint}")


def _check_cypher(database: Database, field: str, text: str, hidden: str) -> neo4j.ResultSummary:
    """The server's word on the user's own text, after which the rewritten one must pass too."""
    columns, summary = database.explain(_AS_A_QUERY[field].format(text))
    if summary.query_type != "r":
        raise InputError("the server says that this query writes. It must be read-only.")
    if field == "cypher" and not {"source", "target"} <= set(columns):
        raise InputError(
            f"the query returns {', '.join(columns) or 'nothing'}. It must end like "
            "`RETURN a AS source, b AS target`."
        )
    try:
        database.explain(_AS_A_QUERY[field].format(hidden))
    except QueryError as error:
        raise InputError(
            "it could reach the nodes that pmgp writes, and they cannot be hidden from it. Name "
            "each pattern's relationship types, and write a pattern in a condition as EXISTS { }."
        ) from error
    try:
        if field == "cypher":
            query = UserQuery.of(hidden)
            database.explain(f"{query.version}{query.call()} RETURN labels(source), labels(target)")
    except QueryError as error:
        raise InputError(f"the query must return two nodes. {error}") from error
    return summary


def _doubts(summary: neo4j.ResultSummary, vocabulary: Vocabulary) -> Iterator[str]:
    """`NOT n:Banned` is right while nobody is banned, so only a near miss is refused at once."""
    for status in summary.gql_status_objects:
        found = _NAME_IN_A_WARNING.search(status.status_description)
        # Before 5.23 a warning has no status of its own.
        said = (
            kind for kind in _UNKNOWN.values() if f"missing {kind}" in status.status_description
        )
        kind = _UNKNOWN.get(status.gql_status) or next(said, None)
        name = found and (found[1] or found[2])
        if kind and name and name not in (*OUR_LABELS, *OUR_TYPES, *vocabulary.names[kind]):
            if vocabulary.nearest(kind, name, _LIKE_A_TYPO):
                raise InputError(vocabulary.lacks(kind, name))
            yield vocabulary.lacks(kind, name)
