"""The core's face for a database: edges staged in Parquet go in, and a finding comes out.

The plugin searches through nothing else. Only a search imports Numba and Spark.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from pmgp_core.engines.choice import choose_engine
from pmgp_core.engines.protocol import Engine, NodeTable
from pmgp_core.findings.surroundings import Surroundings
from pmgp_core.findings.terms import History
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.packing import joined, pack, pair_table, rows_of, unpack
from pmgp_core.graph.repeats import Rows
from pmgp_core.graph.scanning import Adjacency
from pmgp_core.graph.weights import NodeWeights
from pmgp_core.options import SearchOptions
from pmgp_core.problems.terms import Question
from pmgp_core.result import Result
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location

if TYPE_CHECKING:
    from pmgp_core.engines.spark.links import Links
    from pmgp_core.engines.spark.session import Spark
    from pmgp_core.engines.timeline import Timelines

__all__ = ["Finding", "Question", "Rows", "Searcher", "StagedEdges", "Stager", "graph_of"]

_BLOCKS = pa.schema([("block", pa.binary())])
_LOOPS_IN_A_BLOCK = 1 << 18


@dataclass(frozen=True)
class StagedEdges:
    """An exported graph in the staging folder."""

    link_file: Location  # packed blocks, in which each node also has a self-loop
    node_file: Location
    nodes: int
    links: int
    missing_weights: int | None = None
    node_weights: NodeWeights | None = field(default=None, repr=False)

    def node_ids(self) -> Array:
        """Read the nodes' ids, which ascend."""
        return np.asarray(_read(self.node_file)["id"].to_numpy())

    def rows(self) -> Rows:
        """Read all the rows into memory."""
        table = joined(unpack(block.as_buffer()) for block in _read(self.link_file)["block"])
        return Rows(*np.empty((2, 0), np.int64)) if table is None else rows_of(table)


class Stager(ExitStack):
    """Writes staged edges into a folder."""

    def __init__(self, folder: Location) -> None:
        super().__init__()
        self._links, self._nodes = folder / "links.parquet", folder / "nodes.parquet"
        self._writer, self.links = self.enter_context(_writer(self._links, _BLOCKS)), 0

    def add(self, rows: Rows) -> None:
        """Stage some rows. Under `--via`, they lead from nodes to things."""
        self._write(rows)
        self.links += len(rows.sources)

    def finish(self, nodes: Array, missing_weights: int | None = None) -> StagedEdges:
        """Stage the ascending `nodes`, which must include every row's ends that are no things."""
        for start in range(0, len(nodes), _LOOPS_IN_A_BLOCK):
            self._write(Rows(*[nodes[start : start + _LOOPS_IN_A_BLOCK]] * 2))
        table = pa.table({"id": nodes})
        with _writer(self._nodes, table.schema) as writer:
            writer.write_table(table)
        return StagedEdges(self._links, self._nodes, len(nodes), self.links, missing_weights)

    def _write(self, rows: Rows) -> None:
        """Write one block as a row group, since Spark reads thousands of a group's rows at once."""
        self._writer.write_table(pa.table([pack(pair_table(*rows))], schema=_BLOCKS))


@dataclass(frozen=True)
class Finding:
    """A result in node ids, with all else that a run stores about it."""

    result: Result  # in node ids
    surroundings: Surroundings
    metrics: Location | None = None  # a Parquet file; None of a graph with no nodes
    subgraphs: dict[int, list[int]] | None = None  # the best ones' members, by root


