"""The heaviest clique against other solvers: `python -m benchmarks.heaviest --help`.

A node's weight is its number modulo 200, plus 1. A link's is drawn from 1 to 200 with a fixed seed.
Each time is a solver's own, on one thread and without reading the file. Rounds are interleaved, the
median is shown, and every value is checked against ours.
"""

import argparse
import math
import re
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path
from statistics import geometric_mean, median

import networkx
import numpy as np

from benchmarks.measure import PMGP, graph_files, measure, name_of, print_table, within
from benchmarks.peers import Timing, binary, cleaned
from pmgp_core.runtime.arrays import Array

Solvers = dict[str, Callable[[], Timing]]

_MOST_NODES_IN_A_MATRIX = 40_000  # MEWCat has four bytes for every pair


def ours(*options: object) -> Timing:
    result = measure(*PMGP, "solve", "--find", "heaviest", "--threads", 1, "--json", *options).json
    assert result["proven_optimal"]
    return result["value"], result["seconds"]["solve"]


def peer(program: Path, file: Path, limit: float) -> Timing:
    def parse(said: str) -> Timing:
        [(took, value)] = re.findall(r"total time: (\S+)\s+opt: (\d+)", said)
        return int(value), float(took)

    return binary([program, file], limit, parse)


def scoring_all(links: Array) -> Timing:
    graph = networkx.Graph()
    graph.add_weighted_edges_from(links.tolist())
    weights = {
        node: {other: link["weight"] for other, link in graph[node].items()} for node in graph
    }
    started, cliques = time.perf_counter(), networkx.find_cliques(graph)
    value = max(sum(weights[a][b] for a, b in combinations(clique, 2)) for clique in cliques)
    return value, time.perf_counter() - started


def write(path: Path, heading: str, form: str, *tables: Array) -> Path:
    with path.open("w") as file:
        file.write(f"{heading}\n")
        for table, each in zip(tables, form.split("|"), strict=True):
            np.savetxt(file, table, each)
    return path


def by_nodes(nodes: int, pairs: Array, settings: argparse.Namespace, folder: Path) -> Solvers:
    weights = np.column_stack([np.arange(nodes) + 1, (np.arange(nodes) + 1) % 200 + 1])
    links = write(folder / "links.csv", "source,target", "%d,%d", pairs)
    table = write(folder / "nodes.csv", "id,weight", "%d,%d", weights)
    solvers: Solvers = {"pmgp": partial(ours, links, "--nodes", table, "--node-weight", "weight")}
    if settings.wlmc:
        heading = f"p edge {nodes} {len(pairs)}"
        file = write(folder / "graph", heading, "n %d %d|e %d %d", weights, pairs)
        solvers["WLMC"] = partial(peer, settings.wlmc, file, settings.limit)
    return solvers


def by_links(nodes: int, pairs: Array, settings: argparse.Namespace, folder: Path) -> Solvers:
    rows = np.column_stack([pairs, np.random.default_rng(0).integers(1, 201, len(pairs))])
    links = write(folder / "links.csv", "source,target,weight", "%d,%d,%d", rows)
    solvers: Solvers = {"pmgp": partial(ours, links, "--weight", "weight")}
    solvers["NetworkX"] = partial(within, settings.limit, scoring_all, rows)
    if settings.mewcat and nodes <= _MOST_NODES_IN_A_MATRIX:
        file = write(folder / "graph", f"p edge {nodes} {len(pairs)}", "e %d %d %d", rows)
        solvers["MEWCat"] = partial(peer, settings.mewcat, file, settings.limit)
    return solvers


def race(solvers: Solvers, rounds: int) -> dict[str, float]:
    """Return the value, and each solver's median in seconds. A slow peer gets only one round."""
    values, times = set[int](), {name: list[float]() for name in solvers}
    for _ in range(rounds):
        for name, solver in solvers.items():
            if name == "pmgp" or max(times[name], default=0) < 1:
                value, took = solver() or (None, math.inf)
                values |= set() if value is None else {value}
                times[name].append(took)
    if len(values) > 1:
        raise RuntimeError(f"The solvers disagree: {values}")
    return {"value": values.pop()} | {name: median(some) for name, some in times.items()}


def report(title: str, results: dict[str, dict[str, float]], limit: float) -> None:
    names = list(dict.fromkeys(name for each in results.values() for name in each))[1:]

    def cell(seconds: float | None) -> object:
        return "" if seconds is None else f">{limit:g} s" if seconds > limit else seconds * 1e3

    rows = ([g, each["value"], *(cell(each.get(n)) for n in names)] for g, each in results.items())
    print_table(f"{title}, in milliseconds", ["graph", "value", *names], rows)
    for name in names[1:]:
        ratios = [min(limit, t[name]) / t["pmgp"] for t in results.values() if name in t]
        print(f"- {geometric_mean(ratios):.2f} times as fast as {name}; at worst {min(ratios):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    form = "reads DIMACS, and ends with `total time: SECONDS` and `opt: VALUE`"
    parser.add_argument("--wlmc", type=Path, help=f"a WLMC binary that {form}")
    parser.add_argument("--mewcat", type=Path, help="the path of a MEWCat binary")
    parser.add_argument("--only", choices=["nodes", "links"])
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--limit", type=float, default=15, help="seconds for each peer")
    parser.add_argument("files", nargs="*", type=Path, help="other graphs to use instead")
    settings = parser.parse_args()
    for weighed, solvers_for in (("nodes", by_nodes), ("links", by_links)):
        if settings.only not in (None, weighed):
            continue
        results = {}
        for file in settings.files or graph_files("social"):
            graph, pairs = cleaned(file)
            with tempfile.TemporaryDirectory() as folder:
                solvers = solvers_for(graph.nodes, pairs + 1, settings, Path(folder))
                results[name_of(file)] = race(solvers, settings.rounds)
        report(f"Weights on {weighed}", results, settings.limit)


if __name__ == "__main__":
    main()
