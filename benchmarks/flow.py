"""The whole flow on a Neo4j of its own, beside another version: `python -m benchmarks.flow -h`."""

import argparse
import os
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.generator import social_graph, write_social_graph
from benchmarks.measure import PMGP, Measured, graph_files, measure, print_table
from neo4j_plugin.bolt.database import connect
from neo4j_plugin.server.local import LocalServer, find_credentials
from pmgp_core import SearchOptions, max_clique
from pmgp_core.engines.options import EngineName
from pmgp_core.engines.spark.session import Spark

Versions = dict[str, tuple[str, ...]]  # each one's command

_ENGINES: tuple[EngineName, ...] = ("local", "spark")


@contextmanager
def own_homes() -> Iterator[Path]:
    """Yield a scratch folder, with the environment cut off from the user's Neo4j and Prefect."""
    with tempfile.TemporaryDirectory() as scratch:
        for name in [name for name in os.environ if name.startswith(("NEO4J_", "PREFECT_"))]:
            del os.environ[name]
        os.environ |= {"PREFECT_HOME": scratch, "DO_NOT_TRACK": "1", "SPARK_LOCAL_IP": "127.0.0.1"}
        yield Path(scratch)


@contextmanager
def loaded(file: Path, home: Path, *options: str) -> Iterator[None]:
    os.environ["PMGP_HOME"] = str(home)
    try:
        seconds = measure(*PMGP, "load", file, *options).seconds
        print(f"Loading {file.name} took {seconds:.0f} s", flush=True)
        yield
    finally:
        LocalServer().stop()


def small(folder: Path, versions: Versions) -> None:
    [file] = graph_files("social", "facebook*")
    with loaded(file, folder / "facebook"):
        for command in versions.values():  # pays for what happens only once
            measure(*command, "run")
        compare("facebook_combined", versions, rounds=5)


def large(folder: Path, versions: Versions) -> None:
    with loaded(write_social_graph(folder, 10**7), folder / "large"):
        cold = measure(*PMGP, "run").seconds  # or only the first version would meet a cold Neo4j
        print(f"The first run after Neo4j's start took {cold:.0f} s", flush=True)
        compare("10 million relationships", versions, rounds=3, watch_memory=True)


def compare(title: str, versions: Versions, rounds: int, *, watch_memory: bool = False) -> None:
    firsts, repeats, changed = (defaultdict[str, list[Measured]](list) for _ in range(3))
    for _ in range(rounds):
        for name, command in versions.items():
            measure(*PMGP, "clear", "--all")
            firsts[name].append(measure(*command, "run", "--json", watch_memory=watch_memory))
            repeats[name].append(measure(*command, "run", "--json"))
            assert repeats[name][-1].json["unchanged"]
            with new_links(1000):
                changed[name].append(measure(*command, "run", "--json"))
    assert len({str(run.json["partition"]) for runs in firsts.values() for run in runs}) == 1
    rows = (
        [name, *(median(run.seconds for run in runs[name]) for runs in (firsts, repeats, changed))]
        for name in versions
    )
    titles = ["version", "first run", "unchanged repeat", "after 1,000 new links"]
    print_table(f"{title}, in seconds", titles, rows)
    for name in versions:
        for kind, runs in zip(titles[1:], (firsts, repeats, changed), strict=True):
            print_stages(f"Stages of {name}, {kind}", runs[name][-1])


def print_stages(title: str, run: Measured) -> None:
    stages = (
        [line, phase.seconds, phase.python_megabytes, phase.spark_megabytes]
        for line, phase in run.phases.items()
    )
    print_table(title, ["from the line", "s", "flow, MB", "Spark, MB"], stages)


@contextmanager
def new_links(count: int) -> Iterator[None]:
    """Link so many random pairs of nodes during the block."""
    with connect(find_credentials()) as database:
        [(nodes,)] = database.read("MATCH (n:Person) RETURN collect(id(n))")
        [(made,)] = database.write(
            "UNWIND $pairs AS pair MATCH (a) WHERE id(a) = pair[0] MATCH (b) WHERE id(b) = pair[1] "
            "CREATE (a)-[r:KNOWS]->(b) RETURN collect(id(r))",
            pairs=np.random.default_rng(0).choice(nodes, (count, 2)).tolist(),
        )
        yield
        database.write("MATCH ()-[r]->() WHERE id(r) IN $made DELETE r", made=made)


def rules(folder: Path, versions: Versions) -> None:
    """Export and search, on the local engine, of a million uses of things by people."""
    random, file = np.random.default_rng(0), folder / "uses.csv"
    people, things = random.integers(0, 200_000, (2, 10**6))
    uses = {"source": people, "target": things + 200_000, "book": random.integers(0, 2, 10**6)}
    pyarrow.csv.write_csv(pa.table(uses), file)
    ours, ends = versions["this version"], "RETURN source, target"
    stored, shared = (
        f"MATCH (source)-[:KNOWS]->(target) {ends}",
        f"MATCH (source)-[:KNOWS]->()<-[:KNOWS]-(target) {ends}",
    )
    asked = {
        "plain": (*ours, "run"),
        "--where": (*ours, "run", "--where", "r.book = 1"),
        "--min-count": (*ours, "run", "--min-count", "2"),
        "--via": (*ours, "run", "--via", "KNOWS"),
        "--cypher": (*ours, "run", "--cypher", stored),
        "--via as --cypher": (*ours, "run", "--cypher", shared),
    }
    rows = []
    with loaded(file, folder / "uses", "--column", "book"):
        quick = ("--engine", "local", "--no-subgraphs", "--dry-run", "--json")
        measure(*asked["--where"], *quick)  # Neo4j is slow until it is warm
        for title, command in asked.items():
            run = measure(*command, *quick)
            took = run.json["seconds"]
            rows.append([title, run.json["edges"], took["read"], took["solve"], run.seconds])
    print_table("Link rules, in seconds", ["", "edges", "read", "solve", "process"], rows)


def engine(_folder: Path, _versions: Versions) -> None:
    """From an array of pairs to a table of all metrics, in a session that has searched before."""
    graphs = {edges: social_graph(edges) for edges in (10**6, 10**7)}
    seconds = defaultdict[tuple[int, str], list[float]](list)
    with Spark(SearchOptions()) as spark, spark.session():
        max_clique(graphs[10**6], engine="spark", subgraphs=True)
        for edges, pairs in [*graphs.items()] * 3:
            tables = []
            for name in _ENGINES:
                started = time.perf_counter()
                tables.append(max_clique(pairs, engine=name, subgraphs=True).subgraphs)
                seconds[edges, name].append(time.perf_counter() - started)
            assert tables[0].equals(tables[1])
    rows = ([edges, *(median(seconds[edges, name]) for name in _ENGINES)] for edges in graphs)
    print_table("The engines, in seconds", ["edges", *_ENGINES], rows)


def main() -> None:
    parts = {"small": small, "large": large, "engine": engine, "rules": rules}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="a checkout of another version")
    parser.add_argument("--only", choices=parts, action="append")
    settings = parser.parse_args()
    versions: Versions = {"this version": PMGP}
    if other := settings.beside:
        # From its own folder, which Spark's workers search first.
        versions[other.name] = ("env", "-C", str(other), "PYTHONPATH=.:flows", *PMGP)
    with own_homes() as scratch:
        for name in settings.only or parts:
            parts[name](scratch, versions)


if __name__ == "__main__":
    main()
