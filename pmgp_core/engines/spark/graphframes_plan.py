"""The article's way from links to holdings: GraphFrames finds the degrees and passes messages."""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial

from graphframes import GraphFrame
from graphframes.lib import AggregateMessages as Messages
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from pmgp_core.engines.spark import blocks
from pmgp_core.engines.spark.blocks import Note, Parcel, Tables
from pmgp_core.engines.spark.census import counted_holdings
from pmgp_core.engines.spark.links import Links

_MOST_BROADCAST_NODES = 4_000_000


def rank(links: Links, single_layer: bool, interim: ExitStack) -> DataFrame:
    """`interim` releases what is of no more use once the holdings are made."""

    def held(frame: DataFrame) -> DataFrame:
        interim.callback(frame.unpersist)
        return frame

    rows = blocks.as_rows(links.frame, "src long, dst long", links.read)
    pairs = rows.selectExpr("least(src, dst) AS src", "greatest(src, dst) AS dst")
    # Repeats are too rare to be worth looking for before the shuffle as well as after it.
    pairs = held(pairs.repartition("src", "dst").distinct().persist())
    edges, loops = pairs.where("src != dst"), pairs.where("src = dst").selectExpr("src AS id")
    degrees = held(GraphFrame(loops, edges).degrees.persist())  # it reads only the edges
    # The nodes are the side that a join hashes, so that Spark never broadcasts the edges.
    nodes = degrees.hint(
        "broadcast" if degrees.count() <= _MOST_BROADCAST_NODES else "shuffle_hash"
    )
    rises = Messages.src["degree"] <= Messages.dst["degree"]  # in a tie, `dst` has the higher id
    heard = GraphFrame(nodes, edges).aggregateMessages(
        [sql.collect_list(Messages.msg).alias("heard")],
        sendToSrc=[sql.struct(Messages.dst["id"].alias("id"), rises.alias("higher"))],
        sendToDst=[sql.struct(Messages.src["id"].alias("id"), (~rises).alias("higher"))],
    )
    lists = held(heard).join(loops.hint("shuffle_hash"), "id", "full")
    lists = lists.selectExpr("id", "sort_array(coalesce(heard, array())) AS heard")
    lists = lists.selectExpr("id", "heard.id AS neighbours", "heard.higher AS higher")
    return blocks.step(lists, partial(_hold, single_layer))


def _hold(single_layer: bool, tables: Tables) -> Iterator[Parcel | Note]:
    for table in tables:
        yield from counted_holdings(table, single_layer)
