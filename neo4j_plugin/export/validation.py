"""Checks a projection against the database before any work starts."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from neo4j import ResultSummary

from neo4j_plugin.bolt.cypher import OUR_LABELS, OUR_TYPES, any_of, is_users, quote
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import QueryError
from neo4j_plugin.export.filters import compared
from neo4j_plugin.export.keywords import quote_names
from neo4j_plugin.export.projection import link_filter, node_filter
from neo4j_plugin.export.query.refusals import check_plan, check_text
from neo4j_plugin.export.query.rewriting import QueryRewriter
from neo4j_plugin.export.times import settle_times
from neo4j_plugin.export.user_query import UserQuery
from neo4j_plugin.export.vocabulary import LABEL, PROPERTY, TYPE, Vocabulary
from neo4j_plugin.options import CYPHER_FIELDS, DEFAULT_KEY, Projection, flag_of
from pmgp_core.errors import InputError, require
from pmgp_core.graph.row_filter import MISSING
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words import list_names
from pmgp_core.runtime.words.callers import say
from pmgp_core.runtime.words.near_names import did_you_mean

_INTEGER = re.compile(r"-?[1-9]\d{0,17}|0")
# The type and the label serve only to keep these two patterns from alarming `check_plan`.
_AS_A_QUERY = {
    "cypher": "{}",
    "where": "MATCH ()-[r:LATEST]->() WHERE ({}\n) RETURN 1",
    "node_where": "MATCH (n:PmgpRun) WHERE ({}\n) RETURN 1",
}
_UNKNOWN = {"01N50": LABEL, "01N51": TYPE, "01N52": PROPERTY}  # by the warning's GQL status
_NAME_IN_A_WARNING = re.compile(r"(?:name|type) is: (.*)\)\.?$|`(.*?)` does not exist")
_SAMPLE = 20_000  # relationships


@dataclass(frozen=True)
class Checked:
    """A projection that has passed the checks, with what they learnt of the database."""

    projection: Projection  # its Cypher rewritten, so that it sees nothing of ours
    vocabulary: Vocabulary
    doubts: list[str]  # warnings of unknown names, which become errors if no link is found


def check_projection(database: Database, projection: Projection, label: str | None) -> Checked:
    """Check a projection's names and Cypher, and rewrite the Cypher to hide pmgp's data.

    `label` is the result label that this run will write, which is hidden too.
    """
    vocabulary = Vocabulary.of(database)
    for name in set(projection.labels) & set(vocabulary.result_labels):
        raise InputError(
            say("--label: {} marks a result of pmgp. Choose a label of your data.", name)
        )
    for kind, names in ((LABEL, projection.labels), (TYPE, (*projection.types, *projection.via))):
        for name in sorted(set(names) - set(vocabulary.names[kind])):
            raise InputError(vocabulary.not_found(kind, name))
    _check_key(database, projection)
    _check_filters(database, projection, vocabulary)
    if projection.time and projection.time not in vocabulary.names[PROPERTY]:
        raise InputError(say("--time: {}", vocabulary.not_found(PROPERTY, projection.time)))
    results = vocabulary.result_labels + ([label] if label else [])
    rewriter = QueryRewriter(vocabulary.names[TYPE], vocabulary.our_types, results)
    doubts: list[str] = []
    for field in CYPHER_FIELDS:
        if text := getattr(projection, field):
            try:
                rewritten, summary = _rewrite(database, rewriter, field, text)
                doubts += (
                    f"{say(flag_of(field))}: {why}" for why in _not_found(summary, vocabulary)
                )
            except (InputError, QueryError) as error:
                raise InputError(f"{say(flag_of(field))}: {error}") from error
            projection = replace(projection, **{field: rewritten})  # type: ignore[arg-type]
    for warning in doubts:
        log.warning("%s", warning)
    return Checked(settle_times(database, projection, link_filter(projection)), vocabulary, doubts)


def find_named(database: Database, projection: Projection, values: Sequence[str]) -> list[int]:
    """Return for each value the one projected node whose key has it, as text or as a number."""
    found = []
    for value in values:
        spellings = [value, *(unicodedata.normalize(form, value) for form in ("NFC", "NFD"))]
        key = f"pmgp_a.{quote(projection.key)}"
        matches = database.read(
            f"MATCH (pmgp_a{any_of(projection.labels)}) WHERE {key} IN $forms "
            f"AND {node_filter(projection, 'pmgp_a')} RETURN id(pmgp_a), elementId(pmgp_a) LIMIT 6",
            forms=[value, int(value)] if _INTEGER.fullmatch(value) else spellings,
        )
        if not matches:
            raise InputError(
                say(
                    "--containing: no node of the projection has {} {!r}. Check the value, or "
                    "name another property with --key.",
                    projection.key,
                    value,
                )
            )
        if len(matches) > 1:
            raise InputError(
                say(
                    "--containing: several nodes have {} {!r}, such as {}. Give --key a property "
                    "that is unique, or narrow the graph with --label.",
                    projection.key,
                    value,
                    list_names(match[1] for match in matches),
                )
            )
        found.append(matches[0][0])
    return found


def _check_key(database: Database, projection: Projection) -> None:
    """Refuse a --key that no node with the projection's labels has."""
    key, nodes = projection.key, f"MATCH (n{any_of(projection.labels)}) WHERE {is_users('n')}"
    if key == DEFAULT_KEY or database.read(
        f"{nodes} AND n[$key] IS NOT NULL RETURN 1 LIMIT 1", key=key
    ):
        return
    sample = database.read(f"{nodes} WITH n LIMIT 1000 UNWIND keys(n) AS key RETURN DISTINCT key")
    keys = sorted(other for (other,) in sample)
    others = f"They have {list_names(keys)}." if keys else say("Leave --key out.")
    hint = did_you_mean(key, keys) or others
    raise InputError(say("--key: no node of the projection has the property {!r}. {}", key, hint))