class Searcher(ExitStack):
    """Searches staged edges, on Spark unless the options say otherwise. Exit to end Spark."""

    def __init__(self, options: SearchOptions, rule: LinkRule) -> None:
        super().__init__()
        self._options, self._rule, self._choice = options, rule, options.engine_or("spark")

    def start_ahead(self) -> None:
        """Start Spark in the background, and load the kernels meanwhile."""
        if self._choice == "spark":
            self._spark.start()
        from pmgp_core.solver.loading import load_first_kernels, load_kernels

        if self._choice == "local":
            load_first_kernels(self._options, self._rule, needs_metrics=True)
        else:
            load_kernels(self._options, self._rule)

    def search(
        self,
        edges: StagedEdges,
        question: Question[SearchOptions],
        *,
        history: History | None = None,
        metrics_in: Location | None = None,
        best_subgraphs: int = 0,
        graph_file: str | Path | None = None,
    ) -> Finding:
        """Answer the question. With `metrics_in`, the per-node metrics are staged there."""
        self.start_ahead()
        from pmgp_core.solver.asking import asking
        from pmgp_core.solver.outcome import Inquiry, weight_facts

        rule, inquiry = self._rule, Inquiry(question, self._rule, True, history, graph_file)
        facts = weight_facts(self._options, rule, edges.missing_weights, edges.node_weights)
        facts["links"] = rule.in_words()
        with (
            self._opening(edges, rule, question) as (opening, read_seconds),
            asking(opening, inquiry, read_seconds, **facts) as (result, around, metrics, engine),
        ):
            assert around
            finding = Finding(result, around)
            if metrics is None or metrics_in is None or not (engine and engine.nodes):
                return finding
            file = metrics_in / "metrics.parquet"
            best = engine.subgraph_members(_stage_metrics(metrics, file, best_subgraphs))
            return replace(finding, metrics=file, subgraphs=best)

    def write_graph(
        self,
        path: str | Path,
        edges: StagedEdges,
        result: Result,
        identify: Callable[[Array], pa.Table],
    ) -> None:
        """Write the graph of a result in node ids. `identify` is as in `Nodes`."""
        from pmgp_core.solver.searched_graph.graph_file import GraphFile
        from pmgp_core.solver.searched_graph.naming import Nodes

        file, nodes = GraphFile.of(path, self._rule, result), Nodes(edges.node_ids(), identify)
        if result.engine == "local" or not file.needs_spark(edges.nodes, edges.links):
            file.write_rows(edges.rows(), nodes)
            return
        from pmgp_core.solver.searched_graph.on_spark import write_from_spark

        write_from_spark(file, self._spark, self._on_spark(edges), nodes)

    def _on_spark(self, edges: StagedEdges) -> "Links":
        from pmgp_core.engines.spark.diagnosis import read_staged
        from pmgp_core.engines.spark.links import Links

        with self._spark.session() as session:
            frame = read_staged(session, edges.link_file.for_spark, "block binary")
        return Links(frame, edges.links + edges.nodes)

    @cached_property
    def _spark(self) -> "Spark":
        from pmgp_core.engines.spark.session import Spark

        return self.enter_context(Spark(self._options))

    @contextmanager
    def _opening(
        self, edges: StagedEdges, rule: LinkRule, question: Question[SearchOptions]
    ) -> Iterator[tuple[AbstractContextManager["Engine | Timelines"], float]]:
        """Yield what opens the engine, and the seconds that reading took."""
        names_of, weights = question.names_of, edges.node_weights
        if choose_engine(self._choice, rule, edges.nodes, edges.links) == "spark":
            with self._spark.session():
                yield self._spark.engine(self._on_spark(edges), rule, names_of, weights), 0
            return
        from pmgp_core.engines.timeline import open_locally

        started, ids = time.perf_counter(), edges.node_ids()
        engine = open_locally(ids, edges.rows(), rule, self._options, names_of, weights)
        yield nullcontext(engine), time.perf_counter() - started


def graph_of(ids: Array, rows: Rows, rule: LinkRule, options: SearchOptions) -> Adjacency:
    """Return the graph that a search would make of a few rows. Its nodes are places in `ids`.

    The rows of other nodes only count toward --via-limit.
    """
    from pmgp_core.graph.bipartite import gather, make_links

    if rule.via and not np.isin(rows.sources, ids).all():
        everyones = gather(rows, rule)
        rows = everyones.only(everyones.are_by(ids)).rows()
    links, actions = make_links(ids, rows, rule, options.graph_kind)
    actions = actions and replace(actions, node_ids=ids.searchsorted(actions.node_ids))
    return Adjacency.of_links(len(ids), *links[:3])._replace(actions=actions)


def _stage_metrics(metrics: NodeTable, file: Location, count: int) -> list[int]:
    """Write the metrics, and return the `count` roots with the largest cliques, lower ids first."""
    roots = sizes = np.empty(0, np.int64)
    with file.writing(), ExitStack() as opened:
        writer = None
        for table in metrics.pieces():
            writer = writer or opened.enter_context(_writer(file, table.schema))
            writer.write_table(table)
            roots = np.append(roots, table["id"].to_numpy())
            sizes = np.append(sizes, table["clique_size"].to_numpy())
            best = np.lexsort((roots, -sizes))[:count]
            roots, sizes = roots[best], sizes[best]
    return list(roots.tolist())


def _writer(file: Location, schema: pa.Schema) -> pyarrow.parquet.ParquetWriter:
    plain = {"use_dictionary": False, "compression": "none", "write_statistics": False}
    return pyarrow.parquet.ParquetWriter(file.path, schema, file.files, **plain)


def _read(file: Location) -> pa.Table:
    with file.files.open_input_file(file.path) as opened:
        return pyarrow.parquet.ParquetFile(opened).read()
