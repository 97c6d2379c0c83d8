"""The order and the titles of the fields in Prefect's form. Their help is the options' own."""

from functools import partial
from typing import Any

from neo4j_plugin.options import Projection, WriteOptions
from pmgp_core.options import SearchOptions

_TITLES: dict[type, dict[str, str]] = {
    Projection: {
        "labels": "Node labels",
        "types": "Relationship types",
        "via": "Link through shared things",
        "key": "Name property",
        "where": "Relationship filter",
        "node_where": "Node filter",
        "min_count": "Fewest links for a pair",
        "mutual": "Only mutual links",
        "weight": "Weight property",
        "min_weight": "Least weight",
        "combine": "Combine repeated weights",
        "via_limit": "Most nodes to share a thing",
        "cypher": "Links from a query",
    },
    SearchOptions: {
        "find": "What to find",
        "containing": "Must contain",
        "min_size": "Fewest members of a clique",
        "may_miss": "Links that a member may miss",
        "keep": "Groups to keep",
        "top": "Separate groups to find",
        "ties": "Ties to list",
        "time_limit": "Time limit (seconds)",
        "engine": "Engine",
        "per_node": "Largest clique of each node",
        "master": "Spark master",
        "spark_conf": "Spark settings",
        "threads": "Cores",
        "max_memory": "Memory for other groups (GiB)",
        "method": "Method",
        "seed": "Advanced: seed",
        "split_above": "Advanced: split above",
        "max_layers": "Advanced: most layers",
        "spbls_t": "Advanced: SPBLS T",
        "spbls_m": "Advanced: SPBLS m",
        "spbls_c": "Advanced: SPBLS c",
    },
    WriteOptions: {
        "analysis": "Analysis name",
        "dry_run": "Dry run",
        "subgraphs": "Write subgraph rows",
        "force": "Search even if unchanged",
        "result_label": "Label for the members",
        "report": "Report file",
        "keep_runs": "Runs to keep",
        "linked_subgraphs": "Subgraphs to link",
        "staging": "Staging folder",
    },
}


def arrange_form() -> None:
    """Call this before a flow takes the options as parameters."""
    for options in _TITLES:
        options.__pydantic_config__ = {"json_schema_extra": partial(_arrange, options)}  # type: ignore[attr-defined]


def _arrange(options: type, schema: dict[str, Any]) -> None:
    schema["description"] = options.__doc__
    schema["properties"] = {
        name: schema["properties"][name] | {"title": title, "position": position}
        for position, (name, title) in enumerate(_TITLES[options].items())
    }
