"""The article's experiments, with their plots: `python -m benchmarks.article --help`."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from benchmarks.measure import graph_files, name_of, print_table
from pmgp_core import Result, SearchOptions, max_clique
from pmgp_core.engines.spark.session import Spark
from pmgp_core.options import Method
from pmgp_core.search.threads import available_cores

SYSTEMS: tuple[Method, ...] = ("pmgp-smc", "psgp-smc", "pmgp-mce")
_ON_SPARK = ("facebook_combined", "email-Enron")

Results = dict[str, dict[Method, Result]]


def outcome(result: Result) -> list[object]:
    return [result.size, "cut" if result.timed_out else result.seconds.solve]


def print_partitions(results: Results) -> None:
    def row(name: str) -> list[object]:
        sgp, mgp = results[name]["psgp-smc"], results[name]["pmgp-smc"]
        assert sgp.partition is not None
        assert mgp.partition is not None
        pairs = zip(vars(sgp.partition).values(), vars(mgp.partition).values(), strict=True)
        small = (mgp.subgraphs["size"] < 70).mean()
        return [name, *(figure for pair in pairs for figure in pair), f"{small:.1%}"]

    figures = [
        f"{what}, {how}" for what in ("largest", "mean size", "density") for how in ("PSGP", "PMGP")
    ]
    print_table("Partitions", ["graph", *figures, "PMGP under 70"], map(row, results))


def print_systems(results: Results, files: dict[str, Path]) -> None:
    def row(name: str) -> list[object]:
        found, longer = results[name], max_clique(files[name], method="pmgp-smc", spbls_t=150)
        ratio = found["psgp-smc"].seconds.solve / found["pmgp-smc"].seconds.solve
        shown = f"{'over ' * found['psgp-smc'].timed_out}{ratio:.0f}"
        cells = [cell for method in SYSTEMS for cell in outcome(found[method])]
        return [name, max_clique(files[name]).size, *cells, shown, longer.size]

    columns = [column for method in SYSTEMS for column in (method, "s")]
    header = ["graph", "true", *columns, "psgp ÷ pmgp", "pmgp-smc, T = 150"]
    print_table("The three systems on the local engine", header, map(row, results))


def on_spark(files: dict[str, Path], limit: float) -> dict[str, dict[int, float]]:
    """Seconds by graph and method, then by cores, in a session that has warmed up."""
    times: dict[str, dict[int, float]] = {}
    for cores in range(1, available_cores() + 1):
        options = SearchOptions(
            threads=cores, spark_conf=(f"spark.sql.shuffle.partitions={cores}",)
        )
        with Spark(options) as spark, spark.session():
            max_clique(files[_ON_SPARK[0]], method="psgp-smc", engine="spark")
            for name in _ON_SPARK:
                for method in SYSTEMS[:2]:
                    result = max_clique(
                        files[name], method=method, engine="spark", time_limit=limit
                    )
                    times.setdefault(f"{name}, {method}", {})[cores] = result.seconds.solve
    header = ["", *(f"{cores} cores" for cores in range(1, available_cores() + 1))]
    print_table("Seconds on Spark", header, ([name, *row.values()] for name, row in times.items()))
    return times


def draw_bars(
    axes: Any, title: str, results: Results, methods: tuple[Method, ...], value: Any
) -> None:
    height = 0.8 / len(methods)
    for place, method in enumerate(methods):
        values = [value(found[method]) for found in results.values()]
        axes.barh(np.arange(len(results)) + place * height, values, height, label=method)
    axes.set_yticks(np.arange(len(results)) + 0.4 - height / 2, list(results))
    axes.set_title(title)
    axes.invert_yaxis()


def draw(results: Results, spark_times: dict[str, dict[int, float]], path: Path) -> None:
    figure = Figure(figsize=(14, 12), layout="constrained")
    plots = figure.subplot_mosaic("abc;def;ggg", height_ratios=[3, 3, 2])
    draw_bars(plots["a"], "Largest subgraph", results, SYSTEMS[:2], lambda r: r.partition.largest)
    draw_bars(plots["b"], "Mean size", results, SYSTEMS[:2], lambda r: r.partition.mean_size)
    draw_bars(plots["c"], "Mean density", results, SYSTEMS[:2], lambda r: r.partition.mean_density)
    draw_bars(plots["d"], "Clique size", results, SYSTEMS, lambda r: r.size)
    draw_bars(plots["e"], "Seconds, up to the limit", results, SYSTEMS, lambda r: r.seconds.solve)
    plots["a"].set_xscale("log")
    plots["e"].set_xscale("log")
    plots["d"].legend()
    for name, times in spark_times.items():
        plots["f"].plot(list(times), list(times.values()), "o-", label=name)
        plots["f"].set(title="Seconds on Spark", xlabel="cores", xticks=list(times))
    plots["f"].set_ylim(bottom=0)
    plots["f"].legend()
    for colour, method in enumerate(SYSTEMS[:2]):
        for place, found in enumerate(results.values()):
            sizes = np.bincount(found[method].subgraphs["size"])
            at_least = sizes[::-1].cumsum()[::-1] / sizes.sum()
            style = {"color": f"C{colour}", "alpha": 0.6, "label": None if place else method}
            plots["g"].loglog(np.arange(1, len(sizes)), at_least[1:], **style)
    plots["g"].set(
        title="Share of subgraphs of at least this size, one line a graph", xlabel="nodes"
    )
    plots["g"].legend()
    figure.savefig(path, dpi=75)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, default=Path("docs/article.png"))
    parser.add_argument("--time-limit", type=float, default=4, help="seconds for each search")
    settings = parser.parse_args()
    files = {name_of(file): file for file in graph_files("social")}
    results: Results = {
        name: {
            method: max_clique(file, method=method, subgraphs=True, time_limit=settings.time_limit)
            for method in SYSTEMS
        }
        for name, file in files.items()
    }
    print_partitions(results)
    print_systems(results, files)
    draw(results, on_spark(files, settings.time_limit), settings.plot)


if __name__ == "__main__":
    main()
