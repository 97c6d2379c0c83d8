"""Lets one run at a time write an analysis.

A run that starts to write puts its token on the analysis node, and every transaction of it checks
that the token is still there. A later claim therefore stops an earlier run, and the claim of a
killed run stands in nobody's way.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.bolt.id_reservation import IdReservation
from neo4j_plugin.errors import SupersededError, UnavailableError
from neo4j_plugin.store.read_back import ANALYSIS, FORMAT_VERSION, check_format
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.progress import log

Outcome = TypeVar("Outcome")

CONSTRAINT = "pmgp_analysis_name"

# Writing takes the node's lock, so that what is read next cannot change before the commit.
_LOCK = "SET analysis.lock = true REMOVE analysis.lock WITH analysis"


@dataclass(frozen=True)
class Claim:
    database: Database
    reservation: IdReservation
    analysis: str
    token: str

    def take(
        self, label: str | None, latest_run: str | None, *, is_requested: bool = False
    ) -> None:
        """Unless a run other than `latest_run` has published since ours began."""
        self._make_names_unique()

        def take(query: Query) -> None:
            [(properties,)] = query(
                f"MERGE {ANALYSIS} ON CREATE SET analysis.formatVersion = $version, "
                "analysis.label = $label, analysis.requested = $requested "
                f"{_LOCK} RETURN properties(analysis)",
                analysis=self.analysis,
                version=FORMAT_VERSION,
                label=label,
                requested=is_requested or None,
            )
            check_format(properties)
            if is_requested and not properties.get("requested"):
                raise not_for_requests(self.analysis)
            [(published,)] = query(
                f"MATCH {ANALYSIS} SET analysis.claim = $token, analysis.requested = $requested "
                "RETURN head([(analysis)-[:LATEST]->(run) | run.id])",
                analysis=self.analysis,
                token=self.token,
                requested=is_requested or None,
            )
            if published != latest_run:
                raise self._superseded()

        self.database.transact(take)

    def transact(self, work: Callable[[Query], Outcome]) -> Outcome:
        """Commits only if the claim and the ids still hold.

        They are checked last, so that batches wait for one another only briefly.
        """

        def checked(query: Query) -> Outcome:
            outcome = work(query)
            self.confirm(query)
            return outcome

        return self.database.transact(checked)

    def write(self, cypher: str, /, **parameters: Any) -> list[Any]:
        return self.transact(lambda query: query(cypher, analysis=self.analysis, **parameters))

    def confirm(self, query: Query) -> None:
        self.reservation.confirm(query)
        holders = query(f"MATCH {ANALYSIS} {_LOCK} RETURN analysis.claim", analysis=self.analysis)
        if [token for (token,) in holders] != [self.token]:
            raise self._superseded()

    def _make_names_unique(self) -> None:
        """Without this, two first runs could each create the analysis node."""
        if not has_constraint(self.database):
            try:
                self.database.write(
                    f"CREATE CONSTRAINT {CONSTRAINT} IF NOT EXISTS "
                    "FOR (analysis:PmgpAnalysis) REQUIRE analysis.name IS UNIQUE"
                )
            except UnavailableError:
                raise
            except PmgpError as error:
                if not has_constraint(self.database):
                    log.warning("Two first runs of one analysis must not overlap. %s", error)

    def _superseded(self) -> SupersededError:
        return SupersededError(
            f"Another run of the analysis {self.analysis!r} (or `pmgp clear`) overtook this one, "
            "which stopped and published nothing. `pmgp show` prints the result that stands."
        )


def not_for_requests(analysis: str) -> InputError:
    return InputError(
        f"No request made the analysis {analysis!r}, so none may replace it. Give the request "
        "another name as its `analysis`."
    )


def has_constraint(database: Database) -> bool:
    try:
        return bool(
            database.read("SHOW CONSTRAINTS YIELD name WHERE name = $name", name=CONSTRAINT)
        )
    except UnavailableError:
        raise
    except PmgpError:  # this user may not look
        return False
