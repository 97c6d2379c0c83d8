"""Searches a file or an object, from reading it to a result in the caller's own ids."""

import os
import time
from collections.abc import Hashable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pmgp_core.engines.choice import choose_engine
from pmgp_core.errors import InputError, require
from pmgp_core.findings.common import compared_members
from pmgp_core.findings.no_links import after_reading
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.io.read.graphs import origin_of, read_graph
from pmgp_core.io.read.objects.kinds import is_instance
from pmgp_core.io.read.options import FileOptions
from pmgp_core.io.write.formats import check_outputs
from pmgp_core.io.write.report.cover import Cover
from pmgp_core.io.write.tables import GroupStream, write_groups
from pmgp_core.options import SearchOptions
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Question
from pmgp_core.result import Result, has_links, kept_groups, mentioned_nodes
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import list_names
from pmgp_core.runtime.words.callers import say
from pmgp_core.solver.asking import asking
from pmgp_core.solver.loading import load_first_kernels, load_kernels
from pmgp_core.solver.memory_source import MemorySource
from pmgp_core.solver.outcome import Inquiry, weight_facts
from pmgp_core.solver.searched_graph.graph_file import GraphFile

if TYPE_CHECKING:
    from pmgp_core.solver.frame_source import FrameSource


def solve(
    graph: Any,
    options: SearchOptions,
    rule: LinkRule,
    file: FileOptions,
    *,
    containing: Sequence[Hashable],
    subgraphs: bool,
    report: str | Path | None,
    groups: str | Path | None,
    graph_file: str | Path | None,
) -> Result:
    """Read the graph, answer the question, and write the files that were asked for."""
    is_grouped = file.shape == "groups"
    require(
        not (is_grouped and rule.via),
        say("Under --shape groups the rows are the things: drop --via."),
    )
    rule = replace(rule, via=("target",)) if is_grouped else rule
    rule.check_via()
    options.check_rule(rule)
    if subgraphs:
        options.check_metrics(rule)
    check_outputs((graph, file.nodes), report=report, groups=groups, graph_file=graph_file)
    streams = bool(groups and options.finds_many and not rule.by)
    options = _fit_to_list_all(graph, options) if streams else options
    with ExitStack() as resources:
        wanted = {"keeps_weights": bool(graph_file), "needs_properties": bool(report)}
        wanted["needs_metrics"] = subgraphs
        source, read = _open_source(graph, options, rule, file, resources, **wanted)
        required = source.ids_of(containing)
        if unknown := [repr(node) for node in containing if node not in required]:
            raise InputError(say("--containing: the graph has no node {}.", list_names(unknown)))
        stream = None
        if groups and streams:
            stream = resources.enter_context(GroupStream(groups, source.names_of, options.keep))
        question = Question(
            options,
            needs_metrics=subgraphs,
            required=list(required.values()),
            names_of=source.texts_of,
            sink=stream.add if stream else None,
        )
        result, surroundings, metrics, _ = resources.enter_context(
            asking(
                source.open(),
                Inquiry(question, rule, wants_surroundings=bool(report), graph_file=graph_file),
                read,
                links=rule.in_words("that is a row" if is_grouped else ""),
                **weight_facts(options, rule, source.missing_weights, source.node_weights),
            )
        )
        result = replace(result, reading=source.reading(result.edges))
        if not has_links(result):
            cause = after_reading(result.reading, rule, result.nodes, result.via)
            result = replace(result, no_links=cause)
        names = source.names_of(mentioned_nodes(result, surroundings.nodes if surroundings else ()))
        properties = source.properties_of(compared_members(kept_groups(result))) if report else {}
        if metrics and subgraphs:
            result = replace(result, subgraphs=source.frame_of(metrics))
        is_streamed = stream and stream.write_if_more_than(len(result.found))
        if graph_file:
            with stage("Writing the graph"):
                source.write_graph(GraphFile.of(graph_file, rule, result))
    if report and surroundings:
        from pmgp_core.io.write.report.page import write_report

        cover = Cover(
            *_title_of(graph),
            date=datetime.now().astimezone(),
            top=options.top,
            ties=options.ties,
            name_of=lambda node: str(names[node]),
            properties=properties,
        )
        write_report(report, result, surroundings, cover)
    result = result.renamed(names.__getitem__)
    if groups and not is_streamed:
        write_groups(groups, result)
    return result


def _fit_to_list_all(graph: Any, options: SearchOptions) -> SearchOptions:
    """Return options under which every group reaches this process, as `--groups` needs."""
    if not problem_of(options).streams_groups:
        return options
    require(
        not _is_on_spark(graph) and options.engine_or("local") != "spark",
        say(
            "On Spark the {} are counted where they are found, so --groups cannot list them all: "
            "use --engine local, or raise --keep.",
            options.find,
        ),
    )
    return replace(options, engine="local", master=None, spark_conf=())


def _title_of(graph: Any) -> tuple[str, str]:
    """Return what a report calls the graph: in a sentence, and in brief."""
    if not isinstance(graph, str | os.PathLike):
        return f"a {type(graph).__name__} in Python", "graph"
    name = Path(graph).name
    return ("standard input", "graph") if name == "-" else (f"the file {name}", name.split(".")[0])


def _is_on_spark(graph: Any) -> bool:
    kinds = ("pyspark.sql", "DataFrame"), ("graphframes", "GraphFrame")
    return any(is_instance(graph, *kind) for kind in kinds)


def _open_source(
    graph: Any,
    options: SearchOptions,
    rule: LinkRule,
    file: FileOptions,
    resources: ExitStack,
    *,
    keeps_weights: bool,
    needs_properties: bool,
    needs_metrics: bool,
) -> "tuple[MemorySource | FrameSource, float]":
    """Read the graph. Returns its source, and the seconds that took without any start-up."""
    asked: dict[str, Any] = {"weight": rule.weight, "via": rule.via, "filters": rule.row_filters}
    asked |= {"has_threshold": rule.min_weight is not None, "time": rule.time_column}
    asked |= {"expects_weights": bool(rule.weight), "node_weight": options.graph_kind.node_weight}
    if _is_on_spark(graph):
        from pmgp_core.engines.spark.session import Spark
        from pmgp_core.solver.frame_source import FrameSource

        require(options.engine != "local", "A graph on Spark stays there: drop engine='local'.")
        session = (
            graph if is_instance(graph, "pyspark.sql", "DataFrame") else graph.edges
        ).sparkSession
        load_kernels(options, rule)
        given = resources.enter_context(Spark(options, session))
        with given.session(), stage("Numbering the nodes") as reading:
            origin, is_added = origin_of(graph, file, **asked), options.adds_up_weight(rule)
            source = FrameSource(
                graph, origin, rule, given, keeps_weights=keeps_weights, adds_up_weight=is_added
            )
        return source, reading.seconds

    is_path = isinstance(graph, str | os.PathLike)
    with stage("Reading the graph") as reading:
        links = read_graph(graph, file, **asked, needs_properties=needs_properties)
    spark = None
    sizes = len(links.names), len(links.sources)
    if choose_engine(options.engine_or("local"), rule, *sizes) == "spark":
        from pmgp_core.engines.spark.session import Spark

        spark = resources.enter_context(Spark(options))
        spark.start()
        load_kernels(options, rule)
        spark.wait()
    else:
        load_first_kernels(options, rule, needs_metrics=needs_metrics)
    started = time.perf_counter()
    cleaned = MemorySource(
        links, rule, options, spark, as_text=is_path, keeps_weights=keeps_weights
    )
    return cleaned, reading.seconds + time.perf_counter() - started
