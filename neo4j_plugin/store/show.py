"""The stored analyses, and the latest result of each."""

from neo4j.time import DateTime

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.export.names import Names
from neo4j_plugin.result import RunResult
from neo4j_plugin.store.read_back import read_stored
from neo4j_plugin.store.run_properties import from_properties
from pmgp_core.presentation.surroundings import mentioned_nodes


def analysis_names(database: Database) -> list[str]:
    found = database.read(
        "CALL { MATCH (a:PmgpAnalysis) RETURN a.name AS name "
        "UNION MATCH (n:PmgpRun|PmgpClique|PmgpSubgraph) RETURN DISTINCT n.analysis AS name } "
        "WITH name WHERE name IS NOT NULL RETURN name ORDER BY name"
    )
    return [name for (name,) in found]


def latest_result(
    database: Database, analysis: str
) -> tuple[RunResult, list[tuple[str, str]]] | None:
    """The result, and facts about its run. None if no run has finished."""
    stored = read_stored(database.read, analysis)
    if not stored.run:
        return None
    run, result = stored.run, from_properties(stored)
    identities = Names(database, run["key"]).identify(mentioned_nodes(result, None))
    history = [("Run", f"number {run['number']}, finished {_moment(run['finishedAt'])}")]
    if "checkedAt" in run:
        history.append(("Checked", f"found unchanged at {_moment(run['checkedAt'])}"))
    if result.size < run["size"]:
        history.append(("Note", f"The run found {run['size']}; members have been deleted since."))
    shown = RunResult.of(
        result, identities, analysis=analysis, label=stored.label, run_id=run["id"]
    )
    return shown, history


def _moment(moment: DateTime) -> str:
    return f"{moment.to_native():%Y-%m-%d %H:%M:%S %Z}"
