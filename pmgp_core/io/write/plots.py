"""Draws the report's pictures as SVG."""

import io
import warnings
from collections.abc import Callable
from itertools import combinations
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter
from scipy.optimize import linear_sum_assignment

from pmgp_core.io.write.colours import GROUP_COLOUR, MEMBER_COLOUR, OUTSIDER_COLOUR
from pmgp_core.problems.terms import Group
from pmgp_core.result import Seconds
from pmgp_core.runtime.words import printable

MOST_DRAWN_MEMBERS = 120

_LONGEST_LABEL = 22
_MOST_LEVEL_LABELS = 16


def as_svg(draw: Callable[[Axes], None], width: float, height: float) -> str:
    """Return what `draw` draws as an SVG element of that size in inches."""
    # Text stays text, in the reader's fonts, and a $ in a name starts no formula.
    style: Any = {"svg.fonttype": "none", "text.parse_math": False, "font.size": 10}
    with (
        matplotlib.rc_context(style),
        warnings.catch_warnings(action="ignore", category=UserWarning),
    ):
        figure, svg = Figure(figsize=(width, height)), io.StringIO()
        axes = figure.subplots()
        axes.spines[["top", "right"]].set_visible(False)
        draw(axes)
        unsigned = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(svg, format="svg", bbox_inches="tight", metadata=unsigned)
    return svg.getvalue()[svg.getvalue().index("<svg") :]


def draw_ring(
    axes: Axes, group: Group, outsiders: dict[int, list[int]], name_of: Callable[[Any], str]
) -> None:
    """Draw the members on an inner ring, and each outsider on an outer one near its links."""
    members = group.members[:MOST_DRAWN_MEMBERS]
    ring = dict(zip(members, _ring(len(members), 0), strict=True))
    pulls = [sum(ring.get(member, 0) for member in linked) for linked in outsiders.values()]
    positions = 2.05 * _ring(max(len(outsiders), 8), 0.5)
    _, chosen = linear_sum_assignment(np.abs(np.subtract.outer(np.array(pulls), positions)) ** 2)
    outer = dict(zip(outsiders, positions[chosen], strict=True))

    crowding = min(1, 12 / len(members))
    reaching = [(outer[o], ring[m]) for o in outsiders for m in outsiders[o] if m in ring]
    _draw_links(axes, reaching, OUTSIDER_COLOUR, 0.12 + 0.2 * crowding, crowding)
    missing = set(map(frozenset, group.missing_links))
    links, gaps = list[Any](), list[Any]()
    for one, other in combinations(ring, 2):
        (gaps if {one, other} in missing else links).append((ring[one], ring[other]))
    _draw_links(axes, links, MEMBER_COLOUR, 0.15 + 0.6 * crowding, crowding)
    _draw_links(axes, gaps, "#1F2933", 1, 2, "dashed")
    for nodes, colour, size in (
        (ring, MEMBER_COLOUR, 25 + 200 * crowding),
        (outer, OUTSIDER_COLOUR, 110),
    ):
        places = np.array(list(nodes.values()), complex)
        axes.scatter(places.real, places.imag, size, colour, edgecolors="white", zorder=3)
    _label(axes, ring, name_of, fontsize=5 + 5 * crowding**0.4, color="#7A2410", fontweight="bold")
    _label(axes, outer, name_of, fontsize=9, color="#33475B")
    axes.set_aspect("equal")
    axes.set_axis_off()


def draw_overlaps(axes: Axes, sizes: list[int], rows: list[tuple[str, tuple[int, ...]]]) -> None:
    """Draw a column for each group, and a row for the members who are in just the same ones."""
    columns = np.arange(len(sizes))
    for row, (_, groups) in enumerate(rows):
        colour = MEMBER_COLOUR if len(groups) > 1 else GROUP_COLOUR
        axes.scatter(columns, np.full(len(sizes), row), 60, "#E4E7EB")
        axes.plot(groups, [row] * len(groups), "o-", color=colour, markersize=9, linewidth=2)
    axes.set_xticks(columns, [f"#{rank}\n{size:,}" for rank, size in enumerate(sizes, 1)])
    axes.set_yticks(range(len(rows)), [printable(names) for names, _ in rows])
    axes.set(xlim=(-0.5, len(sizes) - 0.5), ylim=(len(rows) - 0.5, -0.7))
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)


def shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"


def draw_sizes(axes: Axes, counts: dict[int, int], noun: str) -> None:
    width = max(counts) // 60 + 1
    edges = np.arange(0.5, max(counts) + width + 0.5, width).tolist()
    axes.hist(
        list(counts), edges, weights=list(counts.values()), color=OUTSIDER_COLOUR, rwidth=0.85
    )
    if max(counts.values()) > 100:
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="nodes in each", ylabel=noun)


def draw_times(axes: Axes, seconds: Seconds) -> None:
    times = {"write": seconds.write, "solve": seconds.solve, "read": seconds.read}
    bars = axes.barh(list(times), list(times.values()), 0.6, color=OUTSIDER_COLOUR)
    axes.bar_label(bars, [f"{took:.3f} s" for took in times.values()], padding=4)
    axes.margins(x=0.2)
    axes.set(xlabel="seconds")


def _ring(count: int, offset: float) -> Any:
    """Return points of the unit circle as complex numbers, clockwise from the top."""
    return 1j * np.exp(-2j * np.pi * (np.arange(count) + offset) / count)


def _draw_links(
    axes: Axes,
    links: list[tuple[complex, complex]],
    colour: str,
    alpha: float,
    crowding: float,
    style: str = "solid",
) -> None:
    lines = [[(end.real, end.imag) for end in link] for link in links]
    axes.add_collection(
        LineCollection(
            lines, colors=colour, alpha=alpha, linewidths=0.2 + 0.7 * crowding, linestyles=style
        )
    )


def _label(
    axes: Axes, ring: dict[Any, complex], name_of: Callable[[Any], str], **font: Any
) -> None:
    """Write the names outside the ring: level where there is room, else along the radius."""
    for node, place in ring.items():
        name, start = printable(name_of(node)), place * (1 + 0.1 / abs(place))
        side = 0 if abs(place.real) < 1e-9 else np.sign(place.real)
        is_level = len(ring) <= _MOST_LEVEL_LABELS
        axes.text(
            start.real,
            start.imag + (0.04 * np.sign(place.imag) if is_level else 0),
            shortened(name),
            rotation=0 if is_level else np.degrees(np.angle(place)) + 180 * (side < 0),
            rotation_mode="anchor",
            horizontalalignment="right"
            if side < 0
            else "left"
            if side or not is_level
            else "center",
            verticalalignment="center",
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
            **font,
        )
