"""Reads what an analysis has in the database."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from neo4j import Record

from neo4j_plugin.bolt.cypher import as_filter, in_range, quote
from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.bolt.scans import scan
from neo4j_plugin.errors import LimitError
from neo4j_plugin.options import DEFAULT_ANALYSIS, DEFAULT_LABEL, WriteOptions
from pmgp_core.errors import InputError, PmgpError

FORMAT_VERSION = 1

ANALYSIS = "(analysis:PmgpAnalysis {name: $analysis})"
ITS_ANALYSIS = f"coalesce(toStringOrNull(request.analysis), '{DEFAULT_ANALYSIS}')"
ANY_GROUP, IN_ANY = ":PmgpClique|PmgpGroup", ":IN_CLIQUE|IN_GROUP"
IS_OUR_ROW = as_filter("row:PmgpSubgraph AND row.analysis = $analysis")

_PRIME = 2**31 - 1
_FIGURES = (
    "row.size + 1009 * row.layers + 100003 * row.cliqueSize + 7 * row.edges + "
    "10000019 * coalesce(row.largestClique, 0) + toInteger(row.density * 1e9) + "
    f"13 * (coalesce(row.groups, 0) % {_PRIME})"
)
# It ties each row's figures to its root.
ROWS_CHECKSUM = f"sum((id(root) % {_PRIME} + 1) * (({_FIGURES}) % {_PRIME} + 1) % {_PRIME})"


@dataclass(frozen=True)
class Stored:
    label: str | None = None
    claimed: bool = False  # a run is writing, or died while it was
    run: dict[str, Any] = field(default_factory=dict)  # the latest one's properties
    groups: list[list[int]] = field(default_factory=list)  # members that still exist
    published_names: dict[int, str] = field(default_factory=dict)  # of rank 1, by their ids then
    missing_links: list[tuple[int, int]] = field(default_factory=list)
    outsiders: list[str] | None = None  # the names of those in the run's surroundings
    is_operators: bool = False  # it exists, and no request made it

    @property
    def members(self) -> list[int]:
        return self.groups[0] if self.groups else []

    @property
    def label_in_use(self) -> str | None:
        return self.label if self.run.get("labelled", True) else None

    def deleted(self, names: dict[int, str]) -> list[str]:
        """Given the names of the members that are left. A copy of the store changes all ids."""
        spare, gone = Counter(names.values()), []
        for node, name in self.published_names.items():
            spare[name] -= 1
            gone += [(node in names, name)] if spare[name] < 0 else []
        # The others were only renamed.
        count = max(0, len(self.published_names) - len(self.members))
        return [name for _, name in sorted(gone, key=lambda entry: entry[0])[:count]]


class RowCensus(NamedTuple):
    rows: int
    rooted: int
    checksum: int


def read_stored(query: Query, analysis: str) -> Stored:
    found = query(
        f"MATCH {ANALYSIS} OPTIONAL MATCH (analysis)-[:LATEST]->(run:PmgpRun) "
        f"RETURN properties(analysis), properties(run), [(run)-[:FOUND]->(g{ANY_GROUP}) "
        f"  | g {{.rank, .ids, .names, .outsiders, members: [(n)-[{IN_ANY}]->(g) | id(n)], "
        "    seats: [(n)-[r:IN_GROUP]->(g) WHERE r.lacks <> [] | [id(n), r.seat, r.lacks]]}]",
        analysis=analysis,
    )
    if not found:
        return Stored()
    properties, run, groups = found[0]
    check_format(properties)
    groups = sorted(groups or [], key=lambda group: group["rank"] or math.inf)
    first = groups[0] if groups else {}
    return Stored(
        properties.get("label"),
        "claim" in properties,
        run or {},
        [sorted(group["members"]) for group in groups],
        dict(zip(first.get("ids") or [], first.get("names") or [], strict=False)),
        _missing_links(first.get("seats", [])),
        first.get("outsiders"),
        not properties.get("requested"),
    )


def _missing_links(seated: list[list[Any]]) -> list[tuple[int, int]]:
    """A near-clique's members each have a seat, and list the seats of those they lack."""
    ids = {seat: node for node, seat, _ in seated}
    pairs = ((node, ids[seat]) for node, _, lacks in seated for seat in lacks if seat in ids)
    return sorted(pair for pair in pairs if pair[0] < pair[1])


