"""Lists the stored analyses and reads the latest result of one, for `pmgp show`."""

from dataclasses import replace
from typing import Any

from neo4j.time import DateTime

from neo4j_plugin.bolt.cypher import any_of, as_filter, in_range
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.bolt.scans import scan
from neo4j_plugin.errors import LimitError
from neo4j_plugin.export.names import Names
from neo4j_plugin.result import RunResult
from neo4j_plugin.store.properties.closeups import as_surroundings
from neo4j_plugin.store.read_back import Stored, read_stored
from neo4j_plugin.store.run_properties import from_properties
from neo4j_plugin.store.run_report import write_run_report
from neo4j_plugin.store.schema import ITS_ANALYSIS
from pmgp_core.findings.surroundings import Surroundings
from pmgp_core.result import counterparts_of, mentioned_nodes
from pmgp_core.solver.staged import Finding


def analysis_names(database: Database) -> list[str]:
    """Return the name of every analysis that has left any node in the database."""
    labels = ["PmgpRun", "PmgpClique", "PmgpGroup", "PmgpSubgraph"]
    named = "RETURN DISTINCT n.analysis"
    try:
        found = database.read(f"MATCH (n{any_of(labels)}) {named}")
    except LimitError:
        is_ours = as_filter(f"n{any_of(labels)}")
        found = list(scan(database, labels, f"{in_range('n')} AND {is_ours} {named}"))
    found += database.read(
        "MATCH (a:PmgpAnalysis) RETURN a.name AS name "
        f"UNION MATCH (request:PmgpRequest) RETURN {ITS_ANALYSIS} AS name"
    )
    return sorted({name for (name,) in found if name is not None})


def latest_result(
    database: Database, analysis: str, report: str | None = None
) -> tuple[RunResult, list[tuple[str, str]]] | None:
    """Return an analysis's result and facts about its run, or None if no run has finished.

    If `report` names a file, the report is written there too.
    """
    stored = read_stored(database.read, analysis)
    if not stored.run:
        return None
    run, result = stored.run, from_properties(stored)
    live = Names(database, run["key"])
    identities = live.identify([*{*mentioned_nodes(result), *counterparts_of(result)}])
    # The nodes of --containing are looked up by name, since a copy of the store changes all ids.
    ids = {identities[member][1]: member for member in stored.members if member in identities}
    old_ids = list[Any](result.containing)
    required = [ids.get(stored.published_names.get(node, ""), node) for node in old_ids]
    result = replace(result, containing=[node for node in required if node in stored.members])
    history = [("Run", f"number {run['number']}, finished {_moment(run['finishedAt'])}")]
    if "checkedAt" in run:
        history.append(("Checked", f"found unchanged at {_moment(run['checkedAt'])}"))
    if result.size < run["size"]:
        history.append(("Note", f"The run found {run['size']}; members have been deleted since."))
    shown = RunResult.of(
        result,
        identities,
        analysis=analysis,
        label=stored.label_in_use,
        run_id=run["id"],
        compared=run["compared"],
    )
    if report:
        names = {node: name for node, (_, name) in identities.items()}
        surroundings = _surroundings(stored, names)
        finding, asked = Finding(result, surroundings), (run.get("top"), run.get("ties"))
        write_run_report(report, live, shown, finding, names, asked, history[1:])
    return shown, history


def _surroundings(stored: Stored, names: dict[int, str]) -> Surroundings:
    """Return the run's stored surroundings, and add the outsiders' names to the members' `names`.

    They are left out if their names were not stored, or if the members' ids may have changed.
    """
    surroundings, known = as_surroundings(stored.run)
    if not known and stored.outsiders and set(stored.published_names) == set(stored.members):
        known = dict(zip(surroundings.outsiders, stored.outsiders, strict=False)) | names
    if any(known.get(node) != names.get(node) for g in stored.groups for node in g.members):
        return Surroundings({}, surroundings.subgraph_sizes)
    names.update(known)
    return surroundings


def _moment(moment: DateTime) -> str:
    return f"{moment.to_native():%Y-%m-%d %H:%M:%S %Z}"
