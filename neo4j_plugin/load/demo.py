"""The demo's graph. Its nodes carry a label of their own, so a new demo can replace the last."""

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
    note = server.home / "demo.json"
    last = json.loads(note.read_text()) if note.exists() else {}
    content = (
        repr(links.names.tolist()).encode() + links.sources.tobytes() + links.targets.tobytes()
    )
    graph = hashlib.sha256(content).hexdigest()
    if last.get("graph") != graph:
        _retire(database, untouched=last.get("census") == _census(database))
        last = {}
    note.write_text(json.dumps({"graph": graph} | last))
    loaded = load(database, links, ["PmgpDemo", "Person"], "KNOWS")
    # If the graph was already there, the census stays the one that its first load left.
    if "census" not in last and loaded.nodes:
        note.write_text(json.dumps({"graph": graph, "census": _census(database)}))


def _census(database: Database) -> list[int]:
    [census] = database.read(
        "MATCH (n:PmgpDemo) RETURN count(n), sum(size(keys(n))), "
        f"sum(COUNT {{ (n)--(other) WHERE {is_users('other')} }})"
    )
    return list(census)


def _retire(database: Database, *, untouched: bool) -> None:
    """Delete the last demo's graph; but if the user has built on it, it is theirs to keep."""
    action = "DETACH DELETE n" if untouched else "REMOVE n:PmgpDemo"
    if _census(database)[0]:
        log.info("Replacing the last demo's graph" if untouched else "Keeping your changed graph")
    while database.write(f"MATCH (n:PmgpDemo) WITH n LIMIT 1000 {action} RETURN count(*)")[0][0]:
        pass