def _check_filters(database: Database, projection: Projection, vocabulary: Vocabulary) -> None:
    """Refuse a --filter on an unknown property, or on one whose first values it cannot compare."""
    for condition in projection.row_filters:
        if condition.column not in vocabulary.names[PROPERTY]:
            raise InputError(say("--filter: {}", vocabulary.not_found(PROPERTY, condition.column)))
        for (odd,) in database.read(
            f"MATCH ()-[r{any_of(projection.via or projection.types)}]->() WITH r LIMIT {_SAMPLE} "
            f"WITH r, trim(toStringOrNull(r[$name])) AS text "
            f"WHERE {compared(condition, 'r')} IS NULL AND NOT toLower(text) IN $missing "
            "RETURN text LIMIT 1",
            name=condition.column,
            missing=list(MISSING),
        ):
            raise InputError(
                say("--filter: {} Correct it[, or use --where].", condition.mismatch(odd))
            )


def _rewrite(
    database: Database, rewriter: QueryRewriter, field: str, text: str
) -> tuple[str, ResultSummary]:
    """Rewrite the user's Cypher, and have the server plan it before and after.

    Also returns the server's summary of the user's own text, which holds its warnings.
    """
    as_query, text = _AS_A_QUERY[field].format, check_text(text)
    columns, summary = database.explain(as_query(text))
    require(
        summary.query_type == "r", "the server says that this query writes. It must be read-only."
    )
    require(
        field != "cypher" or {"source", "target"} <= set(columns),
        f"the query returns {', '.join(columns) or 'nothing'}. It must end like "
        "`RETURN a AS source, b AS target`.",
    )
    rewritten = rewriter.rewrite(quote_names(text, lambda t: not _fault_in(database, as_query(t))))
    try:
        plan = database.explain(as_query(rewritten))[1].plan
    except QueryError as error:
        raise InputError(
            "it could reach the nodes that pmgp writes, and they cannot be hidden from it. Name "
            "each pattern's relationship types, and write a pattern in a condition as EXISTS { }."
        ) from error
    check_plan(plan or {}, rewriter.result_labels)
    if field == "where":
        rewritten = rewriter.skip_our_relationships(rewritten)
    if field == "cypher":
        query = UserQuery.of(rewritten)
        called = f"{query.version}{query.call()} RETURN"
        if fault := _fault_in(database, f"{called} labels(source), labels(target)"):
            is_callable = not _fault_in(database, f"{called} 1")
            need = "return two nodes" if is_callable else "be fit to stand inside CALL { }"
            raise InputError(f"the query must {need}. {fault}")
    return rewritten, summary


def _fault_in(database: Database, cypher: str) -> QueryError | None:
    """Return the server's objection to a statement, if it has one."""
    try:
        database.explain(cypher)
    except QueryError as error:
        return error
    return None


def _not_found(summary: ResultSummary, vocabulary: Vocabulary) -> Iterator[str]:
    """Yield a warning for each name in the Cypher that the database does not have.

    Only a likely typing error is refused at once, because `NOT n:Banned` is right while nobody is
    banned.
    """
    for status in summary.gql_status_objects:
        found = _NAME_IN_A_WARNING.search(status.status_description)
        # Before 5.23 a warning has no status of its own.
        said = (
            kind for kind in _UNKNOWN.values() if f"missing {kind}" in status.status_description
        )
        kind = _UNKNOWN.get(status.gql_status) or next(said, None)
        name = found and (found[1] or found[2])
        if kind and name and name not in (*OUR_LABELS, *OUR_TYPES, *vocabulary.names[kind]):
            if did_you_mean(name, vocabulary.names[kind]):
                raise InputError(vocabulary.not_found(kind, name))
            yield vocabulary.not_found(kind, name)
