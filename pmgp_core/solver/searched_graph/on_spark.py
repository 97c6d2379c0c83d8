"""Weighs the links on Spark. A small graph then goes to the driver, and a large one never does."""

import shutil
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from pmgp_core.engines.spark import bipartite, blocks
from pmgp_core.engines.spark.actions import SparkActions
from pmgp_core.engines.spark.blocks import Addressed, Tables, TaskResult
from pmgp_core.engines.spark.links import Links
from pmgp_core.engines.spark.resources import Resources
from pmgp_core.engines.spark.session import Spark
from pmgp_core.errors import PmgpError
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.numbering import places_in
from pmgp_core.graph.packing import joined, pair_table, rows_of
from pmgp_core.graph.repeats import NO_TIME, Rows
from pmgp_core.graph.times import period_starts
from pmgp_core.runtime.arrays import Array, text_array
from pmgp_core.runtime.leftovers import temporary_name
from pmgp_core.runtime.location import Location
from pmgp_core.runtime.outputs import replacing
from pmgp_core.runtime.words import as_texts
from pmgp_core.solver.searched_graph.graph_file import (
    GraphFile,
    check_size_on_spark,
    fits_the_driver,
    period_texts,
)
from pmgp_core.solver.searched_graph.naming import THING, Nodes
from pmgp_core.solver.searched_graph.weighing import weigh


def write_from_spark(file: GraphFile, spark: Spark, rows: Links, nodes: Nodes | DataFrame) -> None:
    """Write the graph of these rows.

    Nodes that are on Spark have an `id`, a `node` of text, and the flag `is_thing`.
    """
    with spark.session(), spark.resources(rows) as resources:
        weighed = _weighed(rows, file.rule, file.is_two_sided, resources)
        links = resources.cached(blocks.step(weighed.frame, partial(_counted, weighed.read)))
        count = sum(blocks.results(links))
        node_count = len(nodes.ids) if isinstance(nodes, Nodes) else nodes.count()
        check_size_on_spark(file.path, node_count, count)
        if fits_the_driver(node_count, count):
            table = joined(blocks.to_driver(links, at_once=False))
            found = Rows(*np.empty((3, 0), np.int64)) if table is None else rows_of(table)
            file.write_links(found, nodes if isinstance(nodes, Nodes) else _collected(nodes))
        else:
            _write_by_an_executor(_with_names(file, links, nodes), file.path)


def _weighed(rows: Links, rule: LinkRule, is_two_sided: bool, resources: Resources) -> Links:
    """Return each link once with its weight, among loops that mean nothing."""
    shards = resources.owners_for(rows)
    if rule.via and not (is_two_sided or rule.by):
        actions = SparkActions.of(rows, rule, shards, resources.cached)
        most = sys.maxsize  # the search has already refused too many
        return bipartite.project(
            actions, rows.count, most, resources.owners_for, as_texts, weighs=True
        )

    def together(some: Rows) -> Iterator[Addressed]:
        """Send all the rows that bear on a link to one shard."""
        keys = some.targets if is_two_sided else some.sources.astype(np.int64) + some.targets
        if rule.by:
            if some.times is None:
                return
            some = some.only(some.times != NO_TIME)
            keys = period_starts(np.asarray(some.times), rule.by)
        yield from blocks.by_shard(pair_table(*some), blocks.shard_of(keys, shards))

    def read(tables: Tables) -> Iterator[pa.Table]:
        if (table := joined(tables)) is not None:
            yield pair_table(*weigh(rows_of(table), rule, is_two_sided))

    return Links(rows.shuffle(shards, together), rows.count, read)


def _counted(read: Callable[[Tables], Tables], tables: Tables) -> Iterator[Addressed | TaskResult]:
    for table in read(tables):
        links = table.filter(table["src"].to_numpy() != table["dst"].to_numpy())
        yield TaskResult(len(links))
        yield from ((0, block) for block in blocks.in_blocks(links, 4))


def _collected(nodes: DataFrame) -> Nodes:
    table = nodes.toArrow()
    ids, is_thing = table["id"].to_numpy(), table["is_thing"].to_numpy()

    def identify(wanted: Array) -> pa.Table:
        return pa.table(
            {"name": text_array(table["node"].take(places_in(ids, wanted)).to_pylist())}
        )

    return Nodes(np.sort(ids[~is_thing]), identify)


def _with_names(file: GraphFile, links: DataFrame, nodes: Nodes | DataFrame) -> DataFrame:
    """Return the links as the rows and columns that `GraphFile` would write."""
    kind, has_periods = file.weight_type, bool(file.rule.by)

    def read(tables: Tables) -> Iterator[pa.Table]:
        for table in tables:
            plain = table.select(["src", "dst"]).append_column("weight", table["weight"].cast(kind))
            if has_periods:
                periods = period_texts(table["time"].to_numpy()).dictionary_decode()
                plain = plain.append_column("period", periods)
            yield plain

    schema = f"src long, dst long, weight {'long' if kind == pa.int64() else 'double'}"
    rows = blocks.as_rows(links, schema + ", period string" * has_periods, read)
    own = rows.columns[2:]
    names = _sent(file, rows, nodes) if isinstance(nodes, Nodes) else _told_apart(nodes)
    has_elements = "element_id" in names.columns
    for number, end, are_things in (("src", "source", False), ("dst", "target", file.is_two_sided)):
        side = names.where(sql.col("is_thing") == are_things).drop("is_thing")
        side = side.toDF(number, end, *[f"{end}_element_id"] * has_elements)
        rows = rows.join(side.hint("shuffle_hash"), number)
    elements = ["source_element_id", "target_element_id"] if has_elements else []
    return rows.select("source", "target", *own, *elements)


def _sent(file: GraphFile, rows: DataFrame, nodes: Nodes) -> DataFrame:
    """Send Spark the names that only the driver can look up."""
    things = nodes.ids[:0]
    if file.is_two_sided:
        things = np.sort(rows.select("dst").distinct().toArrow()["dst"].to_numpy())
    ids = np.append(nodes.ids, things).astype(np.int64)
    named = file.named(nodes, things).drop_columns("name").add_column(0, "number", [ids])
    is_thing = np.arange(len(ids)) >= len(nodes.ids)
    return rows.sparkSession.createDataFrame(named.append_column("is_thing", [is_thing]))


def _told_apart(nodes: DataFrame) -> DataFrame:
    """Mark each thing that has a node's name. Within one side, the names are distinct."""
    taken = nodes.where("NOT is_thing").selectExpr("node", "true AS is_taken")
    marked = sql.when(sql.expr("is_thing AND is_taken"), sql.concat("node", sql.lit(THING)))
    named = nodes.join(taken, "node", "left")
    return named.select("id", marked.otherwise(sql.col("node")).alias("node"), "is_thing")


def _write_by_an_executor(rows: DataFrame, path: str | Path) -> None:
    """Have one task write the rows beside the file, since a folder of parts has no atomic swap."""
    folder = Path(path).expanduser().absolute().with_name(f".{temporary_name()}")
    try:
        rows.repartition(1).write.parquet(Location.parse(str(folder)).for_spark)
        if not (part := next(folder.glob("part-*"), None)):
            raise PmgpError(
                f"Cannot write {path}: Spark's executors do not share its folder with the driver. "
                "Choose one that every machine has mounted at the same path."
            )
        with replacing(path) as file, part.open("rb") as written:
            shutil.copyfileobj(written, file.buffer)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
