"""Checks the groups that are about to be published against the graph as it is now."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.errors import GraphChangedError
from neo4j_plugin.export.projection import live_nodes, live_rows, node_weights
from neo4j_plugin.options import Projection, Request
from pmgp_core.graph.repeats import NO_TIME
from pmgp_core.graph.times import as_datetime, period_starts
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Group
from pmgp_core.result import Result, kept_groups, members_of
from pmgp_core.runtime.arrays import Array
from pmgp_core.solver.staged import Rows, graph_of


def check_live(query: Query, request: Request, result: Result) -> None:
    """Raise `GraphChangedError` unless every member and every group still holds."""
    members = members_of(result)
    are_there = len(live_nodes(query, request.projection, members)) == len(members)
    if not (are_there and _still_hold(query, request, result)):
        noun = problem_of(result).noun.lower()
        or_value = ", or changed its weight," if result.weights else ""
        raise GraphChangedError(
            f"The {noun} lost a member or a link{or_value} while it was being found."
        )


def _still_hold(query: Query, request: Request, result: Result) -> bool:
    """Ask the problem about its groups, from the smallest up, as far as it wants them checked."""
    problem, smallest_first = problem_of(result), sorted(kept_groups(result), key=lambda g: g.size)
    totals = accumulate(group.size for group in smallest_first)
    checked = smallest_first[: sum(total <= problem.most_checked_members for total in totals)]
    if not checked:
        return True
    expected = sum(math.comb(group.size, 2) for group in checked)
    expected = expected if result.periods else min(result.edges, expected)
    projection, ids = request.projection, _ids_of(checked)
    is_added = request.search.adds_up_weight(projection)
    rows = live_rows(query, projection, ids, expected, keeps_weights=is_added)
    weights = None
    if name := request.search.graph_kind.node_weight:
        found, values = node_weights(query, name, ids.tolist())
        weights = NodeWeights(found, np.where(np.isnan(values), 0.0, values))
    return all(_hold(request, *some, weights) for some in _by_period(projection, rows, checked))


def _hold(request: Request, rows: Rows, groups: list[Group], weights: NodeWeights | None) -> bool:
    ids = _ids_of(groups)
    places = {member: place for place, member in enumerate(ids.tolist())}
    graph = graph_of(ids, rows, request.projection, request.search)
    graph = graph._replace(node_weights=weights and weights.by_place(ids))
    renumbered = [group.renamed(places.__getitem__) for group in groups]
    return problem_of(request.search).still_holds(graph, renumbered, request.search)


def _by_period(
    projection: Projection, rows: Rows, groups: list[Group]
) -> Iterator[tuple[Rows, list[Group]]]:
    """Yield each period's groups with the rows that bear on them. Without --by, that is all."""
    if not projection.by or rows.times is None:
        yield rows, groups
        return
    timed = np.flatnonzero(rows.times != NO_TIME)
    starts = period_starts(rows.times[timed], projection.by)
    known, counts = np.unique(starts, return_counts=True)
    places = dict(
        zip(
            map(as_datetime, known),
            np.split(timed[starts.argsort()], counts.cumsum()),
            strict=False,
        )
    )
    theirs = defaultdict[Any, list[Group]](list)
    for group in groups:
        theirs[group.period].append(group)
    for period, some in theirs.items():
        own, ids = rows.only(places.get(period, timed[:0])), _ids_of(some)
        is_among = np.isin(own.sources, ids) & np.isin(own.targets, ids)
        yield own if projection.via else own.only(is_among), some


def _ids_of(groups: list[Group]) -> Array:
    return np.array(sorted({member for group in groups for member in group.members}), np.int64)
