"""A result in words. The terminal, the notebook, the report and the artifact all show these."""

import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from pmgp_core.result import Result

Fact = tuple[str, str]

_MOST_NAMES = 100
_MOST_CLIQUES = 20


def headline(result: Result) -> str:
    if not result.nodes:
        return "The graph has no nodes, so its largest clique is empty"
    members = counted(result.size, "member")
    scope = " with the given nodes" if result.containing else ""
    if result.proven_optimal:
        return f"Maximum clique{scope}: {members}, proven"
    return f"Largest clique found{scope}: {members}; none has more than {result.upper_bound}"


def facts(result: Result, name_of: Callable[[Any], str] = str) -> list[Fact]:
    """(title, text) pairs. The text is plain: whoever shows it escapes it."""
    found = []
    for rank, clique in enumerate(result.cliques[:_MOST_CLIQUES], 1):
        title = "Members" if len(result.cliques) == 1 else f"Clique {rank} ({len(clique)})"
        found.append((title, list_names(map(name_of, clique))))
    if unseen := len(result.cliques[_MOST_CLIQUES:]):
        found.append(("More", f"{counted(unseen, 'further clique')}; --json lists all"))
    if result.containing:
        found.append(("Containing", list_names(map(name_of, result.containing))))
    if result.more_ties is not None:
        found.append(("Ties", "there are others" if result.more_ties else "there are no others"))
    found.append(("Graph", f"{counted(result.nodes, 'node')}, {counted(result.edges, 'edge')}"))
    found.append(("Links", result.links))
    if result.missing_weights is not None:
        found.append(("No weight", f"{counted(result.missing_weights, 'link')}, left out"))
    if partition := result.partition:
        means = f"mean size {partition.mean_size:.1f}, mean density {partition.mean_density:.2f}"
        found.append(("Subgraphs", f"largest {partition.largest:,}, {means}"))
    took = result.seconds
    times = f"read {took.read:.2f} s, solve {took.solve:.3f} s, write {took.write:.2f} s"
    found.append(("Search", f"{result.method} on the {result.engine} engine; {times}"))
    if result.timed_out:
        found.append(("Note", "The time limit cut the search: these are the best figures so far."))
    if result.size == 2 and result.proven_optimal and not result.containing:
        found.append(("Note", _NO_TRIANGLE))
    return found


_NO_TRIANGLE = (
    "The graph has no triangle, as when its links join people to things. To link two people who "
    "share a thing, give `pmgp run` a query with --cypher."
)


def list_names(names: Iterable[str]) -> str:
    ordered = list(names)
    unseen = len(ordered) - _MOST_NAMES
    return ", ".join(ordered[:_MOST_NAMES]) + (f" and {unseen:,} more" if unseen > 0 else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: str) -> str:
    """Control characters spelt out, so that a name cannot steer a terminal or break a line."""
    return "".join(
        repr(character)[1:-1] if unicodedata.category(character) in ("Cc", "Cs") else character
        for character in text
    )