def check_format(analysis: dict[str, Any]) -> None:
    version = analysis.get("formatVersion")
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise PmgpError(
            f"The analysis {analysis['name']!r} has formatVersion {version}, and this pmgp knows "
            f"only {FORMAT_VERSION}: a newer release wrote it. Upgrade pmgp. Nothing was changed."
        )


def choose_label(query: Query, options: WriteOptions, stored: Stored) -> str:
    """The members' label, if nobody else uses it."""
    suffix = "" if options.analysis == DEFAULT_ANALYSIS else f"_{options.analysis}"
    label = options.result_label or stored.label or DEFAULT_LABEL + suffix
    owners = query(
        "MATCH (a:PmgpAnalysis {label: $label}) WHERE a.name <> $analysis RETURN a.name",
        analysis=options.analysis,
        label=label,
    )
    ours = labelled_by_us(query, options.analysis) if label == stored.label else set()
    if owners or not ours.issuperset(_labelled(query, label, len(ours) + 1)):
        user = f"the analysis {owners[0][0]!r}" if owners else "nodes of your own"
        raise InputError(
            f"The label {label!r} is already used by {user}. Choose another with --result-label."
        )
    return label


def labelled_by_us(query: Query, analysis: str) -> set[int]:
    """Either relationship shows that the label is ours, should the user have deleted the other."""
    [(members,)] = query(
        f"CALL {{ MATCH (member)-[{IN_ANY}]->({ANY_GROUP} {{analysis: $analysis, rank: 1}}) "
        f"RETURN member UNION MATCH {ANALYSIS}-[:LATEST]->(:PmgpRun)<-[:FOUND_IN]-(member) "
        "RETURN member } RETURN collect(id(member))",
        analysis=analysis,
    )
    return set(members)


def _labelled(query: Query, label: str, most: int = 2**31) -> list[int]:
    """A statement of its own, since Neo4j plans it anew for each label."""
    [(ids,)] = query(
        f"MATCH (n:{quote(label)}) WITH n LIMIT $most RETURN collect(id(n))", most=most
    )
    return list(ids)


def count_rows(database: Database, analysis: str) -> RowCensus:
    count = f"OPTIONAL MATCH (root)-[:ROOT_OF]->(row) RETURN count(*), count(root), {ROWS_CHECKSUM}"
    try:
        parts = database.read(
            f"MATCH (row:PmgpSubgraph {{analysis: $analysis}}) {count}", analysis=analysis
        )
    except LimitError:
        parts = list(scan_rows(database, analysis, f"WITH row {count}"))
    return RowCensus(*(sum(part[place] for part in parts) for place in range(3)))


def scan_rows(database: Database, analysis: str, cypher: str) -> Iterator[Record]:
    """`cypher` goes on from some of them, as `row`."""
    rows = f"{in_range('row')} AND {IS_OUR_ROW}"
    return scan(database, ["PmgpSubgraph"], f"{rows} {cypher}", analysis=analysis)


def digest_result(query: Query, analysis: str, label: str, rows: RowCensus) -> str:
    """Changes if anything that the latest run wrote is touched."""
    [(memberships, *others)] = query(
        f"RETURN COLLECT {{ MATCH (c{ANY_GROUP} {{analysis: $analysis}}) "
        "  WITH c, COUNT { (c)<-[:FOUND]-(:PmgpRun) } AS runs "
        f"  MATCH (n)-[r{IN_ANY}]->(c) RETURN [id(n), c.rank, c.size, runs] + "
        "  [part IN [c.kind, c.density, r.seat, r.lacks] WHERE part IS NOT NULL] }, "
        f"COLLECT {{ MATCH {ANALYSIS}-[:LATEST]->()<-[:FOUND_IN]-(n) RETURN id(n) }}, "
        "COLLECT { MATCH (n)-[:IN_SUBGRAPH]->(s:PmgpSubgraph {analysis: $analysis}) "
        "  RETURN [id(n), id(s)] }",
        analysis=analysis,
    )
    written = memberships, _labelled(query, label), *others
    return digest([rows, *(sorted(map(str, part)) for part in written)])


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
