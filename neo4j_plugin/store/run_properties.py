"""Converts a result to the properties of a :PmgpRun, and back."""

import json
from dataclasses import asdict
from typing import Any

from neo4j_plugin.store.properties.changes import (
    as_changes,
    as_periods,
    change_properties,
    periods_as_json,
)
from neo4j_plugin.store.properties.question import camel_case
from neo4j_plugin.store.read_back import Stored
from pmgp_core.findings.no_links import NoLinks
from pmgp_core.findings.terms import Chance, Via, Weights
from pmgp_core.problems.registry import PROBLEMS
from pmgp_core.problems.terms import Partition
from pmgp_core.result import Result, Seconds, result_of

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
    "missing_times": "missingTimes",
    "find": "find",
    "found_so_far": "foundSoFar",
}
_PARTITION = ("largestSubgraph", "meanSubgraphSize", "meanSubgraphDensity")
_CHANCE = ("chanceValues", "chanceKeeps", "shuffles", "shufflesCut")
_SECONDS = ("readSeconds", "solveSeconds", "writeSeconds")


def to_properties(result: Result) -> dict[str, Any]:
    """Return the properties that store a result, apart from its groups."""
    partition = vars(result.partition).values() if result.partition else ()
    return {
        "size": result.size,
        "value": result.value,
        "provenOptimal": result.proven_optimal,
        **{stored: getattr(result, name) for name, stored in _PLAIN.items()},
        "count": result.count,
        "sizes": None if result.sizes is None else json.dumps(result.sizes),
        "shared": json.dumps(asdict(result.via)) if result.via else None,
        "weights": json.dumps(asdict(result.weights)) if result.weights else None,
        "noLinks": result.no_links and result.no_links.cause,
        "noLinksOptions": result.no_links and list(result.no_links.options),
        "pValue": result.found[0].p_value if result.found else None,
        "periods": None if result.periods is None else periods_as_json(result.periods),
        **change_properties(result.changes or []),
        **dict(zip(_CHANCE, vars(result.chance).values() if result.chance else (), strict=False)),
        **dict(zip(_PARTITION, partition, strict=False)),
        **dict(zip(_SECONDS, vars(result.seconds).values(), strict=True)),
    }


def from_properties(stored: Stored) -> Result:
    """Rebuild the latest run's result, with the members that still exist."""
    run = stored.run
    problem, sizes = PROBLEMS[run["find"], run["method"]], json.loads(run.get("sizes", "{}"))
    via = Via(**json.loads(run["shared"])) if "shared" in run else None
    return result_of(
        [group for group in stored.groups if group.period == stored.groups[0].period],
        {name: run[camel_case(name)] for name in problem.parameters(problem.options())},
        via=via,
        weights=Weights(**json.loads(run["weights"])) if "weights" in run else None,
        no_links=NoLinks(run["noLinks"], run["noLinksOptions"]) if "noLinks" in run else None,
        periods=as_periods(run["periods"], stored.groups) if "periods" in run else None,
        changes=as_changes(run),
        chance=Chance(*(run[name] for name in _CHANCE)) if _CHANCE[0] in run else None,
        sizes={int(size): count for size, count in sizes.items()} if "sizes" in run else None,
        partition=Partition(*(run[name] for name in _PARTITION)) if _PARTITION[0] in run else None,
        seconds=Seconds(*(run[name] for name in _SECONDS)),
        **{name: run[key] for name, key in _PLAIN.items() if key in run},
    )
