"""A caller's DataFrame or GraphFrame, numbered for the engine without leaving Spark."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import IntegralType, NumericType

from pmgp_core.engines.protocol import Engine, Figures
from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.driver import SparkFigures
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.session import Spark
from pmgp_core.inputs.file_options import FileOptions
from pmgp_core.inputs.objects import missing_end, table_columns
from pmgp_core.options import LinkRule


class FrameSource:
    def __init__(self, graph: Any, options: FileOptions, rule: LinkRule, spark: Spark) -> None:
        has_vertices = not isinstance(graph, DataFrame)
        table: DataFrame = graph.edges if has_vertices else graph
        if has_vertices and not options.source:
            options = FileOptions(source="src", target="dst")
        columns = table_columns(table.columns, options, rule.weight)
        # Spark would read a dot in a name as a field of a struct.
        table = table.toDF(*(f"c{place}" for place in range(len(table.columns))))
        ends = table[columns.source].alias("source"), table[columns.target].alias("target")
        links = table.select(*ends, _weight(table, columns.weight).alias("weight"))
        counts = links.selectExpr(
            "count(*)", "count_if(source IS NULL OR target IS NULL)", "count_if(weight IS NULL)"
        ).first()
        assert counts is not None
        total, broken, missing = counts
        if broken:
            raise missing_end()
        nodes = links.selectExpr("source AS node").union(links.select("target"))
        if has_vertices:
            nodes = nodes.union(graph.vertices.select("id").dropna())
        # An integer is its own id. Its node is then known by its links, and no join is needed.
        self._is_numbered = isinstance(nodes.schema["node"].dataType, IntegralType)
        if self._is_numbered:
            self._names = nodes.withColumn("id", sql.col("node").cast("long"))
        else:
            # The checkpoint fixes the numbers: computed again, they could come out otherwise.
            ordered = nodes.distinct().orderBy("node")
            self._names = ordered.withColumn(
                "id", sql.monotonically_increasing_id()
            ).localCheckpoint()
        self._kind = nodes.schema["node"].dataType
        lone = graph.vertices.select("id").dropna() if has_vertices else None
        if rule.min_weight is not None:
            rule.check_some_weight(total, missing)
            links, lone = links.where(sql.col("weight") >= rule.min_weight), nodes
        links = links.select("source", "target")
        if lone is not None:
            links = links.union(lone.toDF("source").withColumn("target", sql.col("source")))
        if not self._is_numbered:
            for end, number in (("source", "src"), ("target", "dst")):
                links = links.join(self._names.toDF(end, number).hint("shuffle_hash"), end).drop(
                    end
                )
        pairs = links.toDF("src", "dst").selectExpr("bigint(src) AS src", "bigint(dst) AS dst")
        self._links = Links(pairs, total if lone is None else pairs.count())
        self._rule, self._spark = rule, spark
        self.missing_weights: int | None = missing if rule.weight else None

    @contextmanager
    def open(self) -> Iterator[Engine]:
        def name_of(node: int) -> str:
            return str(self.names_of([node])[node])

        with self._spark.session(), self._spark.engine(self._links, self._rule, name_of) as engine:
            yield engine

    def ids_of(self, nodes: Sequence[Hashable]) -> dict[Hashable, int]:
        if not nodes:
            return {}
        texts = sql.col("node").cast("string").isin([str(node) for node in nodes])
        return {row.node: row.id for row in self._names.where(texts).distinct().collect()}

    def names_of(self, ids: Iterable[int]) -> dict[int, Hashable]:
        if self._is_numbered:
            return {node: node for node in ids}
        rows = self._names.where(sql.col("id").isin(list(ids))).collect()
        return {row.id: row.node for row in rows}

    def frame_of(self, figures: Figures) -> DataFrame:
        """Checkpointed, so that it outlives the engine's caches."""
        assert isinstance(figures, SparkFigures)
        kinds = (f"{name} {'double' if name == 'density' else 'long'}" for name in figures.columns)
        rows = blocks.as_rows(figures.frame, ", ".join(kinds))
        if self._is_numbered:
            rows = rows.withColumn("node", sql.col("id").cast(self._kind))
        else:
            rows = self._names.join(rows, "id")
        return rows.select("node", *figures.columns[1:]).localCheckpoint()


def _weight(table: DataFrame, place: int | None) -> Column:
    if place is None or not isinstance(table.schema[place].dataType, NumericType):
        return sql.lit(None).cast("double")
    return sql.nanvl(table[place].cast("double"), sql.lit(None))
