"""The plots of the article's experiments."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from pmgp_core import Result

SYSTEMS: tuple[str, ...] = ("pmgp-smc", "psgp-smc", "pmgp-mce")

Results = dict[str, dict[str, Result]]  # by graph
SparkResults = dict[int, Results]  # by cores


def draw(results: Results, on_spark: SparkResults, path: Path) -> None:
    figure = Figure(figsize=(14, 12), layout="constrained")
    plots = figure.subplot_mosaic("abc;def;ggg", height_ratios=[3, 3, 2])
    _bars(plots["a"], "Largest subgraph", results, SYSTEMS[:2], lambda r: r.partition.largest)
    _bars(plots["b"], "Mean size", results, SYSTEMS[:2], lambda r: r.partition.mean_size)
    _bars(plots["c"], "Mean density", results, SYSTEMS[:2], lambda r: r.partition.mean_density)
    _bars(plots["d"], "Clique size", results, SYSTEMS, lambda r: r.size)
    _bars(plots["e"], "Seconds, up to the limit", results, SYSTEMS, lambda r: r.seconds.solve)
    plots["a"].set_xscale("log")
    plots["e"].set_xscale("log")
    plots["d"].legend()
    _seconds_by_cores(plots["f"], on_spark)
    _size_distributions(plots["g"], results)
    figure.savefig(path, dpi=75)


def _bars(
    axes: Any,
    title: str,
    results: Results,
    methods: tuple[str, ...],
    value: Callable[[Any], float],
) -> None:
    height = 0.8 / len(methods)
    for place, method in enumerate(methods):
        values = [value(found[method]) for found in results.values()]
        axes.barh(np.arange(len(results)) + place * height, values, height, label=method)
    axes.set_yticks(np.arange(len(results)) + 0.4 - height / 2, list(results))
    axes.set_title(title)
    axes.invert_yaxis()


def _seconds_by_cores(axes: Any, on_spark: SparkResults) -> None:
    for (name, found), marker in zip(on_spark[1].items(), "os^", strict=True):
        for colour, method in enumerate(found):
            seconds = [results[name][method].seconds.solve for results in on_spark.values()]
            axes.plot(list(on_spark), seconds, f"C{colour}{marker}-", label=f"{name}, {method}")
    axes.set(title="Seconds on Spark", xlabel="cores", xticks=list(on_spark))
    axes.set_ylim(0, 1.5 * axes.get_ylim()[1])  # room for the legend
    axes.legend(fontsize="small", loc="upper right")


def _size_distributions(axes: Any, results: Results) -> None:
    for colour, method in enumerate(SYSTEMS[:2]):
        for place, found in enumerate(results.values()):
            sizes = np.bincount(found[method].subgraphs["size"])
            at_least = sizes[::-1].cumsum()[::-1] / sizes.sum()
            style = {"color": f"C{colour}", "alpha": 0.6, "label": None if place else method}
            axes.loglog(np.arange(1, len(sizes)), at_least[1:], **style)
    axes.set(title="Share of subgraphs of at least this size, one line a graph", xlabel="nodes")
    axes.legend()
