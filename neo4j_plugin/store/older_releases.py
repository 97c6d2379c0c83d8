"""All that pmgp knows of the runs that older releases stored.

`read_stored` passes every run through `upgrade_run`, so other code sees today's properties. A new
option needs no change here, provided that its default keeps the old behaviour.
"""

import json
from dataclasses import asdict, fields, replace
from typing import Any

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.options import Request, WriteOptions
from neo4j_plugin.store.properties.groups import as_native
from neo4j_plugin.store.properties.question import camel_case, question_properties
from pmgp_core.options import SearchOptions
from pmgp_core.problems.registry import PROBLEMS
from pmgp_core.problems.terms import Group

# The options of the first release, 9acd035. Stored digests depend on this list: never edit it.
_FIRST_OPTIONS = {
    "projection": {"mutual", "weight", "min_weight", "labels", "types", "cypher", "key"},
    "search": {"method", "engine", "ties", "top", "containing", "per_node", "time_limit",
               "threads", "seed", "master", "spark_conf", "split_above", "max_layers",
               "spbls_t", "spbls_m", "spbls_c"},
    "write": {"analysis", "result_label", "subgraphs", "dry_run", "force", "keep_runs",
              "linked_subgraphs", "report", "staging"},
}  # fmt: skip


def options_to_digest(request: Request) -> dict[str, dict[str, Any]]:
    """Return a request's options, without those that are newer and have their default.

    An option is newer if the first release lacked it. Leaving it out keeps the digest that an older
    release stored for the same request, so that a repeat is still found unchanged.
    """
    options, defaults = asdict(request), asdict(Request())
    for group, values in options.items():
        for name in values.keys() - _FIRST_OPTIONS[group]:
            if values[name] in (defaults[group][name], []):
                del values[name]
    return options


def upgrade_run(run: dict[str, Any]) -> dict[str, Any]:
    """Return a stored run's properties, with a default for each that its release lacked.

    The first release had `top` and `ties` but did not store them. They are unknown for its runs,
    and so stay absent.
    """
    defaults = question_properties(Request()) | {"labelled": True, "compared": "older release"}
    if problem := PROBLEMS.get((run.get("find", ""), run.get("method", ""))):  # None is not stored
        defaults |= dict.fromkeys(map(camel_case, problem.parameters(problem.options())))
    if "combine" not in run:  # every release but the first stores this
        del defaults["top"], defaults["ties"]
    if "shared" in run and run["minCount"] > 1:  # 5b0bd33 let one thing explain any group
        run = run | {"shared": json.dumps(json.loads(run["shared"]) | {"explained_by_one": False})}
    return defaults | run


def upgrade_groups(groups: list[Group], run: dict[str, Any]) -> list[Group]:
    """Give the groups of a release that had no ids their ranks as ids, and the run's time.

    Such a release also stored the first group's things only on the run.
    """
    if "lastGroupId" in run or not groups:
        return groups
    if "shared" in run:
        shared = json.loads(run["shared"])
        groups = [
            replace(groups[0], things=shared["things"], thing_count=shared["count"]),
            *groups[1:],
        ]
    then = as_native(run["finishedAt"])
    return [
        replace(g, id=rank, first_seen=then, last_changed=then) for rank, g in enumerate(groups, 1)
    ]


def infer_options(query: Query, run: dict[str, Any], groups: list[Group]) -> dict[str, Any]:
    """Work out the options of a run that did not store them all, from what it left behind."""
    [(rows, linked, runs)] = query(
        "RETURN COLLECT { MATCH (row:PmgpSubgraph {analysis: $analysis}) "
        "  RETURN row.largestClique IS NOT NULL LIMIT 1 }, "
        "COUNT { MATCH ()-[:IN_SUBGRAPH]->(row:PmgpSubgraph {analysis: $analysis}) "
        "  RETURN DISTINCT row }, "
        "COUNT { (:PmgpRun {analysis: $analysis}) }",
        analysis=run["analysis"],
    )
    options = {f.name: run.get(camel_case(f.name), f.default) for f in fields(SearchOptions)}
    options |= {"subgraphs": bool(rows), "per_node": any(rows)}

    def limit(used: int, wanted: int, default: int) -> int:
        """Return the limit that let `used` of `wanted` through, or else one that is high enough."""
        return used if used < wanted else max(used, default)

    if rows:
        options["linked_subgraphs"] = limit(linked, run["nodes"], WriteOptions.linked_subgraphs)
    options["keep_runs"] = limit(runs, run["number"], max(runs + 1, WriteOptions.keep_runs))
    kept = sum(group.period == groups[0].period for group in groups)
    if kept and "count" in run:
        options["keep"] = limit(kept, run["count"], SearchOptions.keep)
    if "top" not in run and (kept > 1 or "moreTies" in run):
        options["ties" if "moreTies" in run else "top"] = max(kept, 1)
    return options


def published_names(group: dict[str, Any]) -> dict[int, str]:
    """Return the names of a group's members, which older releases stored only for the first."""
    if "names" not in group:
        return dict.fromkeys(range(group.get("size", 0)), "a deleted node")
    return dict(zip(group.get("ids", ()), group["names"], strict=False))


def backfill_ids(query: Query, run: dict[str, Any]) -> None:
    """Store the ids that `upgrade_groups` gives, if the run is to stay the latest."""
    if "lastGroupId" not in run:
        query(
            "MATCH (run:PmgpRun {id: $id}) SET run.lastGroupId = COUNT { (run)-[:FOUND]->() } "
            "WITH run MATCH (run)-[:FOUND]->(found) SET found.id = found.rank, "
            "found.firstSeen = run.finishedAt, found.lastChanged = run.finishedAt",
            id=run["id"],
        )


def backfill_changes(query: Query, analysis: str, latest: dict[str, Any]) -> None:
    """Store `joined` and `left` on the runs of the first release, which kept neither.

    They are worked out from the FOUND_IN relationships, so deleted members are missed.
    """
    if not latest or "joined" in latest:  # then the earlier runs have been filled in too
        return
    names = "[n IN {} | coalesce(toStringOrNull(n[run.key]), elementId(n))]"
    query(
        "MATCH (run:PmgpRun {analysis: $analysis}) WHERE run.joined IS NULL "
        "OPTIONAL MATCH (last:PmgpRun {analysis: $analysis, number: run.number - 1}) "
        "WITH run, last, [(n)-[:FOUND_IN]->(run) | n] AS now, "
        "  coalesce([(n)-[:FOUND_IN]->(last) | n], []) AS past "
        "WITH run, now, CASE WHEN last IS NULL AND run.number > 1 THEN now ELSE past END AS past "
        f"SET run.joined = {names.format('now WHERE NOT n IN past')}, "
        f"run.left = {names.format('past WHERE NOT n IN now')}",
        analysis=analysis,
    )
