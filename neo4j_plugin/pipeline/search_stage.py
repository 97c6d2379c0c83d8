"""The second stage: partition the export and search it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from neo4j_plugin.bolt.batches import membership
from neo4j_plugin.export.projection import identify
from neo4j_plugin.export.to_parquet import LINKS, NODES, Export
from neo4j_plugin.pipeline.export_stage import Exported
from neo4j_plugin.pipeline.run import Run
from pmgp_core.engines.protocol import Engine
from pmgp_core.errors import InputError
from pmgp_core.graph.adjacency import Graph
from pmgp_core.presentation.surroundings import Surroundings
from pmgp_core.questions.dispatch import answer
from pmgp_core.result import Result, Seconds
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import counted
from pmgp_core.search.warm_up import warm_up
from pmgp_core.solver.memory_source import local_engine


def name_of(run: Run, node: int) -> str:
    return identify(run.database.read, run.request.projection, [node]).get(node, ("", str(node)))[1]


@contextmanager
def open_engine(run: Run, export: Export) -> Iterator[tuple[Engine, float]]:
    """Also yields the moment from which the time counts as solving, and not as reading."""
    options, rule, names = run.request.search, run.request.projection, partial(name_of, run)
    if not run.request.uses_spark:
        warm_up(options)
        ids = export.node_ids()
        ends = (np.searchsorted(ids, end.to_numpy()) for end in export.table(LINKS).columns)
        graph = Graph.from_links(len(ids), *ends, mutual=rule.mutual)
        yield local_engine(graph, ids, options, names), time.perf_counter()
        return

    from pmgp_core.engines.spark.diagnosis import read_staged

    spark = run.start_spark()
    with spark.session() as session:
        started = time.perf_counter()
        links = read_staged(session, (export.folder / LINKS).for_spark, "src long, dst long")
        nodes = read_staged(session, (export.folder / NODES).for_spark, "id long")
        with spark.engine(links, nodes, export.links, rule, names) as engine:
            yield engine, started


@dataclass(frozen=True)
class Finding:
    result: Result  # in node ids
    surroundings: Surroundings
    figures: Location | None = None
    subgraphs: dict[int, list[int]] | None = None  # the best ones' members, by root


def search_graph(run: Run, exported: Exported) -> Finding:
    """Partition the exported graph and search it. Writes only to the staging folder."""
    request, write, entered = run.request, run.request.write, time.perf_counter()
    previous = _still_projected(run, exported)
    with (
        open_engine(run, exported.export) as (engine, started),
        stage(f"Searching {counted(engine.nodes, 'node')}, {counted(engine.edges, 'edge')}"),
    ):
        result, figures = answer(
            engine,
            request.search,
            needs_figures=write.subgraphs,
            links=request.projection.in_words(),
            required=exported.required,
            previous=previous,
            name_of=lambda node: name_of(run, node),
        )
        seconds = Seconds(exported.seconds + started - entered, time.perf_counter() - started)
        result = replace(result, seconds=seconds, missing_weights=exported.export.missing_weights)
        finding = Finding(result, Surroundings.of(engine, result))
        if figures is None or write.dry_run or not write.subgraphs:
            return finding
        folder = run.staging.new_folder() / "figures"
        with folder.writing():
            figures.write_parquet(folder)
        best = engine.subgraph_members(figures.best_roots(write.linked_subgraphs))
        return replace(finding, figures=folder, subgraphs=best)


def _still_projected(run: Run, exported: Exported) -> list[int]:
    """The previous clique, unless a member is outside the graph."""
    is_projected = membership(exported.export.node_ids())
    required, members = np.array(exported.required, np.int64), exported.before.members
    for node in required[~is_projected(required)].tolist():
        raise InputError(f"--containing: the query links {name_of(run, node)!r} to nothing.")
    return members if is_projected(np.array(members, np.int64)).all() else []
