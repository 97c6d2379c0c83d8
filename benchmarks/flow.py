"""The whole flow on a Neo4j of its own, up to 10 million relationships.

python -m benchmarks.flow [small] [large] [spark]
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from benchmarks.generator import write_social_graph
from benchmarks.measure import PMGP, Measured, graph_files, measure, print_table
from neo4j_plugin.database import Database, connect
from neo4j_plugin.export import export
from neo4j_plugin.local_server import LocalServer
from neo4j_plugin.options import Projection
from neo4j_plugin.staging import staging_folder
from pmgp_core.progress import stage

_ROWS_TO_SAMPLE = 300_000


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
        links = export(database, Projection(), folder, progress).links
    return links / progress.seconds


def one_row_per_relationship(database: Database) -> float:
    started = time.perf_counter()
    rows = database.read("MATCH (a)-[:KNOWS]->(b) RETURN id(a), id(b) LIMIT $n", n=_ROWS_TO_SAMPLE)
    return len(rows) / (time.perf_counter() - started)


def spark(folder: Path) -> None:
    """In one warm session, from the same file. Ours includes every subgraph's figures."""
    from graphframes import GraphFrame
    from pyspark import StorageLevel

    from pmgp_core.engines.spark.session import Spark
    from pmgp_core.options import LinkRule, SearchOptions

    with Spark(SearchOptions()) as ours, ours.session() as session:
        for edges in (10**6, 10**7):
            file, staged = write_social_graph(folder, edges), str(folder / f"{edges}.parquet")
            session.read.csv(str(file), "src long, dst long", sep=" ").write.parquet(staged)
            links, nodes = session.read.parquet(staged), session.range(edges // 10)
            started = time.perf_counter()
            with ours.engine(links, nodes, edges, LinkRule(), str) as engine:
                engine.search(needs_figures=True)
            between = time.perf_counter()
            counts = GraphFrame(nodes, links).triangleCount(StorageLevel.MEMORY_AND_DISK_DESER)
            triangles = counts.groupBy().sum("count").first()[0] // 3
            print(
                f"{edges:,} edges: our engine {between - started:.1f} s; triangleCount "
                f"{time.perf_counter() - between:.1f} s for {triangles:,} triangles",
                flush=True,
            )
            session.catalog.clearCache()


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
