"""Loads an edge list into Neo4j. Nodes are matched by `name`, so loading again doubles nothing."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np
import pyarrow as pa

from neo4j_plugin.bolt.batches import in_batches, slices
from neo4j_plugin.bolt.cypher import as_filter, in_range, quote
from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.bolt.id_reservation import IdReservation
from neo4j_plugin.bolt.scans import scan
from neo4j_plugin.export.vocabulary import Vocabulary
from neo4j_plugin.load.properties import storable, type_of
from neo4j_plugin.load.relationships import Relationships
from pmgp_core.errors import InputError
from pmgp_core.graph.edge_list import EdgeList, NodeProperties
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.progress import Stage, stage
from pmgp_core.runtime.words import counted, list_names

_LINK_BATCH = 25_000
_composed = partial(unicodedata.normalize, "NFC")


@dataclass(frozen=True)
class Loaded:
    """What a file held, and what loading it changed in the database."""

    nodes: int
    relationships: int
    properties: dict[str, str]  # of the relationships, each with its type
    node_properties: dict[str, str]
    labels: dict[str, int]  # how many of the nodes are looked for under each
    left_out: list[str] = field(default_factory=list)  # in words
    new_nodes: int | None = None  # these are None if nothing was written
    new_relationships: int | None = None
    updated_relationships: int | None = None


@dataclass(frozen=True)
class Load:
    """The nodes and relationships that a file stands for."""

    names: list[str]
    sides: list[tuple[Sequence[str], slice]]  # the labels of each range of names
    described: Array  # the names that have `node_properties`, row by row
    node_properties: dict[str, pa.ChunkedArray]
    kind: str  # the relationships' type
    relationships: Relationships
    left_out: list[str]

    @classmethod
    def of(
        cls,
        links: EdgeList,
        labels: Sequence[str],
        kind: str,
        weight: str = "weight",
        *,
        target_label: str | None = None,
        repeats: bool = False,
    ) -> Self:
        """Plan a load. `weight` is the property that takes the links' weights.

        Existing nodes are looked for under the first label, and new ones get all the labels. If the
        links lead to things, those get `target_label` instead.
        """
        names, first = list(map(str, links.names.tolist())), links.first_side
        sides = [(labels, slice(0, first))]
        sides += (
            [([target_label], slice(first, None))] if target_label and first is not None else []
        )
        described, columns, _ = links.properties or NodeProperties(np.empty(0, np.int64), {})
        # `name` is what nodes are matched by.
        properties = {
            "displayName" if name == "name" else name: storable(name, column)
            for name, column in columns.items()
        }
        wanted = Relationships.of(links, weight, repeats=repeats)
        return cls(names, sides, described, properties, kind, wanted, _left_out(links, wanted))

    @property
    def planned(self) -> Loaded:
        types = {name: type_of(column) for name, column in self.node_properties.items()}
        counts = {labels[0]: len(self.names[span]) for labels, span in self.sides}
        wanted = self.relationships
        return Loaded(len(self.names), wanted.count, wanted.types, types, counts, self.left_out)

    def write(self, database: Database) -> Loaded:
        """Create the nodes and relationships that the database lacks, and update changed values."""
        database.check_writable()
        for label in {*self.planned.labels} & {*Vocabulary.of(database).result_labels}:
            raise InputError(f"--label: {label} marks a result of pmgp. Choose another.")
        with (
            stage("Loading the graph") as progress,
            IdReservation(database, writes=True) as reservation,
        ):

            def write(cypher: str, /, **parameters: Any) -> Any:
                def work(query: Query) -> Any:
                    [(outcome,)] = query(cypher, **parameters)
                    reservation.confirm(query)
                    return outcome

                return database.transact(work)

            reservation.renew()
            found = (_ids_of(database, labels[0], self.names[span]) for labels, span in self.sides)
            ids = np.concatenate(list(found))
            existed = ids >= 0
            for labels, span in self.sides:
                _create_nodes(write, labels, self.names[span], ids[span], progress)
            self._set_node_properties(write, ids[self.described])
            created, updated, ambiguous = self._write_links(write, ids, existed, progress)
        unclear = (
            f"new values for {counted(ambiguous, 'pair')} linked more than once (see --repeats)"
        )
        return replace(
            self.planned,
            left_out=self.left_out + [unclear] * bool(ambiguous),
            new_nodes=int(np.sum(~existed)),
            new_relationships=created,
            updated_relationships=updated,
        )

    def _set_node_properties(self, write: Callable[..., Any], ids: Array) -> None:
        """Give the nodes the table's values. An empty cell leaves a stored value as it is."""
        keys = [f"n.{quote(name)}" for name in self.node_properties]
        values = ", ".join(
            f"{key} = coalesce($columns[{n}][place], {key})" for n, key in enumerate(keys)
        )

        def write_batch(batch: slice) -> None:
            write(
                "UNWIND range(0, size($ids) - 1) AS place MATCH (n) WHERE id(n) = $ids[place] "
                f"SET {values} RETURN count(*)",
                ids=ids[batch].tolist(),
                columns=[column[batch].to_pylist() for column in self.node_properties.values()],
            )

        list(in_batches(write_batch, slices(len(ids) if keys else 0)))

    def _write_links(
        self, write: Callable[..., Any], ids: Array, existed: Array, progress: Stage
    ) -> list[int]:
        """Write the relationships, and return the three counts of `Relationships.query`."""
        wanted = self.relationships
        sources, targets = wanted.sources, wanted.targets

        def write_batch(batch: slice) -> Any:
            may_exist = bool(np.any(existed[sources[batch]] & existed[targets[batch]]))
            progress.detail = f"{batch.start:,} of {len(sources):,} relationships"
            return write(
                wanted.query(self.kind, may_exist=may_exist), **wanted.parameters(batch, ids)
            )

        batches = in_batches(write_batch, slices(len(sources), _LINK_BATCH))
        return list(sum(batches, np.zeros(3, int)).tolist())


