"""Fencing tokens, which let only one run at a time write an analysis.

A run that starts to write puts its token on the analysis node, as the property `claim`. Each of its
transactions checks that the token is still there. So a later run stops an earlier one by replacing
the token, and the token of a killed run blocks nobody. A refresh is the exception: a run that it
overtakes does not fail, but starts again.
"""

from dataclasses import dataclass
from typing import Any

from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.bolt.id_reservation import IdReservation
from neo4j_plugin.errors import GraphChangedError, SupersededError, UnavailableError
from neo4j_plugin.export.vocabulary import show_constraints
from neo4j_plugin.store.read_back import FORMAT_VERSION, check_format
from neo4j_plugin.store.refresh import Refresh
from neo4j_plugin.store.schema import ANALYSIS, NAME_CONSTRAINT
from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import say

# Writing takes the node's lock, so that what is read next cannot change before the commit.
_LOCK = "SET analysis.lock = true REMOVE analysis.lock WITH analysis"


@dataclass(frozen=True)
class FencingToken:
    """One run's right to write an analysis, which lasts until another run acquires it."""

    database: Database
    reservation: IdReservation
    analysis: str
    value: str
    refresh: Refresh | None = None

    def acquire(
        self, label: str | None, latest_run: str | None, *, is_requested: bool = False
    ) -> None:
        """Put the token on the analysis node, and create that node if it is missing.

        Raises `SupersededError` if the analysis's latest run is no longer `latest_run`, which means
        that another run has published since this one began.
        """
        expected = self.refresh.run_id if self.refresh else latest_run
        self._make_names_unique()

        def acquire(query: Query) -> None:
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
                f"MATCH {ANALYSIS} SET analysis.claim = $token, analysis.requested = $requested, "
                "analysis.refreshed = $refreshed "
                "RETURN head([(analysis)-[:LATEST]->(run) | run.id])",
                analysis=self.analysis,
                token=self.value,
                requested=is_requested or None,
                refreshed=bool(self.refresh) or None,
            )
            if published != expected:
                raise self._overtaken(by_refresh=properties.get("refreshed", False))

        self.database.transact(acquire)

    def write(self, cypher: str, /, **parameters: Any) -> None:
        """Run a statement, and commit it only if `confirm` passes.

        The check comes last because it locks the analysis node, so that parallel batches wait for
        one another only briefly.
        """

        def fenced(query: Query) -> None:
            query(cypher, analysis=self.analysis, **parameters)
            self.confirm(query)

        self.database.transact(fenced)

    def confirm(self, query: Query) -> None:
        """Raise unless the token and the reservation of node ids both still hold.

        This locks the analysis node until the transaction ends.
        """
        self.reservation.confirm(query)
        holders = query(
            f"MATCH {ANALYSIS} {_LOCK} RETURN analysis.claim, analysis.refreshed",
            analysis=self.analysis,
        )
        if [value for value, _ in holders] != [self.value]:
            raise self._overtaken(by_refresh=any(refreshed for _, refreshed in holders))

    def _make_names_unique(self) -> None:
        """Create the constraint that keeps two first runs from each making an analysis node."""
        if not has_constraint(self.database):
            try:
                self.database.write(
                    f"CREATE CONSTRAINT {NAME_CONSTRAINT} IF NOT EXISTS "
                    "FOR (analysis:PmgpAnalysis) REQUIRE analysis.name IS UNIQUE"
                )
            except UnavailableError:
                raise
            except PmgpError as error:
                if not has_constraint(self.database):
                    log.warning("Two first runs of one analysis must not overlap. %s", error)

    def _overtaken(self, *, by_refresh: bool) -> PmgpError:
        """Return the error that ends this run or, if a refresh overtook it, starts it again."""
        if by_refresh and not self.refresh:
            return GraphChangedError(f"A request refreshed the analysis {self.analysis!r}.")
        return SupersededError(
            say(
                "Another run of the analysis {!r}[ (or `pmgp clear`)|, or its removal,] overtook "
                "this one, which stopped and published nothing.[ `pmgp show` prints the result "
                "that stands.| Ask again if you still need this answer.]",
                self.analysis,
            )
        )


def has_constraint(database: Database) -> bool:
    """Tell whether the constraint on analysis names exists, as far as this user may see."""
    return bool(show_constraints(database, "YIELD name WHERE name = $name", name=NAME_CONSTRAINT))


def not_for_requests(analysis: str) -> InputError:
    """Return the error for a request that would replace an operator's analysis."""
    return InputError(
        f"No request made the analysis {analysis!r}, so none may change its question. Give the "
        "request another name as its `analysis`. Or, to ask that analysis's own question again, "
        "give only its name and `refresh: true`."
    )
