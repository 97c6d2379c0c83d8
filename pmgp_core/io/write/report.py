"""Fills in the report's template."""

from base64 import b64encode
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader

from pmgp_core.findings.surroundings import Surroundings
from pmgp_core.io.write import plots
from pmgp_core.io.write.cover import Cover
from pmgp_core.io.write.figures_csv import members_csv
from pmgp_core.io.write.overlaps import MOST_GROUPS, overlaps
from pmgp_core.result import Result, facts, headline
from pmgp_core.runtime.outputs import replacing
from pmgp_core.runtime.words import list_names

NameOf = Callable[[Any], str]

_MOST_DRAWN_GROUPS = 7
_SAID_ELSEWHERE = ("Members", "Links", "Containing", "More", "Clique ", "Community ")


def write_report(
    path: str | Path, result: Result, surroundings: Surroundings, name_of: NameOf, cover: Cover
) -> None:
    members, outsiders = result.clique, surroundings.shown(result.size)
    groups = [list(map(name_of, group)) for group in result.groups]
    templates = Environment(loader=PackageLoader("pmgp_core.io.write", "."), autoescape=True)
    templates.filters |= {"download": _download, "names": list_names}
    page = templates.get_template("report.html").render(
        headline=headline(result),
        question=_question(result, cover, name_of),
        cover=cover,
        result=result,
        groups=groups,
        members_csv=members_csv(groups),
        outsiders=[
            (name_of(node), len(linked), [name_of(m) for m in members if m not in linked])
            for node, linked in outsiders.items()
        ],
        facts=[
            (title, text)
            for title, text in (*facts(result, name_of), *cover.facts)
            if not title.startswith(_SAID_ELSEWHERE)
        ],
        rings=list(_rings(result, outsiders, name_of)),
        figures=_figures(result, surroundings, name_of),
        plots=plots,
        most_listed=MOST_GROUPS,
    )
    with replacing(path) as file:
        file.write(page)


def _question(result: Result, cover: Cover, name_of: NameOf) -> str:
    least, spare = result.min_size, result.may_miss
    question = {
        "clique": "What is the largest group in which everyone is linked to everyone",
        "cliques": f"Which groups of {least} or more, all linked, can nobody else join",
        "communities": f"Which communities are formed by chains of {least} who are all linked",
        "near-clique": f"What is the largest group whose members each miss at most {spare} of it",
    }[result.find]
    holding = f", with {list_names(map(name_of, result.containing))}" if result.containing else ""
    more = f", and what are the next largest without them ({cover.top} in all)" if cover.top else ""
    more += f", and which others are as large (up to {cover.ties} in all)" if cover.ties else ""
    return f"{question}{holding}{more}?"


def _rings(result: Result, outsiders: dict[int, list[int]], name_of: NameOf) -> Iterator[str]:
    """Only the first has its outsiders."""
    for rank, clique in enumerate(result.cliques[:_MOST_DRAWN_GROUPS]):
        alone, around = replace(result, cliques=[clique]), {} if rank else outsiders
        side = 8.5 if around else 4.5 if rank else min(8.5, 4 + len(clique) / 8)
        draw = partial(plots.draw_clique, result=alone, outsiders=around, name_of=name_of)
        yield plots.as_svg(draw, side, side) if clique else ""


def _figures(result: Result, surroundings: Surroundings, name_of: NameOf) -> dict[str, str]:
    figures = {"times": plots.as_svg(partial(plots.draw_times, seconds=result.seconds), 4.6, 2.6)}
    if counts := result.sizes or surroundings.subgraph_sizes:
        noun = "groups" if result.sizes else "subgraphs"
        figures["sizes"] = plots.as_svg(
            partial(plots.draw_sizes, counts=counts, noun=noun), 4.6, 2.6
        )
    rows = overlaps(result.groups, name_of)
    if any(len(groups) > 1 for _, groups in rows):
        sizes = list(map(len, result.groups[:MOST_GROUPS]))
        draw = partial(plots.draw_overlaps, sizes=sizes, rows=rows)
        figures["overlaps"] = plots.as_svg(draw, 1 + 0.5 * len(sizes), 0.6 + 0.27 * len(rows))
    return figures


def _download(text: str, kind: str) -> str:
    return f"data:{kind};charset=utf-8;base64,{b64encode(text.encode(errors='replace')).decode()}"