def _create_nodes(
    write: Callable[..., Any], labels: Sequence[str], names: list[str], ids: Array, progress: Stage
) -> None:
    """Create a node for each name whose id is -1, and put its id there."""
    new = np.flatnonzero(ids < 0)

    def write_batch(batch: slice) -> None:
        ids[new[batch]] = write(
            f"UNWIND $names AS name CREATE (n:{':'.join(map(quote, labels))} {{name: name}}) "
            "RETURN collect(id(n))",
            names=[names[node] for node in new[batch]],
        )
        progress.detail = f"{batch.stop:,} of {len(new):,} nodes"

    list(in_batches(write_batch, slices(len(new))))


def _left_out(links: EdgeList, wanted: Relationships) -> list[str]:
    """Describe in words what the file holds that is not stored."""
    found = []
    if links.unread is None:
        found.append("any attributes but the weight, which only a table can bring")
    elif links.unread:
        found.append(f"the columns {list_names(links.unread)} (see --column and --all-columns)")
    if repeated := len(links.sources) - wanted.count:
        found.append(f"{counted(repeated, 'repeated link')} (see --repeats)")
    blank = 0 if links.weights is None else int(np.isnan(links.weights).sum())
    if blank and links.unread is not None:
        found.append(f"the weight of {counted(blank, 'row')}, where it is no number")
    return found


def _ids_of(database: Database, label: str, names: list[str]) -> Array:
    """Return the id of the node that has each name, or -1. Refuse a name that several have."""
    found = scan(
        database,
        [label],
        f"{in_range('n')} AND {as_filter(f'n:{quote(label)}')} "
        "WITH n, toStringOrNull(n.name) AS name WHERE name IS NOT NULL "
        "RETURN collect(name), collect(id(n))",
    )
    known, ambiguous, names = dict[str, int](), set[str](), list(map(_composed, names))
    for stored, ids in found:
        for name, node in zip(map(_composed, stored), ids, strict=True):
            if known.setdefault(name, node) != node:
                ambiguous.add(name)
    if unclear := sorted(ambiguous.intersection(names)):
        raise InputError(
            f"Several {label} nodes have the same name, so nothing says which one the file means: "
            f"{list_names(unclear)}. Rename or merge them, or give another --label. Nothing was "
            "loaded."
        )
    return np.array([known.get(name, -1) for name in names], np.int64)
