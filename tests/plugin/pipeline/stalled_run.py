"""`pmgp run`, stalled after the Nth query that holds some text, inside its transaction.

Usage: python -m tests.plugin.pipeline.stalled_run TEXT N ARGUMENTS...
"""

import sys
import time

import neo4j

from pmgp_cli.main import main

text, turn = sys.argv.pop(1), int(sys.argv.pop(1))
run, seen = neo4j.ManagedTransaction.run, []


def run_then_stall(transaction, cypher, parameters):
    records = list(run(transaction, cypher, parameters))
    if text in cypher:
        seen.append(cypher)
        if len(seen) == turn:
            time.sleep(2)  # lets the batches before this one commit
            print("stalled", flush=True)
            time.sleep(600)
    return records


neo4j.ManagedTransaction.run = run_then_stall
main()
