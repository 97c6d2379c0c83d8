"""The core's face for a database: edges staged in Parquet go in, and a finding comes out.

Not public. The plugin searches through nothing else.
"""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import copy_context
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Thread
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from pmgp_core.engines.local import LocalEngine
from pmgp_core.engines.protocol import Engine
from pmgp_core.graph.adjacency import Graph
from pmgp_core.options import LinkRule, SearchOptions
from pmgp_core.presentation.surroundings import Surroundings
from pmgp_core.questions.dispatch import prepare_kernels
from pmgp_core.questions.terms import Question
from pmgp_core.result import Result
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.location import Location
from pmgp_core.search.threads import Deadline
from pmgp_core.solver.asking import asking

if TYPE_CHECKING:
    from pmgp_core.engines.spark.session import Spark

__all__ = ["LINKS", "NODES", "Finding", "Question", "Searcher", "StagedEdges"]

LINKS = pa.schema([("src", pa.int64()), ("dst", pa.int64())])
NODES = pa.schema([("id", pa.int64())])


@dataclass(frozen=True)
class StagedEdges:
    link_file: Location  # LINKS
    node_file: Location  # NODES, ascending
    links: int
    missing_weights: int | None = None

    def node_ids(self) -> Array:
        return np.asarray(_read(self.node_file)["id"].to_numpy())


@dataclass(frozen=True)
class Finding:
    result: Result  # in node ids
    surroundings: Surroundings
    figures: Location | None = None  # a folder of Parquet files
    subgraphs: dict[int, list[int]] | None = None  # the best ones' members, by root


class Searcher(ExitStack):
    """Searches staged edges, on Spark unless the options say otherwise. Exit to end Spark."""

    def __init__(self, options: SearchOptions) -> None:
        super().__init__()
        self._options, self._on_spark = options, options.engine_or("spark") == "spark"

    def start_ahead(self, most_links: float) -> None:
        """Returns at once. Without this or a search, Spark is not even imported."""
        if self._on_spark:
            self._spark.start(most_links)
        Thread(
            target=copy_context().run, args=(prepare_kernels, self._options), daemon=True
        ).start()

    def search(
        self,
        edges: StagedEdges,
        rule: LinkRule,
        question: Question,
        *,
        figures_in: Location | None = None,
        best_subgraphs: int = 0,
    ) -> Finding:
        """With `figures_in`, the figures are staged there."""
        prepare_kernels(self._options)
        facts = {"links": rule.in_words(), "missing_weights": edges.missing_weights}
        with (
            self._opening(edges, rule, question) as (opening, read_seconds),
            asking(opening, question, read_seconds, **facts) as (engine, result, figures),
        ):
            finding = Finding(result, Surroundings.of(engine, result))
            if figures is None or figures_in is None:
                return finding
            with figures_in.writing():
                figures.write_parquet(figures_in)
            best = engine.subgraph_members(figures.best_roots(best_subgraphs))
            return replace(finding, figures=figures_in, subgraphs=best)

    @cached_property
    def _spark(self) -> "Spark":
        from pmgp_core.engines.spark.session import Spark

        return self.enter_context(Spark(self._options))

    @contextmanager
    def _opening(
        self, edges: StagedEdges, rule: LinkRule, question: Question
    ) -> Iterator[tuple[AbstractContextManager[Engine], float]]:
        """Also yields the seconds that reading took."""
        if self._on_spark:
            from pmgp_core.engines.spark.diagnosis import read_staged

            with self._spark.session() as session:
                links = read_staged(session, edges.link_file.for_spark, "src long, dst long")
                nodes = read_staged(session, edges.node_file.for_spark, "id long")
                yield self._spark.engine(links, nodes, edges.links, rule, question.name_of), 0
            return
        started, ids = time.perf_counter(), edges.node_ids()
        ends = (np.searchsorted(ids, end.to_numpy()) for end in _read(edges.link_file).columns)
        graph = Graph.from_links(len(ids), *ends, mutual=rule.mutual)
        deadline = Deadline.after(self._options.time_limit)
        engine = LocalEngine(graph, ids, self._options, deadline, question.name_of)
        yield nullcontext(engine), time.perf_counter() - started


def _read(file: Location) -> pa.Table:
    with file.files.open_input_file(file.path) as opened:
        return pyarrow.parquet.ParquetFile(opened).read()
