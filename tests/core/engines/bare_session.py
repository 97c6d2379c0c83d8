"""Searches in a session that has none of our settings, and prints why the article's method fails.

Usage: python -m tests.core.engines.bare_session classic|connect|sc://ADDRESS
"""

import subprocess
import sys

import networkx as nx
from pyspark.sql import SparkSession

from pmgp_core import PmgpError, max_clique
from pmgp_core.runtime.processes import free_port
from tests.graphs import expected_figures

settings = {
    "spark.ui.enabled": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.sql.shuffle.partitions": "2",
}
builder = SparkSession.builder.master("local[1]").config(map=settings)
if sys.argv[1] == "connect":
    port = free_port()
    builder.config("spark.plugins", "org.apache.spark.sql.connect.SparkConnectPlugin")
    builder.config("spark.connect.grpc.binding.address", "127.0.0.1")
    builder.config("spark.connect.grpc.binding.port", port).getOrCreate()
    sys.exit(subprocess.call([*sys.orig_argv[:-1], f"sc://127.0.0.1:{port}"]))
if sys.argv[1] != "classic":
    builder = SparkSession.builder.remote(sys.argv[1])
session = builder.getOrCreate()

graph = nx.les_miserables_graph()
links = session.createDataFrame(list(graph.edges), "src string, dst string")
result = max_clique(links, subgraphs=True)
figures = {row.node: row.asDict() for row in result.subgraphs.collect()}
assert figures == {node: {"node": node, **row} for node, row in expected_figures(graph).items()}
assert (result.size, result.proven_optimal) == (10, True)
try:
    max_clique(links, method="pmgp-smc")
except PmgpError as error:
    print(error)
