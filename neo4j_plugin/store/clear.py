"""Removes what pmgp has stored in the database, for `pmgp clear`."""

import uuid

from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.bolt.id_reservation import IdReservation
from neo4j_plugin.store.fencing import FencingToken, has_constraint
from neo4j_plugin.store.read_back import read_stored
from neo4j_plugin.store.result_label import remove_label
from neo4j_plugin.store.schema import ANALYSIS, ANY_GROUP, ITS_ANALYSIS, NAME_CONSTRAINT
from neo4j_plugin.store.subgraph_rows import remove_rows


def clear_analysis(database: Database, analysis: str) -> None:
    """Remove an analysis with its label, groups, runs, subgraph rows and requests.

    The analysis node is deleted last, so that an interrupted call can be repeated. The constraint
    on analysis names is dropped with the last analysis.
    """
    stored = read_stored(database.read, analysis)

    def remove_the_rest(query: Query) -> None:
        token.confirm(query)
        remove_label(query, analysis, stored.label, kept=[])
        query(
            f"MATCH (n{ANY_GROUP}|PmgpRun {{analysis: $analysis}}) DETACH DELETE n",
            analysis=analysis,
        )
        query(
            f"MATCH (request:PmgpRequest) WHERE {ITS_ANALYSIS} = $analysis DETACH DELETE request",
            analysis=analysis,
        )
        query(f"MATCH {ANALYSIS} DETACH DELETE analysis", analysis=analysis)

    with IdReservation(database, writes=True) as reservation:
        reservation.renew()
        token = FencingToken(database, reservation, analysis, str(uuid.uuid4()))
        token.acquire(stored.label, stored.run.get("id"))
        remove_rows(token)
        database.transact(remove_the_rest)
    if not database.read("MATCH (a:PmgpAnalysis) RETURN 1 LIMIT 1") and has_constraint(database):
        database.write(f"DROP CONSTRAINT {NAME_CONSTRAINT} IF EXISTS")


def clear_listeners(database: Database) -> None:
    """Delete every :PmgpListener node. A live listener restores its own at its next heartbeat."""
    database.write("MATCH (listener:PmgpListener) DETACH DELETE listener")
