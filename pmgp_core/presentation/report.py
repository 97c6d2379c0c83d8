"""Fills in the report's template."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader

from pmgp_core.presentation import plots
from pmgp_core.presentation.surroundings import Surroundings
from pmgp_core.result import Result, facts, headline
from pmgp_core.runtime.outputs import replacing
from pmgp_core.runtime.words import Fact, list_names


def write_report(
    path: str | Path,
    result: Result,
    surroundings: Surroundings,
    name_of: Callable[[Any], str],
    more_facts: Sequence[Fact] = (),
) -> None:
    members, outsiders, sizes = result.clique, surroundings.outsiders, surroundings.subgraph_sizes
    figures = {"times": plots.as_svg(lambda axes: plots.draw_times(axes, result.seconds), 4.6, 2.6)}
    if members:
        figures["sizes"] = plots.as_svg(lambda axes: plots.draw_sizes(axes, sizes), 4.6, 2.6)
        figures["clique"] = plots.as_svg(
            lambda axes: plots.draw_clique(axes, members, outsiders, name_of), 8.5, 8.5
        )
    nearest = [
        (name_of(outsider), len(linked), list_names(name_of(m) for m in members if m not in linked))
        for outsider, linked in outsiders.items()
    ]
    templates = Environment(loader=PackageLoader("pmgp_core.presentation", "."), autoescape=True)
    page = templates.get_template("report.html").render(
        headline=headline(result),
        result=result,
        facts=[fact for fact in (*facts(result, name_of), *more_facts) if fact[0] != "Members"],
        members=map(name_of, members),
        outsiders=nearest,
        figures=figures,
        plots=plots,
    )
    with replacing(path) as file:
        file.write(page)
