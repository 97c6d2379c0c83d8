"""Searches in a session that has no jar of ours, and then as a Spark Connect client of it."""

import subprocess
import sys

import networkx as nx
from pyspark.sql import SparkSession

from pmgp_core import PmgpError, max_clique
from pmgp_core.runtime.processes import free_port
from tests.graphs import expected_metrics


def search(session):
    graph = nx.les_miserables_graph()
    links = session.createDataFrame(list(graph.edges), "src string, dst string")
    result = max_clique(links, subgraphs=True)
    metrics = {row.node: row.asDict() for row in result.subgraphs.collect()}
    assert metrics == {node: {"node": node, **row} for node, row in expected_metrics(graph).items()}
    assert (result.size, result.proven_optimal) == (10, True)
    try:
        max_clique(links, method="pmgp-smc")
    except PmgpError as error:
        print(error)


if sys.argv[1:]:
    search(SparkSession.builder.remote(sys.argv[1]).getOrCreate())
else:
    port = free_port()
    settings = {
        "spark.ui.enabled": "false",
        "spark.driver.host": "127.0.0.1",
        "spark.sql.shuffle.partitions": "1",
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
    }
    search(SparkSession.builder.master("local[1]").config(map=settings).getOrCreate())
    subprocess.check_call([*sys.orig_argv, f"sc://127.0.0.1:{port}"])
