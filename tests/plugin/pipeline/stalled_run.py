"""`pmgp run`, stalled after the Nth query that holds some text, inside its transaction.

Usage: python -m tests.plugin.pipeline.stalled_run TEXT N ARGUMENTS...
"""

import sys
import time

import neo4j

from neo4j_plugin.store import subgraph_rows
from pmgp_cli.main import main

text, turn = sys.argv.pop(1), int(sys.argv.pop(1))
run, seen = neo4j.Transaction.run, []


def run_then_stall(transaction, cypher, parameters=None):
    if parameters is None:
        return run(transaction, cypher)
    records = list(run(transaction, cypher, parameters))
    if text in cypher:
        seen.append(cypher)
        if len(seen) == turn:
            time.sleep(2)  # lets the batches before this one commit
            print("stalled", flush=True)
            time.sleep(600)
    return records


neo4j.Transaction.run = run_then_stall
subgraph_rows.WRITE_BATCH = 1000
main()
