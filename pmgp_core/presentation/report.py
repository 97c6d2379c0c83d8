"""Fills in the report's template."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader

from pmgp_core.presentation import plots
from pmgp_core.presentation.overlaps import MOST_GROUPS, overlaps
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
    noun, sizes = ("groups", result.sizes) if result.sizes else ("subgraphs", sizes)
    if sizes:
        figures["sizes"] = plots.as_svg(lambda axes: plots.draw_sizes(axes, sizes, noun), 4.6, 2.6)
    if len(result.groups) > 1:
        rows, columns = (
            overlaps(result.groups, name_of),
            list(map(len, result.groups[:MOST_GROUPS])),
        )
        room = 1 + 0.5 * len(columns), 0.6 + 0.27 * len(rows)
        figures["overlaps"] = plots.as_svg(
            lambda axes: plots.draw_overlaps(axes, columns, rows), *room
        )
    if members:
        figures["clique"] = plots.as_svg(
            lambda axes: plots.draw_clique(axes, result, outsiders, name_of), 8.5, 8.5
        )
    nearest = [
        (name_of(outsider), len(linked), list_names(name_of(m) for m in members if m not in linked))
        for outsider, linked in outsiders.items()
    ]
    templates = Environment(loader=PackageLoader("pmgp_core.presentation", "."), autoescape=True)
    page = templates.get_template("report.html").render(
        headline=headline(result),
        result=result,
        facts=[
            fact
            for fact in (*facts(result, name_of), *more_facts)
            if fact[0] != "Members" or not members
        ],
        members=map(name_of, members),
        outsiders=nearest,
        figures=figures,
        plots=plots,
    )
    with replacing(path) as file:
        file.write(page)
