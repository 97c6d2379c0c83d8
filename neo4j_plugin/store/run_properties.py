"""Converts a result to the properties of a :PmgpRun, and back."""

import json
from dataclasses import asdict
from typing import Any

from neo4j_plugin.store.read_back import Stored
from pmgp_core.result import Partition, Result, Seconds, Via

_PLAIN = {
    "method": "method",
    "engine": "engine",
    "upper_bound": "upperBound",
    "nodes": "nodes",
    "edges": "edges",
    "links": "links",
    "containing": "containingIds",
    "more_ties": "moreTies",
    "tied": "tied",
    "timed_out": "timedOut",
    "missing_weights": "missingWeights",
    "find": "find",
    "min_size": "minSize",
    "may_miss": "mayMiss",
    "found_so_far": "foundSoFar",
}
_PARTITION = ("largestSubgraph", "meanSubgraphSize", "meanSubgraphDensity")
_SECONDS = ("readSeconds", "solveSeconds", "writeSeconds")


def to_properties(result: Result) -> dict[str, Any]:
    """Return the properties that store a result, apart from its groups."""
    partition = vars(result.partition).values() if result.partition else ()
    return {
        "size": result.size,
        "provenOptimal": result.proven_optimal,
        **{stored: getattr(result, name) for name, stored in _PLAIN.items()},
        "count": result.count,
        "sizes": None if result.sizes is None else json.dumps(result.sizes),
        "shared": json.dumps(asdict(result.via)) if result.via else None,
        **dict(zip(_PARTITION, partition, strict=False)),
        **dict(zip(_SECONDS, vars(result.seconds).values(), strict=True)),
    }


def from_properties(stored: Stored) -> Result:
    """Rebuild the latest run's result, with the members that still exist."""
    run, groups = stored.run, list[Any](stored.groups)
    are_cliques, sizes = run["find"] != "communities", json.loads(run.get("sizes", "{}"))
    return Result(
        cliques=groups if are_cliques else [],
        communities=[] if are_cliques else groups,
        sizes={int(size): count for size, count in sizes.items()} if "sizes" in run else None,
        missing_links=[*stored.missing_links],
        partition=Partition(*(run[name] for name in _PARTITION)) if _PARTITION[0] in run else None,
        via=Via(**json.loads(run["shared"])) if "shared" in run else None,
        seconds=Seconds(*(run[name] for name in _SECONDS)),
        **{name: run[key] for name, key in _PLAIN.items() if key in run},
    )
