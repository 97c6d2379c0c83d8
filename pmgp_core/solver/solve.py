"""One search of a file or an object, from reading it to a result in the caller's own ids."""

import os
import time
from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from pmgp_core.errors import InputError
from pmgp_core.inputs.file_options import FileOptions
from pmgp_core.inputs.files.formats import read_graph
from pmgp_core.inputs.objects import is_instance, to_edge_list
from pmgp_core.options import LinkRule, SearchOptions, require
from pmgp_core.presentation.surroundings import Surroundings
from pmgp_core.questions.dispatch import answer
from pmgp_core.result import Result, Seconds
from pmgp_core.runtime.outputs import check_writable
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import counted, list_names
from pmgp_core.search.warm_up import warm_up
from pmgp_core.solver.memory_source import MemorySource
from pmgp_core.solver.source import Source


def solve(
    graph: Any,
    options: SearchOptions,
    rule: LinkRule,
    file: FileOptions,
    *,
    containing: Sequence[Hashable],
    subgraphs: bool,
    report: str | Path | None,
) -> Result:
    if report:
        check_writable(report, "--report", not_over=graph)
    with ExitStack() as resources:
        source, read = _open_source(graph, options, rule, file, resources)
        required = source.ids_of(containing)
        if unknown := [repr(node) for node in containing if node not in required]:
            raise InputError(f"--containing: the graph has no node {list_names(unknown)}.")
        started = time.perf_counter()
        engine = resources.enter_context(source.open())
        with stage(f"Searching {counted(engine.nodes, 'node')}, {counted(engine.edges, 'edge')}"):
            result, figures = answer(
                engine,
                options,
                needs_figures=subgraphs,
                links=rule.in_words(),
                required=list(required.values()),
                name_of=lambda node: str(source.names_of([node])[node]),
            )
            seconds = Seconds(read=read, solve=time.perf_counter() - started)
        surroundings = Surroundings.of(engine, result) if report else None
        names = source.names_of(mentioned_nodes(result, surroundings))
        result = replace(
            result,
            seconds=seconds,
            missing_weights=source.missing_weights,
            subgraphs=source.frame_of(figures) if figures and subgraphs else None,
        )
    if report and surroundings:
        from pmgp_core.presentation.report import write_report

        write_report(report, result, surroundings, lambda node: str(names[node]))
    return result.renamed(names.__getitem__)


def mentioned_nodes(result: Result, surroundings: Surroundings | None) -> list[Any]:
    members = {member for clique in result.cliques for member in clique}
    return list(members.union(surroundings.outsiders if surroundings else ()))


def _open_source(
    graph: Any, options: SearchOptions, rule: LinkRule, file: FileOptions, resources: ExitStack
) -> tuple[Source, float]:
    """Returns the source and the seconds that reading took, without any compiling."""
    is_frame = is_instance(graph, "pyspark.sql", "DataFrame")
    if is_frame or is_instance(graph, "graphframes", "GraphFrame"):
        from pmgp_core.engines.spark.session import Spark
        from pmgp_core.solver.frame_source import FrameSource

        require(options.engine != "local", "A graph on Spark stays there: drop engine='local'.")
        session = (graph if is_frame else graph.edges).sparkSession
        with stage("Numbering the nodes") as reading:
            source = FrameSource(
                graph, file, rule, resources.enter_context(Spark(options, session))
            )
        return source, reading.seconds

    is_path = isinstance(graph, str | os.PathLike)
    with stage("Reading the graph") as reading:
        if is_path:
            links = read_graph(os.fspath(graph), file, weight=rule.weight)
        else:
            links = to_edge_list(graph, file, rule.weight)
    spark = None
    if options.engine_or("local") == "spark":
        from pmgp_core.engines.spark.session import Spark

        spark = resources.enter_context(Spark(options))
        spark.start(len(links.sources))
    else:
        warm_up(options)
    started = time.perf_counter()
    cleaned = MemorySource(links, rule, options, spark, as_text=is_path)
    return cleaned, reading.seconds + time.perf_counter() - started
