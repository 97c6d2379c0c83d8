"""The queue of requests, which lives in the database and which several listeners can share."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from threading import Event, Thread
from typing import Any, NamedTuple

from neo4j_plugin.bolt.database import Database, Query
from neo4j_plugin.store.schema import ITS_ANALYSIS
from pmgp_core.errors import PmgpError

MOST_WAITING = MOST_KEPT = 1000
HEARTBEAT_SECONDS, SECONDS_UNTIL_DEAD = 5, 20  # the ready query "listening" has the 20 too

_WAITING = (
    "MATCH (request:PmgpRequest) "
    "WHERE NOT coalesce(request.status IN ['running', 'done', 'failed'], false)"
)
_OLDEST_FIRST = "WITH request ORDER BY request.receivedAt, id(request)"
_FAIL = "SET request.status = 'failed', request.message = $message, request.finishedAt = datetime()"
_IS_OURS = "(request.status = 'running' AND request.listener = $me)"
_AS_TAKEN = "RETURN request.ticket, properties(request)"
_BATCH = 2000


class Taken(NamedTuple):
    """A request that a listener has taken, with the ticket by which it is finished."""

    ticket: str
    properties: dict[str, Any]


@dataclass(frozen=True)
class Queue:
    """One listener's access to the queue of requests."""

    database: Database
    listener: str = field(default_factory=lambda: str(uuid.uuid4()))

    @contextmanager
    def attended(self) -> Iterator[None]:
        """Send heartbeats during the block, so that others know that this listener is alive."""
        self.database.transact(self._tidy)
        ended = Event()
        (heartbeat := Thread(target=self._send_heartbeats, args=(ended,), daemon=True)).start()
        try:
            yield
        finally:
            ended.set()
            heartbeat.join(5)
            with suppress(PmgpError):
                self.database.check_reachable()  # which does not wait for a server that is down
                self.database.transact(self._leave)

    def take(self) -> Taken | None:
        """Take the oldest waiting request whose analysis no other listener is working on."""
        if not self.database.read(f"{_WAITING} OR {_IS_OURS} RETURN 1 LIMIT 1", me=self.listener):
            return None
        return self.database.transact(self._take)

    def finish(self, ticket: str, message: str, *, failed: bool, run_id: str | None = None) -> None:
        """Record a request's outcome, and link it to the run that answered it."""
        self.database.write(
            "MATCH (request:PmgpRequest {ticket: $ticket}) SET request.status = $status, "
            "request.message = $message, request.finishedAt = datetime() "
            "WITH request MATCH (run:PmgpRun {id: $run}) MERGE (request)-[:ANSWERED_BY]->(run)",
            ticket=ticket,
            status="failed" if failed else "done",
            message=message,
            run=run_id,
        )

    def _take(self, query: Query) -> Taken | None:
        self._admit(query)
        # A commit that seemed to fail may have taken one already.
        ours = f"MATCH (request:PmgpRequest) WHERE {_IS_OURS} {_AS_TAKEN}"
        for found in query(ours, me=self.listener):
            return Taken(*found)
        [(locked,)] = query(
            "OPTIONAL MATCH (request:PmgpRequest {status: 'running'}) "
            f"WITH collect(CASE WHEN request IS NOT NULL THEN {ITS_ANALYSIS} END) AS busy "
            f"{_WAITING} AND NOT {ITS_ANALYSIS} IN busy {_OLDEST_FIRST} LIMIT 1 "
            "SET request.lock = true REMOVE request.lock RETURN collect(id(request))"
        )
        # Read again under its lock, since a listener that has just come was not locked out.
        for found in query(
            f"{_WAITING} AND id(request) IN $locked "
            "SET request += {status: 'running', listener: $me, ticket: randomUUID(), "
            "  startedAt: datetime(), finishedAt: null, message: null} "
            "FOREACH (old IN [(request)-[link:ANSWERED_BY]->(:PmgpRun) | link] | DELETE old) "
            f"{_AS_TAKEN}",
            me=self.listener,
            locked=locked,
        ):
            return Taken(*found)
        return None

    def _admit(self, query: Query) -> None:
        """Renew this listener's node, timestamp new requests and fail those beyond the limit.

        Every listener's node is locked first, so that only one listener at a time changes the
        queue.
        """
        query(
            "MERGE (own:PmgpListener {id: $me}) ON CREATE SET own.startedAt = datetime() "
            "WITH own MATCH (any:PmgpListener) WITH own, any ORDER BY any.id "
            "SET any.lock = true REMOVE any.lock WITH DISTINCT own SET own.seenAt = datetime()",
            me=self.listener,
        )
        query(
            f"{_WAITING} AND request.receivedAt IS NULL WITH request LIMIT {_BATCH} "
            "SET request.receivedAt = datetime()"
        )
        query(
            f"{_WAITING} {_OLDEST_FIRST} SKIP $most LIMIT {_BATCH} {_FAIL}",
            most=MOST_WAITING,
            message=f"{MOST_WAITING:,} requests were waiting already. Ask again later.",
        )

    def _tidy(self, query: Query, *, removes_dead: bool = True) -> None:
        """Admit new requests, delete old finished ones, and clean up after dead listeners."""
        self._admit(query)
        query(
            "MATCH (request:PmgpRequest) WHERE request.status IN ['done', 'failed'] WITH request "
            f"ORDER BY request.finishedAt DESC SKIP $most LIMIT {_BATCH} DETACH DELETE request",
            most=MOST_KEPT,
        )
        if removes_dead:
            query(
                "MATCH (other:PmgpListener) WHERE NOT coalesce("
                "other.seenAt >= datetime() - duration({seconds: $seconds}), false) "
                "DETACH DELETE other",
                seconds=SECONDS_UNTIL_DEAD,
            )
            self._fail_orphans(query)

    def _leave(self, query: Query) -> None:
        """Delete this listener's node, and fail the request that it was working on."""
        query("MATCH (own:PmgpListener {id: $me}) DETACH DELETE own", me=self.listener)
        self._fail_orphans(query)

    def _fail_orphans(self, query: Query) -> None:
        """Fail the running requests whose listener is gone.

        They are not tried again, because a request may be what killed its listener.
        """
        query(
            "MATCH (request:PmgpRequest {status: 'running'}) "
            f"WHERE NOT EXISTS {{ (l:PmgpListener WHERE l.id = request.listener) }} {_FAIL}",
            message="The listener stopped before it had answered. Ask again.",
        )

    def _send_heartbeats(self, ended: Event) -> None:
        """Renew this listener's node and tidy the queue at intervals, until `ended` is set.

        After a gap, such as a restart of Neo4j, the other listeners get a grace period before they
        count as dead.
        """
        last, grace_until = time.monotonic(), 0.0

        def heartbeat(query: Query) -> None:
            nonlocal grace_until
            if time.monotonic() - last > 2 * HEARTBEAT_SECONDS:
                grace_until = time.monotonic() + SECONDS_UNTIL_DEAD
            self._tidy(query, removes_dead=time.monotonic() > grace_until)

        while not ended.wait(HEARTBEAT_SECONDS):
            with suppress(PmgpError):
                self.database.transact(heartbeat)
                last = time.monotonic()
