"""Describes the server's limits, and what each means for a run, for `pmgp doctor`."""

import re

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.errors import UnavailableError
from pmgp_core.errors import PmgpError

_MEANINGS = {
    "db.transaction.timeout": "batches shrink to fit, but a --cypher that cannot be split may not",
    "db.memory.transaction.max": "batches shrink to fit, which is slower",
    "db.memory.transaction.total.max": "shared with other clients; batches shrink to fit",
    "db.lock.acquisition.timeout": "a write that waits longer is tried again",
}


def limits_in_words(database: Database) -> str:
    """Describe the limits on time and memory that are set, and what a run adds to a quota."""
    try:
        settings = database.read(
            "SHOW SETTINGS YIELD name, value WHERE name IN $names", names=list(_MEANINGS)
        )
    except UnavailableError:
        raise
    except PmgpError:
        found = ["this user may not see the settings; batches shrink to fit any limit"]
    else:
        found = [
            f"{name} is {value}: {_MEANINGS[name]}"
            for name, value in settings
            if re.search("[1-9]", value or "")
        ]
    [(nodes,)] = database.read("MATCH (n) RETURN count(n)")
    quota = (
        f"Of any quota, {nodes:,} nodes are used, and a run adds one for each that it analyses, "
        "unless --no-subgraphs"
    )
    return f"{'; '.join(found) or 'none on time or memory'}. {quota}"
