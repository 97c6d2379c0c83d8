"""Translates a projection into Cypher, and reads what it now holds among given nodes.

All our variables begin with `pmgp_`, which a user's may not. A user's predicate gets its `n` or `r`
from a wrapper of its own, so it can capture nothing else.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from neo4j_plugin.bolt.cypher import OUR_TYPES, any_of, as_filter, by_id, is_users
from neo4j_plugin.bolt.database import Query
from neo4j_plugin.bolt.tokens import Tokens
from neo4j_plugin.export.filters import filter_condition
from neo4j_plugin.export.times import time_texts, times_of
from neo4j_plugin.export.user_query import UserQuery
from neo4j_plugin.options import Projection
from pmgp_core.runtime.arrays import Array
from pmgp_core.solver.staged import Rows

_NUMBER = "CASE WHEN ({0}[$weight] >= 0) IS NULL THEN 0.0 / 0.0 ELSE toFloat({0}[$weight]) END"
WEIGHT = _NUMBER.format("pmgp_r")
NO_LIST = "collect(null)"  # `[]` would group the rows, and so give no answer for none
_LINKS_AT_ONCE = 250_000
_MOST_LOOKED_AT = 30_000  # relationships that are read to draw a group


def node_filter(projection: Projection, node: str) -> str:
    """Return a condition that is true if the variable `node` belongs to the projection."""
    conditions = [f"{node}{any_of(projection.labels)}"] if projection.labels else []
    conditions.append(is_users(node))
    if projection.node_where:
        conditions.append(f"all(n IN [{node}] WHERE ({projection.node_where}))")
    if projection.via and not projection.labels:
        outgoing = f"({node})-[pmgp_out{any_of(projection.via)}]->()"
        conditions.append(f"EXISTS {{ {outgoing} WHERE {link_filter(projection, 'pmgp_out')} }}")
    return as_filter(" AND ".join(conditions))


def link_filter(projection: Projection, link: str = "pmgp_r") -> str:
    """Return a condition on a relationship: its type and the filters, but not its weight."""
    kinds = projection.via or projection.types
    conditions = [f"{link}{any_of(kinds)}"] if kinds else []
    if set(projection.via) & set(OUR_TYPES):
        conditions.append(f"all(pmgp_end IN [endNode({link})] WHERE {is_users('pmgp_end')})")
    conditions += (filter_condition(each, link) for each in projection.row_filters)
    if projection.where:
        conditions.append(f"all(r IN [{link}] WHERE ({projection.where}))")
    return as_filter(" AND ".join(conditions)) if conditions else "true"


def queried_links(query: UserQuery, sources: str | None = None) -> str:
    """Return Cypher that binds `pmgp_a` and `pmgp_b` to each pair from the user's query.

    Whatever the query does, no pair with a node of ours passes. The Cypher ends in a WHERE, so that
    the caller can add conditions with AND.
    """
    is_link = as_filter(f"{is_users('pmgp_a')} AND {is_users('pmgp_b')}")
    ends = "WITH source AS pmgp_a, target AS pmgp_b"
    return f"{query.version}{query.call(sources)} {ends} WHERE {is_link}"


def weight_values(projection: Projection) -> dict[str, object]:
    """Return the query parameters `$weight` and `$least`."""
    return {"weight": projection.weight, "least": projection.min_weight}


def live_nodes(query: Query, projection: Projection, ids: Sequence[int]) -> list[int]:
    """Return those of these nodes that are still in the projection."""
    [(nodes,)] = query(f"{_present(projection)} RETURN collect(id(pmgp_a))", ids=list(ids))
    return list(nodes)


def node_weights(query: Query, name: str, ids: Sequence[int]) -> tuple[Array, Array]:
    """Return those of these nodes that exist, and the number that each has as that property."""
    [(found, weights)] = query(
        f"{by_id('n', '$ids')} RETURN collect(id(n)), collect({_NUMBER.format('n')})",
        ids=list(ids),
        weight=name,
    )
    return np.array(found, np.int64), np.array(weights, np.float64)


def live_rows(
    query: Query, projection: Projection, ids: Array, expected: int, *, keeps_weights: bool
) -> Rows:
    """Return the rows that now join these nodes to each other or, with --via, to their things.

    They are read in batches, by how many are `expected`, since Python's lists take far more memory
    than arrays do.
    """
    if projection.cypher:
        # Without its hints: the parallel runtime refuses a transaction that writes.
        rows = queried_links(UserQuery.of(projection.cypher), "$ids")
        rows += " AND id(pmgp_a) IN $ids AND id(pmgp_b) IN $members"
    else:
        rows = _relationships(projection)
    keeps_weights |= projection.needs_weights
    weights = f"collect({WEIGHT})" if keeps_weights else NO_LIST
    lists = (
        f"collect(id(pmgp_a)), collect(id(pmgp_b)), {weights} AS weights, {time_texts(projection)}"
    )

    def read(cypher: str, batch: Sequence[int]) -> Rows:
        values = {"ids": list(batch), "members": ids.tolist(), **weight_values(projection)}
        [(*ends, strengths, texts)] = query(f"{cypher} RETURN {lists}", **values)
        sources, targets = (np.array(end, np.int64) for end in ends)
        times = times_of(projection, texts, np.ones(len(sources), np.bool_))
        return Rows(sources, targets, np.array(strengths) if keeps_weights else None, times)

    batches = np.array_split(ids, 1 if projection.via else expected // _LINKS_AT_ONCE + 1)
    found = Rows.followed_by(*(read(rows, batch.tolist()) for batch in batches))
    if not (too_wide := _too_widely_shared(query, projection, found.targets)):
        return found
    found = found.only(~np.isin(found.targets, too_wide))
    if not projection.by:
        return found
    # The limit holds for each period by itself, so everyone's rows are needed to apply it.
    sharing = (
        f"{by_id('pmgp_b', '$ids')} WITH pmgp_b {_sharing(projection)}{_threshold(projection)}"
    )
    return found.followed_by(read(sharing, too_wide))


def tying_relationships(
    query: Query, projection: Projection, ids: Sequence[int], things: Sequence[int]
) -> list[str]:
    """Return the element ids of the relationships that make these nodes a group.

    If the group has `things` of its own, only the relationships to those count.

    Those to the most shared things come first. What a user's query walked along is not known, so
    for a query these are the relationships of the types that it names: those among the nodes if
    they join every pair, and else those to shared neighbours too.
    """
    if projection.cypher:
        tokens = Tokens(projection.cypher)
        names = [tokens[index].name for index in range(len(tokens))]
        rows = (
            f"{by_id('pmgp_a', '$ids')} WITH pmgp_a MATCH (pmgp_a)-[pmgp_r]-(pmgp_b) "
            f"WHERE type(pmgp_r) IN $names AND {is_users('pmgp_b')}"
        )
    else:
        rows, names = _relationships(projection), []
        rows += " AND id(pmgp_b) IN $things" if things else ""
    [(found,)] = query(
        f"{rows} AND pmgp_a <> pmgp_b WITH pmgp_a, pmgp_r, pmgp_b LIMIT {_MOST_LOOKED_AT} "
        "RETURN collect([id(pmgp_a), id(pmgp_b), elementId(pmgp_r)])",
        ids=list(ids),
        members=list(ids),
        things=list(things),
        names=list(filter(None, names)),
        **weight_values(projection),
    )
    members, sharers = set(ids), defaultdict[int, set[int]](set)
    for member, other, _ in found:
        sharers[other].add(member)
    if projection.via:
        shared = {other for other, sharing in sharers.items() if len(sharing) > 1}
        ends = np.array([other for _, other, _ in found], np.int64)
        kept = shared.difference(_too_widely_shared(query, projection, ends))
    elif all(len(sharers[member]) == len(members) - 1 for member in members):
        kept = members
    else:
        kept = members | {other for other, sharing in sharers.items() if len(sharing) > 1}
    found.sort(key=lambda row: (-len(sharers[row[1]]), row[1], row[2]))
    return list(dict.fromkeys(link for _, other, link in found if other in kept))


def _relationships(projection: Projection) -> str:
    """Return Cypher that binds `pmgp_r`, from `pmgp_a` in `$ids` to `$members` or a thing."""
    kinds, head = any_of(projection.via or projection.types), "" if projection.via else ">"
    step = f"(pmgp_a)-[pmgp_r{kinds}]-{head}(pmgp_b)"
    rows = f"{_present(projection)} WITH pmgp_a MATCH {step} WHERE {link_filter(projection)}"
    rows += "" if projection.via else " AND id(pmgp_b) IN $members"
    return rows + _threshold(projection)


def _threshold(projection: Projection) -> str:
    """Return a further condition on `pmgp_r`, if a weak relationship can be dropped on sight."""
    has_threshold = projection.weight and not projection.needs_weights
    return " AND pmgp_r[$weight] >= $least" if has_threshold else ""


def _sharing(projection: Projection) -> str:
    """Return Cypher that binds `pmgp_a` and `pmgp_r` to each action on the thing `pmgp_b`."""
    return (
        f"MATCH (pmgp_a)-[pmgp_r{any_of(projection.via)}]-(pmgp_b) WHERE pmgp_a <> pmgp_b "
        f"AND {link_filter(projection)} AND {node_filter(projection, 'pmgp_a')}"
    )


def _present(projection: Projection) -> str:
    """Return Cypher that binds `pmgp_a` to each node of `$ids` that is in the projection."""
    return f"{by_id('pmgp_a', '$ids')} AND {node_filter(projection, 'pmgp_a')}"


def _too_widely_shared(query: Query, projection: Projection, things: Array) -> list[int]:
    """Return those of these things that more than --via-limit nodes share."""
    if not projection.via_limit:
        return []
    sharers = "WITH DISTINCT pmgp_a"
    if projection.weight:
        sharers = (
            f"WITH pmgp_a, {WEIGHT} AS weight WHERE NOT isNaN(weight) "
            f"WITH pmgp_a, {projection.combine}(weight) AS weight WHERE weight >= $least"
        )
    [(found,)] = query(
        f"{by_id('pmgp_b', '$things')} AND COUNT {{ {_sharing(projection)} {sharers} "
        "RETURN pmgp_a LIMIT $limit + 1 } > $limit RETURN collect(id(pmgp_b))",
        things=np.unique(things).tolist(),
        limit=int(projection.via_limit),
        **weight_values(projection),
    )
    return list(found)
