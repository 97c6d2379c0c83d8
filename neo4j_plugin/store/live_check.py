"""Checks the groups that are about to be published against the graph as it is now."""

from collections import defaultdict
from dataclasses import replace
from itertools import accumulate

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.errors import GraphChangedError
from neo4j_plugin.export.projection import live_links, live_nodes
from neo4j_plugin.options import Projection
from pmgp_core.findings.surroundings import members_of
from pmgp_core.result import Result
from pmgp_core.solver.staged import Rows, communities_of

_MOST_CHECKED_MEMBERS = 100_000  # of communities; beyond that the check would be a second export


def check_live(query: Query, projection: Projection, result: Result) -> None:
    """Raise `GraphChangedError` unless every member and every group still holds."""
    members = members_of(result)
    stands = len(live_nodes(query, projection, members)) == len(members)
    if result.communities:
        stands = stands and _are_chained(query, projection, result)
    else:
        stands = stands and _are_linked(live_links(query, projection, members), result)
    if not stands:
        kind = "clique" if result.find == "clique" else "group"
        raise GraphChangedError(f"The {kind} lost a member or a link while it was being found.")


def _are_linked(links: Rows, result: Result) -> bool:
    """Tell whether the pairs that each group lacks are exactly the result's missing links."""
    known, missed = defaultdict[object, set[object]](set), defaultdict[object, set[object]](set)
    for others, pairs in (
        (known, zip(links.sources.tolist(), links.targets.tolist(), strict=True)),
        (missed, result.missing_links),
    ):
        for one, other in pairs:
            others[one].add(other)
            others[other].add(one)
    groups = map(set, result.cliques)
    return all(group - known[m] - {m} == missed[m] for group in groups for m in group)


def _are_chained(query: Query, projection: Projection, result: Result) -> bool:
    """Tell whether each community still lies within one community of the live graph.

    Only the smallest communities are checked, up to `_MOST_CHECKED_MEMBERS` members in all.
    """
    smallest_first = result.communities[::-1]
    count = sum(total <= _MOST_CHECKED_MEMBERS for total in accumulate(map(len, smallest_first)))
    checked = smallest_first[:count]
    members = members_of(replace(result, communities=checked))
    holders = defaultdict[object, set[int]](set)
    live = communities_of(live_links(query, projection, members), result.min_size or 0)
    for number, community in enumerate(live):
        for member in community:
            holders[member].add(number)
    return all(set.intersection(*map(holders.__getitem__, community)) for community in checked)
