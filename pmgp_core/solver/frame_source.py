"""The source for a caller's DataFrame or GraphFrame, which is numbered without leaving Spark."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import IntegralType

from pmgp_core.engines.protocol import Engine, NodeTable
from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.engine import SparkTable
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.session import Spark
from pmgp_core.engines.timeline import Timelines
from pmgp_core.errors import require
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.weights import NodeWeights, check_range
from pmgp_core.io.read.origin import Origin
from pmgp_core.solver.frame_rows import link_rows
from pmgp_core.solver.searched_graph.graph_file import GraphFile
from pmgp_core.solver.searched_graph.on_spark import write_from_spark

_MOST_LITERALS = 1000


class FrameSource:
    """Does what `MemorySource` does, for rows, names and metrics that all stay on Spark."""

    def __init__(
        self,
        graph: Any,
        origin: Origin,
        rule: LinkRule,
        spark: Spark,
        *,
        keeps_weights: bool,
        adds_up_weight: bool,
    ) -> None:
        has_vertices = not isinstance(graph, DataFrame)
        table: DataFrame = graph.edges if has_vertices else graph
        if has_vertices and not origin.options.source:
            origin = replace(origin, options=replace(origin.options, source="src", target="dst"))
        require(
            origin.options.nodes is None,
            "On Spark, give the nodes as the vertices of a GraphFrame, and not as `nodes`.",
        )
        links = link_rows(table, origin, is_mutual=rule.mutual and not rule.via)
        counts = links.selectExpr(
            "count_if(linked)", "count_if(NOT linked)", "count_if(linked AND weight IS NULL)"
        ).first()
        assert counts is not None
        total, unlinked, missing = counts
        if adds_up_weight:
            weights = links.where("linked AND source != target").select("weight")
            lowest, highest = weights.selectExpr("min(weight)", "max(weight)").collect()[0]
            check_range(lowest or 0, highest or 0, rule)
        nodes, things = (
            links.selectExpr(f"{end} AS node").dropna() for end in ("source", "target")
        )
        lone = graph.vertices.select("id").dropna() if has_vertices and not rule.via else None
        nodes = nodes if rule.via else nodes.union(things)
        nodes = nodes if lone is None else nodes.union(lone)
        # An integer is its own id. Its node is then known by its links, and no join is needed.
        self._kind = nodes.schema["node"].dataType
        self._is_numbered = isinstance(self._kind, IntegralType) and not rule.via
        if self._is_numbered:
            self._names = nodes.withColumn("id", sql.col("node").cast("long"))
        else:
            self._names = _numbered(nodes)
        # Below zero, since a thing is no node, even one of the same name.
        self._things = _numbered(things, first=-(2**62)) if rule.via else None
        if unlinked:
            links, lone = links.where("linked"), nodes
        if rule.weight:
            rule.check_some_weight(total, missing)
            if rule.min_weight is not None and not rule.needs_weights:
                links, lone = links.where(sql.col("weight") >= rule.min_weight), nodes
        if self._is_numbered:
            links = links.selectExpr(
                "bigint(source) AS src", "bigint(target) AS dst", "weight", "time"
            )
        else:
            targets = self._names if self._things is None else self._things
            for names, end, number in ((self._names, "source", "src"), (targets, "target", "dst")):
                links = links.join(names.toDF(end, number).hint("shuffle_hash"), end)
        links = links.select("src", "dst", "weight", "time")
        if lone is not None:
            ids = lone.toDF("id") if self._is_numbered else self._names
            links = links.union(
                ids.selectExpr("bigint(id) AS src", "bigint(id) AS dst", "0D", "bigint(NULL)")
            )
        keeps_weights = (
            rule.needs_weights or adds_up_weight or (keeps_weights and bool(rule.weight))
        )
        links = links if keeps_weights else links.drop("weight")
        links = links if rule.time else links.drop("time")
        self._links = Links(links, total if lone is None else links.count())
        self._rule, self._spark = rule, spark
        self.missing_weights: int | None = missing if rule.weight else None
        self.node_weights = self._weights(graph, origin.node_weight) if origin.node_weight else None

    def _weights(self, graph: Any, name: str) -> NodeWeights:
        """Bring one column of a GraphFrame's vertices to the driver."""
        require(
            not isinstance(graph, DataFrame) and name in graph.vertices.columns,
            f"On Spark, give a GraphFrame whose vertices have the column {name!r} for node_weight.",
        )
        column = sql.col(f"`{name.replace('`', '``')}`").cast("string").try_cast("double")
        given = graph.vertices.select(sql.col("id").cast(self._kind).alias("node"), column)
        names = self._names.distinct()
        known = names.join(given.toDF("node", "weight"), "node").where("NOT isnan(weight)")
        table = known.groupBy("id").agg(sql.max("weight").alias("weight")).toArrow()
        ids, values = (np.asarray(table[each].to_numpy()) for each in ("id", "weight"))
        return NodeWeights.checked(name, ids, values, names.count(), self.texts_of)

    @contextmanager
    def open(self) -> Iterator[Engine | Timelines]:
        opening = self._spark.engine(self._links, self._rule, self.texts_of, self.node_weights)
        with self._spark.session(), opening as engine:
            yield engine

    def reading(self, edges: int) -> None:
        """Return nothing, since counting what was dropped would take another pass."""

    def ids_of(self, nodes: Sequence[Hashable]) -> dict[Hashable, int]:
        if not nodes:
            return {}
        texts = sql.col("node").cast("string").isin([str(node) for node in nodes])
        return {row.node: row.id for row in self._names.where(texts).distinct().collect()}

    def names_of(self, ids: Iterable[int]) -> dict[int, Hashable]:
        if self._is_numbered:
            return {node: node for node in ids}
        wanted, found = list(ids), dict[int, Hashable]()
        for names, is_thing in ((self._names, False), (self._things, True)):
            if names is None or not (own := [node for node in wanted if (node < 0) == is_thing]):
                continue
            if len(own) > _MOST_LITERALS:
                names = names.join(names.sparkSession.createDataFrame(pa.table({"id": own})), "id")
            else:
                names = names.where(sql.col("id").isin(own))
            found |= {row.id: row.node for row in names.collect()}
        return found

    def texts_of(self, ids: Sequence[int]) -> list[str]:
        names = self.names_of(ids)
        return [str(names[node]) for node in ids]

    def properties_of(self, ids: Sequence[int]) -> dict[int, dict[str, str]]:
        """Return nothing, since a table of links has no properties of nodes."""
        return {}

    def frame_of(self, metrics: NodeTable) -> DataFrame:
        """Return the metrics by name, checkpointed so that they outlive the engine's caches."""
        assert isinstance(metrics, SparkTable)
        kinds = (f"{name} {'double' if name == 'density' else 'long'}" for name in metrics.columns)
        rows = blocks.as_rows(metrics.frame, ", ".join(kinds))
        if self._is_numbered:
            rows = rows.withColumn("node", sql.col("id").cast(self._kind))
        else:
            rows = self._names.join(rows, "id")
        return rows.select("node", *metrics.columns[1:]).localCheckpoint()

    def write_graph(self, file: GraphFile) -> None:
        nodes = self._names.selectExpr("id", "string(node) AS node", "false AS is_thing").distinct()
        if file.is_two_sided and self._things is not None:
            nodes = nodes.union(self._things.selectExpr("id", "string(node)", "true"))
        write_from_spark(file, self._spark, self._links, nodes)


def _numbered(nodes: DataFrame, first: int = 0) -> DataFrame:
    """Give each distinct node an id. A checkpoint fixes the ids, which could otherwise change."""
    ordered = nodes.distinct().orderBy("node")
    return ordered.withColumn("id", first + sql.monotonically_increasing_id()).localCheckpoint()
