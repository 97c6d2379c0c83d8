"""The source for a file or an object, which is held as an edge list in this process."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from pmgp_core.engines.protocol import Engine, NodeTable
from pmgp_core.engines.timeline import Timelines, open_locally
from pmgp_core.findings.common import Properties
from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.reading import Reading
from pmgp_core.graph.repeats import Rows
from pmgp_core.graph.weights import NodeWeights, check_link_weights
from pmgp_core.options import SearchOptions
from pmgp_core.problems.max_clique.metrics import METRICS
from pmgp_core.runtime.arrays import Array, text_array
from pmgp_core.solver.searched_graph.graph_file import GraphFile
from pmgp_core.solver.searched_graph.naming import Nodes

if TYPE_CHECKING:
    from pmgp_core.engines.spark.session import Spark


class MemorySource:
    """A caller's graph that opens an engine. A node's id is its place in the edge list."""

    def __init__(
        self,
        links: EdgeList,
        rule: LinkRule,
        options: SearchOptions,
        spark: "Spark | None",
        *,
        as_text: bool,
        keeps_weights: bool,
    ) -> None:
        nodes = len(links.names) if links.first_side is None else links.first_side
        self._names, self._with_things, self._as_text = links.names[:nodes], links.names, as_text
        self._rule, self._spark = rule, spark
        if is_added := options.adds_up_weight(rule):
            check_link_weights(Rows(links.sources, links.targets, links.weights), rule)
        self._given, self.missing_weights = links.strong_enough(rule, keeps_weights or is_added)
        ids, rows = np.arange(nodes), self._given.rows_under(rule)
        self.node_weights: NodeWeights | None = None
        if name := options.graph_kind.node_weight:
            values = links.properties.weights_by_node(nodes) if links.properties else np.empty(0)
            self.node_weights = NodeWeights.checked(name, ids, values, nodes, self.texts_of)
        self._links: Engine | Timelines | Rows = rows
        if spark is None:
            self._links = open_locally(ids, rows, rule, options, self.texts_of, self.node_weights)

    @contextmanager
    def open(self) -> Iterator[Engine | Timelines]:
        if not isinstance(self._links, Rows):
            yield self._links
            return
        from pmgp_core.engines.spark.links import Links

        assert self._spark is not None
        with self._spark.session() as session:
            links = Links.from_driver(session, len(self._names), self._links)
            with self._spark.engine(links, self._rule, self.texts_of, self.node_weights) as engine:
                yield engine

    def reading(self, edges: int) -> Reading:
        """Say how the graph was read, given how many edges the engine found."""
        is_plain = self._rule == LinkRule(filter=self._rule.filter)
        return self._given.counted_reading(edges if is_plain else None)

    def ids_of(self, nodes: Sequence[Hashable]) -> dict[Hashable, int]:
        """Return the ids of those of the nodes that are in the graph."""
        wanted = {_composed(str(node) if self._as_text else node): node for node in nodes}
        names = map(_composed, self._shown(self._names) if wanted else [])
        return {wanted[name]: place for place, name in enumerate(names) if name in wanted}

    def names_of(self, ids: Iterable[int]) -> dict[int, Hashable]:
        places = list(ids)
        return dict(zip(places, self._shown(self._with_things[places]), strict=True))

    def texts_of(self, ids: Sequence[int]) -> list[str]:
        return list(map(str, self._with_things[list(ids)].tolist()))

    def properties_of(self, ids: Sequence[int]) -> Properties:
        """Return these nodes' properties as text, as far as the source has any."""
        found = defaultdict[int, dict[str, str]](dict)
        if properties := self._given.properties:
            rows = np.flatnonzero(np.isin(properties.nodes, ids))
            nodes = properties.nodes[rows].tolist()
            for title, column in properties.columns.items():
                for node, value in zip(nodes, column.take(rows).to_pylist(), strict=True):
                    found[node] |= {} if value is None else {title: str(value)}
        return found

    def frame_of(self, metrics: NodeTable) -> Any:
        """Return the metrics as a pandas table whose first column is `node`."""
        import pandas

        empty = {name: np.empty(0, float if name == "density" else int) for name in METRICS}
        rows = pa.concat_tables(list(metrics.pieces()) or [pa.table(empty)])
        order = np.argsort(rows["id"].to_numpy(), kind="stable")
        columns = {name: rows[name].to_numpy()[order] for name in rows.column_names[1:]}
        if self._as_text and self._names.dtype != object:
            names = pa.array(self._names).cast(pa.string()).to_pandas()
        else:
            names = self._shown(self._names)
        return pandas.DataFrame({"node": names, **columns}, copy=False)

    def write_graph(self, file: GraphFile) -> None:
        def identify(ids: Array) -> pa.Table:
            return pa.table({"name": text_array(self._with_things[ids].tolist())})

        rows, count = self._given.rows_under(self._rule), len(self._names)
        nodes = Nodes(np.arange(count), identify)
        if self._spark is None or not file.needs_spark(count, len(rows.sources)):
            file.write_rows(rows, nodes)
            return
        from pmgp_core.engines.spark.links import Links
        from pmgp_core.solver.searched_graph.on_spark import write_from_spark

        with self._spark.session() as session:
            write_from_spark(file, self._spark, Links.from_driver(session, count, rows), nodes)

    def _shown(self, names: Array) -> list[Hashable]:
        return list(map(str, names.tolist())) if self._as_text else list(names.tolist())


def _composed(name: Hashable) -> Hashable:
    return unicodedata.normalize("NFC", name) if isinstance(name, str) else name
