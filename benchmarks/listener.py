"""A warm listener's answer time, idle load and memory: `python -m benchmarks.listener`."""

import os
import subprocess
import tempfile
import time
from statistics import median

import neo4j
import psutil

from benchmarks.measure import PMGP, graph_files, measure, print_table

_REQUESTS, _IDLE_SECONDS = 200, 30


def ask(driver: neo4j.Driver, **properties: object) -> tuple[float, float]:
    """Seconds until it is seen to be done, and those of its export and search."""
    started = time.perf_counter()
    [(request,)] = driver.execute_query(
        "CREATE (r:PmgpRequest) SET r = $given RETURN elementId(r)", given=properties
    ).records
    while True:
        [(status, message, seconds)] = driver.execute_query(
            "MATCH (r) WHERE elementId(r) = $request OPTIONAL MATCH (r)-[:ANSWERED_BY]->(run) "
            "RETURN r.status, r.message, run.readSeconds + run.solveSeconds",
            request=request,
        ).records
        if status == "failed":
            raise RuntimeError(message)
        if status == "done":
            return time.perf_counter() - started, seconds
        time.sleep(0.05)


def report(driver: neo4j.Driver, listener: psutil.Process) -> None:
    ask(driver, analysis="first")
    family = {"listener": listener, "Prefect's server": listener.children()[0]}
    timings, megabytes = [], []
    for number in range(1, _REQUESTS + 1):
        timings.append(ask(driver, analysis=f"a{number % 10}", seed=number))
        if number % 50 == 0 or number == 10:
            megabytes.append([number, *(part.memory_info().rss / 1e6 for part in family.values())])
    print_table("Resident MB", ["after requests", *family], megabytes)
    time.sleep(10)
    for part in family.values():
        part.cpu_percent()
    time.sleep(_IDLE_SECONDS)
    print_table(
        "Idle", ["process", "% of a core"], ([n, p.cpu_percent()] for n, p in family.items())
    )
    rested = []
    for number in range(7):
        time.sleep(4 + number / 7)
        rested.append(ask(driver, analysis=f"new{number}"))
    rows = (
        [title, *map(median, zip(*times, strict=True)), max(times)[0]]
        for title, times in (("one after another", timings), ("after a rest", rested))
    )
    print_table("Seconds", ["requests", "median", "its export and search", "slowest"], rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"PMGP_HOME": home, "PREFECT_HOME": home}
        for name in [name for name in os.environ if name.startswith(("NEO4J_", "PREFECT_API"))]:
            del os.environ[name]
        login = measure(*PMGP, "neo4j", "start", "--json").json
        try:
            measure(*PMGP, "load", *graph_files("social", "facebook*"))
            auth = login["username"], login["password"]
            with (
                neo4j.GraphDatabase.driver(
                    login["uri"], auth=auth, notifications_min_severity="OFF"
                ) as driver,
                subprocess.Popen([*PMGP, "listen"], stderr=subprocess.DEVNULL) as listener,
            ):
                try:
                    report(driver, psutil.Process(listener.pid))
                finally:
                    listener.terminate()
        finally:
            measure(*PMGP, "neo4j", "stop")


if __name__ == "__main__":
    main()
