"""Shows and removes what was written."""

import uuid

import numpy as np
from neo4j.time import DateTime

from neo4j_plugin.claim import CONSTRAINT, Claim, has_constraint
from neo4j_plugin.database import Database, Query
from neo4j_plugin.options import Projection
from neo4j_plugin.projection import identify
from neo4j_plugin.publish import remove_label
from neo4j_plugin.reservation import IdReservation
from neo4j_plugin.result import RunResult, from_properties
from neo4j_plugin.rows import remove_rows
from neo4j_plugin.stored import ANALYSIS, read_stored
from pmgp_core.solver import mentioned_nodes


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
    identities = identify(database.read, Projection(key=run["key"]), mentioned_nodes(result, None))
    history = [("Run", f"number {run['number']}, finished {_moment(run['finishedAt'])}")]
    if "checkedAt" in run:
        history.append(("Checked", f"found unchanged at {_moment(run['checkedAt'])}"))
    if result.size < run["size"]:
        history.append(("Note", f"The run found {run['size']}; members have been deleted since."))
    shown = RunResult.of(
        result, identities, analysis=analysis, label=stored.label, run_id=run["id"]
    )
    return shown, history


def clear(database: Database, analysis: str) -> None:
    """The analysis node goes last, so that a clear that was cut off can be run again."""
    stored = read_stored(database.read, analysis)

    def remove_the_rest(query: Query) -> None:
        claim.confirm(query)
        remove_label(query, analysis, stored.label, kept=[])
        query(
            "MATCH (n:PmgpRun|PmgpClique {analysis: $analysis}) DETACH DELETE n", analysis=analysis
        )
        query(f"MATCH {ANALYSIS} DETACH DELETE analysis", analysis=analysis)

    with IdReservation(database, writes=True) as reservation:
        reservation.renew()
        claim = Claim(database, reservation, analysis, str(uuid.uuid4()))
        claim.take(stored.label, stored.run.get("id"))
        remove_rows(claim, kept_roots=np.empty(0, np.int64))
        database.transact(remove_the_rest)
    if not database.read("MATCH (a:PmgpAnalysis) RETURN 1 LIMIT 1") and has_constraint(database):
        database.write(f"DROP CONSTRAINT {CONSTRAINT} IF EXISTS")


def _moment(moment: DateTime) -> str:
    return f"{moment.to_native():%Y-%m-%d %H:%M:%S %Z}"
