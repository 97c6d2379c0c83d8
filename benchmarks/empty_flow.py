"""The least a run could cost: a Prefect flow that starts Spark and runs one GraphFrames job."""

from graphframes import GraphFrame
from prefect import flow
from pyspark.sql import SparkSession

from pmgp_core import SearchOptions
from pmgp_core.engines.spark.session import session_settings


@flow
def empty() -> None:
    session = SparkSession.builder.config(map=dict(session_settings(SearchOptions()))).getOrCreate()
    nodes = session.range(3)
    GraphFrame(nodes, nodes.selectExpr("id AS src", "(id + 1) % 3 AS dst")).degrees.collect()
    session.stop()


if __name__ == "__main__":
    empty()
