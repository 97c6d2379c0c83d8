"""Opens an engine on an export."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from neo4j_plugin.export import LINKS, NODES, Export
from neo4j_plugin.projection import identify
from neo4j_plugin.run import Run
from pmgp_core.engines.base import Engine
from pmgp_core.graph import Graph
from pmgp_core.sources import local_engine
from pmgp_core.warm_up import warm_up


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

    from pmgp_core.engines.spark.checks import read_staged

    spark = run.start_spark()
    with spark.session() as session:
        started = time.perf_counter()
        links = read_staged(session, (export.folder / LINKS).for_spark, "src long, dst long")
        nodes = read_staged(session, (export.folder / NODES).for_spark, "id long")
        with spark.engine(links, nodes, export.links, rule, names) as engine:
            yield engine, started
