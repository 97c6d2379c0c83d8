"""Fragments of Cypher for the nodes that pmgp stores, shared by the queries on them.

The graph model is described in docs/query.md. A subgraph row, or row for short, is the
:PmgpSubgraph node that holds the metrics of one node of the user's, which is its root.
"""

from neo4j_plugin.bolt.cypher import as_filter
from neo4j_plugin.options import DEFAULT_ANALYSIS

NAME_CONSTRAINT = "pmgp_analysis_name"

ANALYSIS = "(analysis:PmgpAnalysis {name: $analysis})"
ITS_ANALYSIS = f"coalesce(toStringOrNull(request.analysis), '{DEFAULT_ANALYSIS}')"
ANY_GROUP, IN_ANY = ":PmgpClique|PmgpGroup", ":IN_CLIQUE|IN_GROUP"
IS_OUR_ROW = as_filter("row:PmgpSubgraph AND row.analysis = $analysis")
