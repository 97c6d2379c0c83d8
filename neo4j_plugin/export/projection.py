"""The projection in Cypher: which nodes and links it holds now."""

from collections.abc import Sequence

from neo4j_plugin.bolt.cypher import any_of, as_filter, by_id, is_users
from neo4j_plugin.bolt.database import Query
from neo4j_plugin.options import Projection


def holds(projection: Projection, node: str) -> str:
    labelled = f"{node}{any_of(projection.labels)} AND " if projection.labels else ""
    return as_filter(labelled + is_users(node))


def queried_links(projection: Projection) -> str:
    """Binds `source` and `target` by the user's query."""
    query = (projection.cypher or "").strip().removesuffix(";")
    ends = f"{holds(projection, 'source')} AND {holds(projection, 'target')}"
    return f"CALL {{\n{query}\n}} WITH source, target WHERE {ends}"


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
