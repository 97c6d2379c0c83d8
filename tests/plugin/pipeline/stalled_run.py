"""A run that stalls inside a transaction, after the Nth query that holds some text.

Usage: python -m tests.plugin.pipeline.stalled_run TEXT N
"""

import sys
import time
from itertools import count

import neo4j

from neo4j_plugin import analyse
from neo4j_plugin.server.local import LocalServer
from neo4j_plugin.store import subgraph_rows
from pmgp_core import SearchOptions

text, turn = sys.argv[1], int(sys.argv[2])
run, turns = neo4j.Transaction.run, count(1)


def run_then_stall(transaction, cypher, parameters=None):
    if parameters is None:
        return run(transaction, cypher)
    records = list(run(transaction, cypher, parameters))
    if text in cypher and next(turns) == turn:
        print("stalled", flush=True)
        time.sleep(600)
    return records


neo4j.Transaction.run = run_then_stall
subgraph_rows.WRITE_BATCH = 1000
login = LocalServer().running().credentials
with neo4j.GraphDatabase.driver(login.uri, auth=(login.username, login.password)) as driver:
    analyse(driver, search=SearchOptions(engine="local"))
