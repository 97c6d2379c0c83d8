"""The source for a caller's DataFrame or GraphFrame, which is numbered without leaving Spark."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import IntegralType, NumericType

from pmgp_core.engines.protocol import Engine, NodeTable
from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.engine import SparkTable
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.session import Spark
from pmgp_core.graph.edge_list import objects
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.io.read.objects.frames import from_table, missing_end
from pmgp_core.io.read.origin import SAMPLE_ROWS, Origin
from pmgp_core.io.read.tables.cells import NO_LINK
from pmgp_core.io.read.tables.columns import Columns
from pmgp_core.io.read.tables.typed_table import TypedTable

_MOST_LITERALS = 1000


class FrameSource:
    """Does what `MemorySource` does, for rows, names and metrics that all stay on Spark."""

    def __init__(self, graph: Any, origin: Origin, rule: LinkRule, spark: Spark) -> None:
        has_vertices = not isinstance(graph, DataFrame)
        table: DataFrame = graph.edges if has_vertices else graph
        if has_vertices and not origin.options.source:
            origin = replace(origin, options=replace(origin.options, source="src", target="dst"))
        columns, link_flag = _choose_columns(origin, table)
        places = (columns.source, columns.target)[:: -1 if "source" in rule.via else 1]
        # Spark would read a dot in a name as a field of a struct.
        table = table.toDF(*(f"c{place}" for place in range(len(table.columns))))
        ends = table[places[0]].alias("source"), table[places[1]].alias("target")
        links = table.select(
            *ends,
            _weight(table, columns.weight).alias("weight"),
            _is_link(table, link_flag).alias("linked"),
        )
        counts = links.selectExpr(
            "count(*)", "count_if(source IS NULL OR target IS NULL)", "count_if(weight IS NULL)"
        ).first()
        assert counts is not None
        total, broken, missing = counts
        if broken:
            raise missing_end()
        nodes, things = links.selectExpr("source AS node"), links.selectExpr("target AS node")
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
        self._things = _numbered(things).withColumn("id", -1 - sql.col("id")) if rule.via else None
        if link_flag is not None:
            links, lone = links.where("linked"), nodes
        if rule.min_weight is not None:
            rule.check_some_weight(total, missing)
            if not rule.needs_weights:
                links, lone = links.where(sql.col("weight") >= rule.min_weight), nodes
        if self._is_numbered:
            links = links.selectExpr("bigint(source) AS src", "bigint(target) AS dst", "weight")
        else:
            targets = self._names if self._things is None else self._things
            for names, end, number in ((self._names, "source", "src"), (targets, "target", "dst")):
                links = links.join(names.toDF(end, number).hint("shuffle_hash"), end)
        links = links.select("src", "dst", "weight")
        if lone is not None:
            ids = lone.toDF("id") if self._is_numbered else self._names
            links = links.union(ids.selectExpr("bigint(id) AS src", "bigint(id) AS dst", "0D"))
        links = links if rule.needs_weights else links.drop("weight")
        self._links = Links(links, total if lone is None else links.count())
        self._rule, self._spark = rule, spark
        self.missing_weights: int | None = missing if rule.weight else None

    @contextmanager
    def open(self) -> Iterator[Engine]:
        def name_of(node: int) -> str:
            return str(self.names_of([node])[node])

        with self._spark.session(), self._spark.engine(self._links, self._rule, name_of) as engine:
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
        wanted = list(ids)
        names = self._things if min(wanted, default=0) < 0 else self._names
        assert names is not None
        if len(wanted) > _MOST_LITERALS:
            names = names.join(names.sparkSession.createDataFrame(pa.table({"id": wanted})), "id")
        else:
            names = names.where(sql.col("id").isin(wanted))
        return {row.id: row.node for row in names.collect()}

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


def _choose_columns(origin: Origin, table: DataFrame) -> tuple[Columns, int | None]:
    """Choose the columns by the first rows. Also returns the one in which 0 means no link."""
    names = table.columns
    rows = table.take(SAMPLE_ROWS) if len(names) > 2 else []
    sample = TypedTable(names, [objects([row[at] for row in rows]) for at in range(len(names))])
    reading = from_table(origin, sample).reading
    if reading.shape != "links":
        raise origin.error(
            f"on Spark a table must have a link in each row, and this seems of the shape "
            f"{reading.shape}. Give its toPandas(), or name its columns with source and target."
        )
    link_flag = names.index(reading.linked_if) if reading.linked_if else None
    return sample.choose_columns(origin), link_flag


def _is_link(table: DataFrame, link_flag: int | None) -> Column:
    if link_flag is None:
        return sql.lit(True)
    text = sql.trim(table[link_flag].cast("string"))
    is_zero = sql.lower(text).isin(*NO_LINK) | (text.try_cast("double") == 0).eqNullSafe(True)
    return ~is_zero


def _numbered(nodes: DataFrame) -> DataFrame:
    """Give each distinct node an id. A checkpoint fixes the ids, which could otherwise change."""
    ordered = nodes.distinct().orderBy("node")
    return ordered.withColumn("id", sql.monotonically_increasing_id()).localCheckpoint()


def _weight(table: DataFrame, place: int | None) -> Column:
    if place is None or not isinstance(table.schema[place].dataType, NumericType):
        return sql.lit(None).cast("double")
    return sql.nanvl(table[place].cast("double"), sql.lit(None))
