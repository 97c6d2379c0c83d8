"""Finds out which part of a projection left it without a link."""

from collections.abc import Iterator
from dataclasses import replace

from neo4j_plugin.bolt.cypher import any_of
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import LimitError, QueryError
from neo4j_plugin.export.projection import link_filter, node_filter
from neo4j_plugin.options import Projection
from pmgp_core.findings.no_links import NO_NODES, NoLinks, among_pairs, too_weak
from pmgp_core.result import Result, has_links
from pmgp_core.solver.staged import StagedEdges


def with_cause(
    result: Result, database: Database, asked: Projection, checked: Projection, edges: StagedEdges
) -> Result:
    """Add to a result that has no links why that is. `checked` has the Cypher that was run."""
    if has_links(result):
        return result
    cause = None if edges.links else _before_the_export(database, asked, checked, edges.nodes)
    filters = [name for name in ("where", "node_where") if getattr(asked, name)]
    return replace(result, no_links=cause or among_pairs(asked, result.via, filters))


def _before_the_export(
    database: Database, asked: Projection, checked: Projection, nodes: int
) -> NoLinks | None:
    """Blame the first condition under which no relationship is left, if the server can tell."""
    if asked.cypher:
        among = [name for name in ("labels", "node_where") if getattr(asked, name)]
        cause = f"the query returns no pair{' of the chosen nodes' if among else ''}"
        return NoLinks(cause, ["cypher", *among])
    if not (nodes or asked.labels or asked.node_where or asked.via):
        return NO_NODES
    *earlier, (_, last) = _narrowing(asked, checked)  # the export has tried the last
    try:
        return next((cause for some, cause in earlier if not _has_any(database, some)), last)
    except (LimitError, QueryError):
        return None


def _narrowing(asked: Projection, checked: Projection) -> Iterator[tuple[Projection, NoLinks]]:
    """Add the conditions one by one. Yield each step, with the cause if it is the first to fail."""
    kinds = " or ".join(asked.via or asked.types)
    link, node = f"{kinds} relationship".strip(), f"{' or '.join(asked.labels)} node".strip()
    unjoined = f"no {node} has any {link}" if asked.via else f"no {link} joins two {node}s"
    chosen = [name for name in ("labels", "types", "via") if getattr(asked, name)]
    some = replace(checked, node_where=None, filter=(), where=None)
    yield some, NoLinks(unjoined, chosen)
    if asked.node_where:
        some = replace(some, node_where=checked.node_where)
        yield some, NoLinks(f"{unjoined} where {asked.node_where}", ["node_where"])
    link += f" {'of' if asked.via else 'between'} the chosen nodes" * _chooses_nodes(asked)
    for condition in asked.filter:
        some = replace(some, filter=(*some.filter, condition))
        yield some, NoLinks(f"no {link} has {' and '.join(some.filter)}", ["filter"])
    if asked.where:
        meeting = " and ".join([*asked.filter, asked.where])
        yield checked, NoLinks(f"no {link} has {meeting}", ["where"])
    if asked.weight and not asked.needs_weights:
        yield checked, too_weak(asked, link, is_filtered=bool(asked.filter or asked.where))


def _chooses_nodes(projection: Projection) -> bool:
    return bool(projection.labels or projection.node_where)


def _has_any(database: Database, projection: Projection) -> bool:
    """Tell whether the projection has a relationship between two nodes, whatever its weight."""
    ends = ["pmgp_a"] if projection.via else ["pmgp_a", "pmgp_b"]
    conditions = [*(node_filter(projection, end) for end in ends), link_filter(projection)]
    step = f"-[pmgp_r{any_of(projection.via or projection.types)}]-{'' if projection.via else '>'}"
    return bool(
        database.read(
            f"MATCH (pmgp_a){step}(pmgp_b) WHERE pmgp_a <> pmgp_b AND {' AND '.join(conditions)} "
            "RETURN 1 LIMIT 1"
        )
    )
