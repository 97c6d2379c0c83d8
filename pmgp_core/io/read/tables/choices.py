"""Refuse a table whose ends are not evident, and work out the readings that are likely."""

import re
from collections.abc import Iterator
from itertools import combinations, islice

from pmgp_core.errors import InputError
from pmgp_core.io.read.ambiguity import Choice
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.profiles import Profile, describes, same_domain, shares_values
from pmgp_core.io.read.tables.separators import SURE, parts_of
from pmgp_core.runtime.words.callers import say

_SHOWN_ROWS, _SHOWN_CELL, _SHOWN_LINE = 3, 30, 150
_MOST_COMPARED, _MOST_CHOICES = 40, 4
_CITED = re.compile(r"[^,;]{1,60},? (\w\.[ -]?)+[,;] [^,;]{1,60},? \w\.")  # Lee A., Roe B.


def no_evidence(origin: Origin, cause: str, columns: list[Profile], *choices: Choice) -> InputError:
    """Return the error that shows the first rows, with these choices or else the likely ones."""
    choices = choices or tuple(islice(_likely(origin, columns), _MOST_CHOICES))
    if not choices:
        cause += say(
            " If it lists nodes, give it as --nodes beside a table of links. Otherwise name its "
            "columns with --source, and --target or --via."
        )
    header = [[column.title or "" for column in columns]] * any(c.title for c in columns)
    rows = [*header, *islice(zip(*(column.cells for column in columns), strict=True), _SHOWN_ROWS)]
    shown = [" | ".join(cell[:_SHOWN_CELL] for cell in row)[:_SHOWN_LINE] for row in rows]
    return origin.ambiguity(cause, *choices, rows=shown)


def links_choice(source: Profile, target: Profile, second: str = "target") -> Choice:
    """Return the choice of two columns, of which `second` may be the option "via" instead."""
    choice = Choice(
        f"To link the {source.name} that share a {target.name}"
        if second == "via"
        else f"For links from {source.name} to {target.name}",
        {"source": source.option, second: target.option},
    )
    if lists := [column.option for column in (source, target) if column.separator]:
        choice.options["split"] = lists
    return choice


def _has_cited_names(column: Profile) -> bool:
    """Tell whether most cells list names with initials, as a paper's authors are cited."""
    return 2 * sum(map(bool, map(_CITED.match, column.cells))) > len(column.cells)


def _likely(origin: Origin, columns: list[Profile]) -> Iterator[Choice]:
    """Yield the readings that have some evidence for them and none against, the likeliest first."""
    usable = [c for c in columns[:_MOST_COMPARED] if c.may_hold_nodes and not c.is_binary]
    usable = [column for column in usable if not column.is_titled(titles.PROSE)]
    lists = [column for column in usable if column.separator and "{" not in "".join(column.cells)]
    lists.sort(key=lambda column: not column.is_titled(titles.PERSON))
    authors = [column for column in lists if column.lists_authors or _has_cited_names(column)]
    single = [column for column in usable if not column.separator]
    second = "target" if origin.is_loading or origin.via else "via"
    for column in authors[:1] or lists:
        names = {part for cell in column.values for part in parts_of(cell, column.separator or "")}
        least = 0.25 if columns[2:] else 0  # a lone other column has no rival
        senders = [c for c in single if len(c.values & names) > least * len(c.values)]
        senders = [] if authors else senders
        yield from (links_choice(sender, column) for sender in senders[:1])
        if not senders and (authors or column.names_nodes or column.separator in SURE):
            are_people = authors or column.is_titled(titles.PERSON)
            people = (c for c in single if c.is_titled(titles.PERSON) and not are_people)
            yield from (links_choice(person, column, second) for person in islice(people, 1))
            options = {"source": column.option, "split": column.option, "shape": "groups"}
            options |= {"target_label": "Group"} if origin.is_loading and not origin.via else {}
            yield Choice(f"To link those who stand together in {column.name}", {**options})
    if authors:
        return
    pairs = [
        (one, other)
        for one, other in combinations(single, 2)
        if same_domain(one, other) or (one.is_titled(titles.PERSON) and shares_values(one, other))
    ]
    yield from (links_choice(*pair) for pair in pairs)
    # Nodes that share things repeat, and so do the things. A few values are only categories.
    repeating = [c for c in single if not c.is_unique and (c.names_nodes or not c.is_numeric)]
    if repeating and not (
        pairs
        or (single[0].is_unique and not single[0].names_nodes)
        or single[0].is_titled(titles.KEY)
    ):
        nodes = next((c for c in repeating if c.is_titled(titles.PERSON)), repeating[0])
        things = [
            c
            for c in repeating
            if c is not nodes and (c.names_nodes or len(c.values) > min(9, len(c.cells) / 4))
        ]
        things = [c for c in things if c.names_nodes or nodes.names_nodes or nodes.title is None]
        things = [column for column in things if not describes(nodes, column)]
        things.sort(key=lambda column: not column.names_nodes)
        yield from (links_choice(nodes, column, second) for column in things)
