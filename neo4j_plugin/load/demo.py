"""Loads the demo's graph. Its nodes have a label of their own, so a new demo can replace them."""

import hashlib
import json

from neo4j_plugin.bolt.cypher import is_users
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.load.load import load
from neo4j_plugin.options import Projection
from neo4j_plugin.server.local import LocalServer
from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.runtime.progress import log

DEMO = Projection(labels=("PmgpDemo",))


def load_demo(database: Database, server: LocalServer, links: EdgeList) -> None:
    """Load a graph as the demo's, in place of the last demo's if that was another.

    `demo.json` keeps the graph's hash and, under the key `census`, its counts after the load. They
    tell later whether the user has changed the graph.
    """
    note = server.home / "demo.json"
    last = json.loads(note.read_text()) if note.exists() else {}
    names = repr(links.names.tolist()).encode()
    graph = hashlib.sha256(names + links.sources.tobytes() + links.targets.tobytes()).hexdigest()
    if last.get("graph") != graph:
        _remove_last_demo(database, untouched=last.get("census") == _counts(database))
        last = {}
    note.write_text(json.dumps({"graph": graph} | last))
    loaded = load(database, links, ["PmgpDemo", "Person"], "KNOWS")
    # If the graph was already there, the counts stay those that its first load left.
    if "census" not in last and loaded.nodes:
        note.write_text(json.dumps({"graph": graph, "census": _counts(database)}))


def _counts(database: Database) -> list[int]:
    """Count the demo's nodes, their properties and their relationships with the user's data."""
    [counts] = database.read(
        "MATCH (n:PmgpDemo) RETURN count(n), sum(size(keys(n))), "
        f"sum(COUNT {{ (n)--(other) WHERE {is_users('other')} }})"
    )
    return list(counts)


def _remove_last_demo(database: Database, *, untouched: bool) -> None:
    """Delete the last demo's graph, or only its demo label if the user has changed it."""
    action = "DETACH DELETE n" if untouched else "REMOVE n:PmgpDemo"
    if _counts(database)[0]:
        log.info("Replacing the last demo's graph" if untouched else "Keeping your changed graph")
    while database.write(f"MATCH (n:PmgpDemo) WITH n LIMIT 1000 {action} RETURN count(*)")[0][0]:
        pass
