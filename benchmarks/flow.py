"""The whole flow on a Neo4j of its own, up to 10 million relationships.

python -m benchmarks.flow [small] [large] [spark]
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from threading import Timer

import pyarrow as pa
import pyarrow.parquet
from graphframes import GraphFrame
from pyspark import StorageLevel

from benchmarks.generator import social_graph, write_social_graph
from benchmarks.measure import PMGP, Measured, graph_files, measure, print_table
from neo4j_plugin.bolt.database import Database, connect
from neo4j_plugin.export.staging_folder import staging_folder
from neo4j_plugin.export.to_parquet import export
from neo4j_plugin.local.server import LocalServer
from neo4j_plugin.options import Projection
from pmgp_core.engines.spark.diagnosis import SPARK_ERRORS
from pmgp_core.engines.spark.session import Spark
from pmgp_core.options import LinkRule, SearchOptions
from pmgp_core.runtime.progress import stage

_ROWS_TO_SAMPLE = 300_000
_PATIENCE = 1.25  # triangleCount is stopped once it has taken this many times as long as we did


@contextmanager
def loaded(file: Path, home: Path) -> Iterator[Database]:
    os.environ["PMGP_HOME"] = str(home)
    server = LocalServer()
    try:
        with connect(server.start().credentials) as database:
            print(
                f"Loading {file.name} took {measure(*PMGP, 'load', file).seconds:.0f} s", flush=True
            )
            yield database
    finally:
        server.stop()


def small(folder: Path) -> None:
    [file] = graph_files("social", "facebook*")
    ours, floor = [], []
    with loaded(file, folder / "facebook"):
        for _ in range(3):
            floor.append(measure(sys.executable, "-m", "benchmarks.empty_flow").seconds)
            ours.append(measure(*PMGP, "run"))
            measure(*PMGP, "clear")
    print_stages({"facebook_combined": ours[-1]})
    took, least = median(run.seconds for run in ours), median(floor)
    print(f"\npmgp run: {took:.1f} s; an empty flow: {least:.1f} s; ratio {took / least:.2f}")


def large(folder: Path) -> None:
    runs = {}
    for edges in (10**6, 10**7):
        title = f"{edges // 10**6} million"
        with loaded(write_social_graph(folder, edges), folder / title) as database:
            first = runs[title] = measure(*PMGP, "run", "--json", watch_memory=True)
            repeat = measure(*PMGP, "run", "--json")
            assert (first.json["edges"], repeat.json["unchanged"]) == (edges, True)
            rate, plain = export_rate(database), one_row_per_relationship(database)
        print(
            f"{title}: an unchanged repeat takes {repeat.seconds:.1f} s, "
            f"{repeat.seconds / first.seconds:.2f} of the first run. The export alone reads "
            f"{rate:,.0f} relationships a second, {rate / plain:.0f} times the {plain:,.0f} of "
            "one row each",
            flush=True,
        )
    print_stages(runs)


def export_rate(database: Database) -> float:
    with staging_folder(None) as folder, stage("Exporting") as progress:
        links = export(database, Projection(), folder, progress)[0].links
    return links / progress.seconds


def one_row_per_relationship(database: Database) -> float:
    started = time.perf_counter()
    rows = database.read("MATCH (a)-[:KNOWS]->(b) RETURN id(a), id(b) LIMIT $n", n=_ROWS_TO_SAMPLE)
    return len(rows) / (time.perf_counter() - started)


def spark(folder: Path) -> None:
    """In one session, from the same file. Ours goes first, and makes every subgraph's figures."""
    edges, staged = 10**7, str(folder / "links.parquet")
    pairs = social_graph(edges)
    pyarrow.parquet.write_table(pa.table({"src": pairs[:, 0], "dst": pairs[:, 1]}), staged)
    # triangleCount brings the JVM down with our default heap.
    options = SearchOptions(spark_conf=("spark.driver.memory=14g",))
    with Spark(options) as ours, ours.session() as session:
        links, nodes = session.read.parquet(staged), session.range(edges // 10)
        with (
            stage("Ours") as searching,
            ours.engine(links, nodes, edges, LinkRule(), str) as engine,
        ):
            engine.search(needs_figures=True)
        print(f"Our engine on {edges:,} edges: {searching.seconds:.0f} s", flush=True)
        limit = Timer(_PATIENCE * searching.seconds, session.sparkContext.cancelAllJobs)
        limit.start()
        with stage("Theirs") as counting, suppress(*SPARK_ERRORS):
            GraphFrame(nodes, links).triangleCount(StorageLevel.MEMORY_AND_DISK_DESER).count()
            limit.cancel()
        ending = "stopped unfinished" if counting.seconds >= limit.interval else "ended"
        limit.cancel()
        print(f"triangleCount: {ending} after {counting.seconds:.0f} s")


def print_stages(runs: dict[str, Measured]) -> None:
    stages: dict[str, list[object]] = {}
    for run in runs.values():
        for title, phase in run.phases.items():
            cells = [phase.seconds, phase.python_megabytes, phase.java_megabytes]
            stages.setdefault(title.split()[0] if title.startswith("Search") else title, []).extend(
                cells
            )
        stages.setdefault("Whole process", []).extend([run.seconds, run.megabytes, ""])
    header = [f"{name}: {unit}" for name in runs for unit in ("s", "Python MB", "JVM MB")]
    print_table(
        "Stages", ["from the line", *header], ([name, *row] for name, row in stages.items())
    )


def main() -> None:
    parts = {"small": small, "large": large, "spark": spark}
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in os.environ if name.startswith(("NEO4J_", "PREFECT_"))]:
            del os.environ[name]  # this must never load into the user's own database
        os.environ |= {"PREFECT_HOME": scratch, "DO_NOT_TRACK": "1", "SPARK_LOCAL_IP": "127.0.0.1"}
        os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
        os.environ["PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"] = "120"
        # Creates Prefect's database, so that no measured run pays for that.
        measure(sys.executable, "-m", "prefect", "server", "database", "upgrade", "--yes")
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
