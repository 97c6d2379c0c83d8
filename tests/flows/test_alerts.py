"""The events of a run, and the manual's automation on a real Prefect server."""

import json
import re
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from prefect.artifacts import Artifact
from prefect.events.schemas.events import Event
from prefect.settings import get_current_settings

import pmgp_flows
from neo4j_plugin import RunResult, WriteOptions
from pmgp_core import SearchOptions
from pmgp_core.findings.terms import Change
from pmgp_core.problems.terms import Group
from pmgp_flows import events
from tests.graphs import ROOT, cliques_of
from tests.processes import wait_for


@contextmanager
def receiver():
    """Yield the address of a webhook on loopback, and the list of what it is sent."""
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", received
        server.shutdown()


@pytest.mark.usefixtures("prefect_api")
def test_the_manuals_automation_calls_a_webhook_for_a_new_group_that_passes(db):
    [example] = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/changes.md").read_text("utf-8"), re.DOTALL
    )

    def run():
        search = SearchOptions(engine="local", find="cliques", shuffles=19)
        return pmgp_flows.find_max_clique(search=search, write=WriteOptions(analysis="rings"))

    with receiver() as (address, received):
        exec(re.sub(r'(?<=url=)"[^"]+"', repr(address), example), names := {})
        db.put(cliques_of("abcdef", *([f"p{n}", f"q{n}"] for n in range(60))))
        run()
        db.put(cliques_of(['"quoted"', *"vwxyz"], "ijk"))
        assert [change.kind for change in run().changes] == ["new", "new"]
        wait_for(lambda: received)
        names["automation"].delete()
    [alert] = received
    assert (sorted(alert["members"]), alert["p_value"]) == (['"quoted"', *"vwxyz"], 0.05)
    assert "- **Changes:** 2 new\n" in Artifact.get("pmgp-rings").data


def test_the_events_of_huge_changes_fit_and_say_that_they_are_cut(monkeypatch):
    emitted = []
    monkeypatch.setattr(
        events, "emit_event", lambda name, **parts: emitted.append(Event(event=name, **parts))
    )
    names = [f"member {number:040}" for number in range(40_000)]
    found = [
        Group(names[: 40_000 if n == 1 else 3], 40_000 if n == 1 else 3, id=n)
        for n in range(1, 151)
    ]
    changes = [Change(group.id, "new", [], group.members, [], group.size) for group in found]
    sizes = {
        "upper_bound": 0,
        "nodes": 0,
        "edges": 0,
        "method": "exact",
        "engine": "local",
        "links": "",
    }
    answer = {"cliques": [names], "found": found, "changes": changes, "joined": names}
    events.emit_events(RunResult(analysis="big", run_id="1", **sizes, **answer))
    limit = get_current_settings().server.events.maximum_size_bytes
    assert max(len(event.model_dump_json()) for event in emitted) < limit
    assert [event.payload["cut"] for event in emitted] == [True, True] + [False] * 99
    assert {event.payload["new_groups"] for event in emitted} == {150}
    labels = emitted[-1].resource
    assert ("pmgp.size-at-least-3" in labels, "pmgp.size-at-least-4" in labels) == (True, False)
