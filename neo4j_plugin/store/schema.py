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

_PRIME = 2**31 - 1
_METRICS = (
    "row.size + 1009 * row.layers + 100003 * row.cliqueSize + 7 * row.edges + "
    "10000019 * coalesce(row.largestClique, 0) + toInteger(row.density * 1e9) + "
    f"13 * (coalesce(row.groups, 0) % {_PRIME})"
)
# Each term depends on the root too, so that two rows cannot swap their metrics unnoticed.
ROWS_CHECKSUM = f"sum((id(root) % {_PRIME} + 1) * (({_METRICS}) % {_PRIME} + 1) % {_PRIME})"
