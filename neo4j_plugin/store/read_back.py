"""Reads an analysis back from the database, with the digest that tells if it is intact."""

import hashlib
import json
import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.store.older_releases import published_names, upgrade_groups, upgrade_run
from neo4j_plugin.store.properties.groups import STORED_GROUP, as_group
from neo4j_plugin.store.result_label import nodes_with_label
from neo4j_plugin.store.schema import ANALYSIS, ANY_GROUP, IN_ANY
from neo4j_plugin.store.stored_rows import RowCounts
from pmgp_core.errors import PmgpError
from pmgp_core.problems.terms import Group

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Stored:
    """An analysis as the database holds it. The defaults stand for one that does not exist."""

    label: str | None = None
    has_token: bool = False  # a fencing token is set: a run is writing, or died while it was
    run: dict[str, Any] = field(default_factory=dict)  # the latest run's properties, upgraded
    groups: list[Group] = field(default_factory=list)  # with the members that still exist
    published: list[dict[int, str]] = field(default_factory=list)  # their names, by their ids then
    outsiders: list[str] | None = None  # the names of those in the run's surroundings
    made_by_operator: bool = False  # the analysis exists, and no request made it

    @property
    def members(self) -> list[int]:
        """Return the ids of the first group's members that still exist."""
        return self.groups[0].members if self.groups else []

    @property
    def published_names(self) -> dict[int, str]:
        """Return the names that the first group's members had, by the ids that they had."""
        return self.published[0] if self.published else {}

    @property
    def label_in_use(self) -> str | None:
        """Return the analysis's label, if the latest run put it on its members."""
        return self.label if self.run.get("labelled") else None

    def deleted(self, names: dict[int, str], place: int = 0) -> list[str]:
        """Return the names of one group's members that were deleted since the run.

        `names` holds the members that are left. They are matched by name, because a copy of the
        store changes all ids.
        """
        if place >= len(self.groups):
            return []
        members, published = self.groups[place].members, self.published[place]
        spare, gone = Counter(names[node] for node in members if node in names), []
        for node, name in published.items():
            spare[name] -= 1
            gone += [(node in names, name)] if spare[name] < 0 else []
        # The others were only renamed.
        count = max(0, len(published) - len(members))
        return [name for _, name in sorted(gone, key=lambda entry: entry[0])[:count]]


def read_stored(query: Query, analysis: str) -> Stored:
    """Read an analysis with its latest run and that run's groups."""
    found = query(
        f"MATCH {ANALYSIS} OPTIONAL MATCH (analysis)-[:LATEST]->(run:PmgpRun) "
        f"RETURN properties(analysis), properties(run), [(run)-[:FOUND]->(g{ANY_GROUP}) "
        f"| {STORED_GROUP}]",
        analysis=analysis,
    )
    if not found:
        return Stored()
    properties, run, groups = found[0]
    check_format(properties)
    groups = sorted(groups or [], key=lambda group: group.get("rank") or math.inf)
    first = groups[0] if groups else {}
    return Stored(
        properties.get("label"),
        "claim" in properties,
        upgrade_run(run) if run else {},
        upgrade_groups([as_group(g, is_weighed="weights" in run) for g in groups], run or {}),
        list(map(published_names, groups)),
        first.get("outsiders"),
        not properties.get("requested"),
    )


def check_format(analysis: dict[str, Any]) -> None:
    """Refuse an analysis that a newer release stored in a format that this one cannot read."""
    version = analysis.get("formatVersion")
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise PmgpError(
            f"The analysis {analysis['name']!r} has formatVersion {version}, and this pmgp knows "
            f"only {FORMAT_VERSION}: a newer release wrote it. Upgrade pmgp. Nothing was changed."
        )


def digest_result(query: Query, analysis: str, label: str | None, rows: RowCounts) -> str:
    """Return a digest of the stored groups, label and rows, which changes if they are edited."""
    [(memberships, evidence, things, *others)] = query(
        f"RETURN COLLECT {{ MATCH (c{ANY_GROUP} {{analysis: $analysis}}) "
        "  WITH c, COUNT { (c)<-[:FOUND]-(:PmgpRun) } AS runs "
        f"  MATCH (n)-[r{IN_ANY}]->(c) RETURN [id(n), c.rank, c.size, runs] + "
        "  [value IN [c.kind, c.value, c.density, r.seat, r.lacks] WHERE value IS NOT NULL] }, "
        f"COLLECT {{ MATCH (c{ANY_GROUP} {{analysis: $analysis}}) WITH c, [value IN [c.things, "
        "  c.sharedBy, c.thingCount, toString(c.first), toString(c.last), c.pValue, "
        "  toString(c.period)] "
        "  WHERE value IS NOT NULL] AS known WHERE known <> [] "
        "  RETURN [c.rank, known] }, "
        "COLLECT { MATCH (n)-[:SHARED_IN]->(c:PmgpGroup {analysis: $analysis}) "
        "  RETURN [id(n), c.rank] }, "
        f"COLLECT {{ MATCH {ANALYSIS}-[:LATEST]->()<-[:FOUND_IN]-(n) RETURN id(n) }}, "
        "COLLECT { MATCH (n)-[:IN_SUBGRAPH]->(s:PmgpSubgraph {analysis: $analysis}) "
        "  RETURN [id(n), id(s)] }",
        analysis=analysis,
    )
    memberships += evidence + things  # so that a result with neither keeps its stored digest
    written = memberships, nodes_with_label(query, label) if label else [], *others
    return digest([rows, *(sorted(map(str, items)) for items in written)])


def digest(value: object) -> str:
    """Return a short, stable hash of a value that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
