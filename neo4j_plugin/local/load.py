"""Loads an edge list. Nodes are matched by `name`, so loading again doubles nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from neo4j_plugin.bolt.batches import slices
from neo4j_plugin.bolt.cypher import BLOCK, as_filter, in_block, quote
from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.bolt.id_reservation import IdReservation
from pmgp_core.errors import InputError
from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.progress import stage

_LINK_BATCH = 25_000


@dataclass(frozen=True)
class Loaded:
    nodes: int
    relationships: int
    new_nodes: int
    new_relationships: int


def load(
    database: Database, links: EdgeList, labels: Sequence[str], kind: str, weight: str = "weight"
) -> Loaded:
    """New nodes get all the labels; existing ones are looked for under the first."""
    database.check_writable()
    if database.read(
        "MATCH (a:PmgpAnalysis) WHERE a.label IN $labels RETURN 1", labels=list(labels)
    ):
        raise InputError(f"--label: {labels[0]} marks a result of pmgp. Choose another.")
    sources, targets, weights = _distinct(links)
    with (
        stage("Loading the graph") as progress,
        IdReservation(database, writes=True) as reservation,
    ):

        def write(cypher: str, **parameters: Any) -> Any:
            def work(query: Query) -> Any:
                [(outcome,)] = query(cypher, **parameters)
                reservation.confirm(query)
                return outcome

            return database.transact(work)

        reservation.renew()
        names, known = list(map(str, links.names.tolist())), _ids_by_name(database, labels[0])
        ids = np.array([known.get(name, -1) for name in names], np.int64)
        existed, new, created = ids >= 0, np.flatnonzero(ids < 0), 0
        for batch in slices(len(new)):
            ids[new[batch]] = write(
                f"UNWIND $names AS name CREATE (n:{':'.join(map(quote, labels))} {{name: name}}) "
                "RETURN collect(id(n))",
                names=[names[node] for node in new[batch]],
            )
            progress.detail = f"{batch.start:,} of {len(new):,} nodes"
        for batch in slices(len(sources), _LINK_BATCH):
            may_exist = bool(np.any(existed[sources[batch]] & existed[targets[batch]]))
            created += write(
                _links_query(kind, weight if weights is not None else None, may_exist=may_exist),
                sources=ids[sources[batch]].tolist(),
                targets=ids[targets[batch]].tolist(),
                weights=None if weights is None else _nullable(weights[batch]),
            )
            progress.detail = f"{batch.start:,} of {len(sources):,} relationships"
    return Loaded(len(names), len(sources), len(new), created)


def _links_query(kind: str, weight: str | None, *, may_exist: bool) -> str:
    absent = f"WITH * WHERE NOT (source)-[:{quote(kind)}]->(target) " if may_exist else ""
    properties = f" {{{quote(weight)}: $weights[place]}}" if weight else ""
    return (
        "UNWIND range(0, size($sources) - 1) AS place "
        "MATCH (source) WHERE id(source) = $sources[place] "
        f"MATCH (target) WHERE id(target) = $targets[place] {absent}"
        f"CREATE (source)-[:{quote(kind)}{properties}]->(target) RETURN count(*)"
    )


def _distinct(links: EdgeList) -> tuple[Array, Array, Array | None]:
    """Each ordered pair once, with the greatest of its weights."""
    pairs = links.sources.astype(np.int64) << 32 | links.targets.astype(np.int64)
    order = np.argsort(pairs)
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    pairs, weights = pairs[order[firsts]], None
    if links.weights is not None and not np.isnan(links.weights).all():
        weights = np.fmax.reduceat(links.weights[order], firsts)
    return pairs >> 32, pairs & 0xFFFFFFFF, weights


def _nullable(weights: Array) -> list[float | None]:
    return list(np.where(np.isnan(weights), np.array(None), weights).tolist())


def _ids_by_name(database: Database, label: str) -> dict[str, int]:
    [(blocks,)] = database.read(
        f"MATCH (n:{quote(label)}) RETURN collect(DISTINCT id(n) / {BLOCK})"
    )
    known: dict[str, int] = {}
    for block in sorted(blocks, reverse=True):
        [(names, ids)] = database.read(
            f"{in_block('n')} AND {as_filter(f'n:{quote(label)}')} "
            "WITH n, toStringOrNull(n.name) AS name WHERE name IS NOT NULL "
            "RETURN collect(name), collect(id(n))",
            block=block,
        )
        known.update(zip(names, ids, strict=True))
    return known
