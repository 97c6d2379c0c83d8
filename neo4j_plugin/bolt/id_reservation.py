"""Keeps node ids from being reused while we hold them.

Neo4j reuses the id of a deleted node, element id included, but only after every transaction that
was open at the deletion has ended. So we keep one open. It holds no lock and reads nothing.
"""

import threading
import uuid
from contextlib import AbstractContextManager, ExitStack, suppress

import neo4j

from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.errors import GraphChangedError
from pmgp_core.errors import PmgpError

_SECONDS_BETWEEN_PINGS = 20  # proxies drop connections that stay idle


class IdReservation(AbstractContextManager["IdReservation"]):
    """An idle transaction that keeps Neo4j from giving a deleted node's id to another node."""

    def __init__(self, database: Database, *, writes: bool) -> None:
        self._database, self._writes = database, writes
        self._held, self._token = ExitStack(), ""

    def renew(self) -> None:
        """Open a new transaction, so that each id that is read from now on stays with its node."""
        self.release()
        self._token = uuid.uuid4().hex
        held = self._held.enter_context(
            self._database.transaction(
                writes=self._writes, timeout=0, metadata={"pmgp": self._token}
            )
        )
        held("RETURN 1")
        if self._writes:
            self._database.write("RETURN 1")  # its bookmark keeps later reads from lagging behind
        released = threading.Event()
        pinger = threading.Thread(target=_ping, args=(held, released), daemon=True)
        pinger.start()
        self._held.callback(pinger.join, 5)
        self._held.callback(released.set)

    def confirm(self, query: Query) -> None:
        """Raise GraphChangedError unless the reservation has held without a break.

        Call this in the transaction that uses the ids, after their use and before the commit.
        """
        if not query(
            "SHOW TRANSACTIONS YIELD metaData, status "
            "WHERE metaData.pmgp = $token AND status = 'Running' RETURN status",
            token=self._token,
        ):
            raise GraphChangedError(
                "The connection to Neo4j was broken, so node ids may since have been reused."
            )

    def release(self) -> None:
        """End the transaction, if there is one."""
        with suppress(PmgpError):
            self._held.close()

    def __exit__(self, *_: object) -> None:
        self.release()


def _ping(held: Query, released: threading.Event) -> None:
    """Keep the transaction's connection in use until the reservation is released."""
    with suppress(neo4j.exceptions.GqlError, OSError):
        while not released.wait(_SECONDS_BETWEEN_PINGS):
            held("RETURN 1")
