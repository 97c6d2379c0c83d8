"""The Prefect flow, its tasks and its credentials block. Only the names below are public."""

from pmgp_flows.credentials import Neo4jCredentials
from pmgp_flows.flow import find_max_clique, open_run
from pmgp_flows.tasks import export_graph, publish_result, search_graph

__all__ = [
    "Neo4jCredentials",
    "export_graph",
    "find_max_clique",
    "open_run",
    "publish_result",
    "search_graph",
]
