"""The article's experiments, with their plots: `python -m benchmarks.article --help`."""

import argparse
from pathlib import Path
from typing import Any

from benchmarks.article_plots import SYSTEMS, Results, SparkResults, draw
from benchmarks.measure import graph_files, name_of, print_table
from pmgp_core import Result, SearchOptions, max_clique
from pmgp_core.engines.spark.session import Spark
from pmgp_core.runtime.processes import available_cores

_ROUNDS, _SEEDS = 3, 10
_LONG_ENOUGH_ALONE = 10  # seconds
_ON_SPARK = ("facebook_combined", "email-Enron", "ego-twitter")  # the article's two, and a larger


def compare(file: Path, methods: tuple[str, ...], **options: Any) -> dict[str, Result]:
    """Each method's median of interleaved rounds. A long search runs once."""
    runs = {method: list[Result]() for method in methods}
    for _ in range(_ROUNDS):
        for method, earlier in runs.items():
            if not any(run.seconds.solve > _LONG_ENOUGH_ALONE for run in earlier):
                earlier.append(max_clique(file, method=method, **options))
    return {
        method: sorted(results, key=lambda run: run.seconds.solve)[len(results) // 2]
        for method, results in runs.items()
    }


def compare_on_spark(files: dict[str, Path], cores: int, limit: float) -> Results:
    options = SearchOptions(
        method="pmgp-smc", threads=cores, spark_conf=(f"spark.sql.shuffle.partitions={cores}",)
    )
    with Spark(options) as spark, spark.session() as session:
        assert session.sparkContext.defaultParallelism == cores
        compare(files[_ON_SPARK[0]], SYSTEMS[:2], engine="spark")  # Java is slow until it is warm
        return {
            name: compare(files[name], SYSTEMS[:2], engine="spark", time_limit=limit)
            for name in _ON_SPARK
        }


def seconds(result: Result) -> object:
    return f"over {result.seconds.solve:.0f}" if result.timed_out else result.seconds.solve


def speed_up(found: dict[str, Result]) -> str:
    ratio = found["psgp-smc"].seconds.solve / found["pmgp-smc"].seconds.solve
    return f"{'over ' * found['psgp-smc'].timed_out}{ratio:.1f}"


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
    def sizes(name: str) -> list[object]:
        found = (result.size for result in results[name].values())
        return [name, max_clique(files[name]).size, *found]

    print_table("Clique sizes", ["graph", "true", *SYSTEMS], map(sizes, results))
    rows = ([name, *map(seconds, run.values()), speed_up(run)] for name, run in results.items())
    print_table("Seconds on the local engine", ["graph", *SYSTEMS, "psgp ÷ pmgp"], rows)


def print_hits(files: list[Path]) -> None:
    def hits(file: Path) -> int:
        sizes = [max_clique(file, method="pmgp-smc", seed=seed).size for seed in range(_SEEDS)]
        return sizes.count(max_clique(file).size)

    rows = ([name_of(file), hits(file)] for file in files)
    print_table(
        f"Of {_SEEDS} seeds, pmgp-smc finds the clique number with", ["graph", "seeds"], rows
    )


def print_spark(on_spark: SparkResults) -> None:
    rows = (
        [name, cores, *map(seconds, results[name].values()), speed_up(results[name])]
        for name in _ON_SPARK
        for cores, results in on_spark.items()
    )
    print_table("Seconds on Spark", ["graph", "cores", *SYSTEMS[:2], "psgp ÷ pmgp"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, default=Path("article.png"))
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each search")
    parser.add_argument("--hits", type=Path, nargs="+", help="only try pmgp-smc on these graphs")
    settings = parser.parse_args()
    if settings.hits:
        print_hits(settings.hits)
        return
    files, limit = {name_of(file): file for file in graph_files("social")}, settings.time_limit
    results = {
        name: compare(file, SYSTEMS, subgraphs=True, time_limit=limit)
        for name, file in files.items()
    }
    print_partitions(results)
    print_systems(results, files)
    on_spark = {n: compare_on_spark(files, n, limit) for n in range(1, available_cores() + 1)}
    print_spark(on_spark)
    draw(results, on_spark, settings.plot)


if __name__ == "__main__":
    main()
