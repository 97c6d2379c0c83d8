"""Removes all that an analysis wrote."""

import uuid

from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.bolt.id_reservation import IdReservation
from neo4j_plugin.store.claim import CONSTRAINT, Claim, has_constraint
from neo4j_plugin.store.groups import remove_label
from neo4j_plugin.store.read_back import ANALYSIS, ANY_GROUP, ITS_ANALYSIS, read_stored
from neo4j_plugin.store.subgraph_rows import remove_rows


def clear_analysis(database: Database, analysis: str) -> None:
    """The analysis node goes last, so that a clear that was cut off can be run again."""
    stored = read_stored(database.read, analysis)

    def remove_the_rest(query: Query) -> None:
        claim.confirm(query)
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
        claim = Claim(database, reservation, analysis, str(uuid.uuid4()))
        claim.take(stored.label, stored.run.get("id"))
        remove_rows(claim)
        database.transact(remove_the_rest)
    if not database.read("MATCH (a:PmgpAnalysis) RETURN 1 LIMIT 1") and has_constraint(database):
        database.write(f"DROP CONSTRAINT {CONSTRAINT} IF EXISTS")


def clear_listeners(database: Database) -> None:
    """One that is alive puts its node back."""
    database.write("MATCH (listener:PmgpListener) DETACH DELETE listener")
