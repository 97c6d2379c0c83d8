"""Writes the graph file from this process, with the nodes' names and best groups."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.errors import require
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import distinct, places_in
from pmgp_core.graph.repeats import Rows
from pmgp_core.graph.times import as_datetime
from pmgp_core.io.write.csv import without_formulas
from pmgp_core.io.write.formats import GRAPH_WRITERS, format_of, write_table
from pmgp_core.io.write.graphs.markup import without_forbidden
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Group
from pmgp_core.result import Result, kept_groups
from pmgp_core.runtime.arrays import Array, text_array
from pmgp_core.runtime.outputs import replacing
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words import counted
from pmgp_core.runtime.words.callers import say
from pmgp_core.solver.searched_graph.naming import Nodes, distinct_names
from pmgp_core.solver.searched_graph.weighing import has_weights, weigh

MOST_ON_THE_DRIVER = 10_000_000  # links, and likewise nodes, that may leave Spark for a file


def check_size_on_spark(path: str | Path, nodes: int, links: int) -> None:
    """Refuse a format that the executors cannot write, if the graph is too large for the driver."""
    require(
        fits_the_driver(nodes, links) or format_of(path) == ".parquet",
        say(
            "--graph: on Spark a graph of more than {:,} links or nodes is written only as "
            "Parquet, and this one has {} and {}. End the name in .parquet, or use --engine local.",
            MOST_ON_THE_DRIVER,
            counted(links, "link"),
            counted(nodes, "node"),
        ),
    )


def fits_the_driver(nodes: int, links: int) -> bool:
    return max(nodes, links) <= MOST_ON_THE_DRIVER


@dataclass(frozen=True)
class GraphFile:
    """The file of `--graph`, with the rule and the groups of the search that it is to show."""

    path: str | Path
    rule: LinkRule
    is_two_sided: bool
    groups: list[Group]  # in ids, and in the order of `--groups`

    @classmethod
    def of(cls, path: str | Path, rule: LinkRule, result: Result) -> Self:
        """Take the groups of a result that is still in ids."""
        return cls(path, rule, problem_of(result).is_two_sided, kept_groups(result))

    @property
    def weight_type(self) -> pa.DataType:
        return pa.float64() if has_weights(self.rule, self.is_two_sided) else pa.int64()

    def needs_spark(self, nodes: int, rows: int) -> bool:
        """Tell whether so many rows could make a graph that is too large for the driver."""
        makes_pairs = self.rule.via and not self.is_two_sided
        return not fits_the_driver(nodes, rows * rows // 2 if makes_pairs else rows)

    def write_rows(self, rows: Rows, nodes: Nodes) -> None:
        self.write_links(weigh(rows, self.rule, self.is_two_sided), nodes)

    def write_links(self, links: Rows, nodes: Nodes) -> None:
        """Write links that have been weighed, in an order that does not depend on the engine."""
        periods = [] if links.times is None else [links.times]
        links = links.only(np.lexsort([links.targets, links.sources, *periods]))
        things = distinct(links.targets) if self.is_two_sided else nodes.ids[:0]
        named = self.named(nodes, things)
        ends = {"source": places_in(nodes.ids, links.sources)}
        if self.is_two_sided:
            ends["target"] = len(nodes.ids) + places_in(things, links.targets)
        else:
            ends["target"] = places_in(nodes.ids, links.targets)
        columns = {end: _taken(named["id"], places) for end, places in ends.items()}
        columns["weight"] = pa.array(links.weights).cast(self.weight_type)
        if self.rule.by:
            columns["period"] = period_texts(np.concatenate([links.sources[:0], *periods]))
        if write := GRAPH_WRITERS.get(format_of(self.path)):
            with replacing(self.path) as file:
                write(file.buffer, self._with_groups(named, nodes.ids, things), pa.table(columns))
            return
        if "element_id" in named.column_names:
            elements = named["element_id"]
            columns |= {f"{end}_element_id": _taken(elements, at) for end, at in ends.items()}
        write_table(self.path, pa.table(columns))

    def named(self, nodes: Nodes, things: Array) -> pa.Table:
        """Return a row for each node and then for each thing, with an `id` that no other has."""
        table, suffix = nodes.identify(np.append(nodes.ids, things)), format_of(self.path)
        names = given = table["name"].combine_chunks()
        if suffix in GRAPH_WRITERS:
            names = without_forbidden(given)
            if changed := pc.sum(pc.not_equal(names, given)).as_py():
                log.warning(
                    "XML cannot hold the control characters in %s, so %s spells them out.",
                    *(counted(changed, "name"), self.path),
                )
        ids = distinct_names(without_formulas(names) if suffix == ".csv" else names, len(nodes.ids))
        return table.set_column(0, "name", names).add_column(0, "id", ids)

    def _with_groups(self, named: pa.Table, nodes: Array, things: Array) -> pa.Table:
        members = self._best_groups(nodes, [group.members for group in self.groups])
        best = np.append(members, self._best_groups(things, [g.thing_ids for g in self.groups]))
        named = named.append_column("group", pa.array(best, mask=best == 0))
        sides = np.repeat([0, 1], [len(nodes), len(things)])
        return named.append_column("bipartite", [sides]) if self.is_two_sided else named

    def _best_groups(self, ids: Array, held: list[list[int]]) -> Array:
        """Return for each id the number of the best group that holds it, or 0."""
        order = np.argsort([-group.value for group in self.groups], kind="stable")
        listed = pa.array(held, pa.large_list(pa.int64())).take(order)
        numbers = np.append(order[pc.list_parent_indices(listed).to_numpy()] + 1, 0)
        firsts = pc.index_in(pa.array(ids, pa.int64()), listed.flatten()).fill_null(-1)
        return np.asarray(numbers[firsts.to_numpy()])


def period_texts(starts: Array) -> pa.Array:
    """Spell the starts of periods as the JSON and `--groups` do."""
    encoded = pa.array(starts, pa.int64()).dictionary_encode()
    texts = text_array(as_datetime(start).isoformat() for start in encoded.dictionary.to_pylist())
    return pa.DictionaryArray.from_arrays(encoded.indices, texts)


def _taken(texts: pa.ChunkedArray, places: Array) -> pa.Array:
    """Return the texts at these places, without a copy of each for every link."""
    return pa.DictionaryArray.from_arrays(places.astype(np.int32), texts.combine_chunks())
