"""Assign the columns of a table of links to their roles: ends, weight, direction and others."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from pmgp_core.graph.reading import Reading
from pmgp_core.io.read.origin import ALL_COLUMNS, Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import TextRows, value_of
from pmgp_core.io.read.tables.ends import find_ends, find_nodes
from pmgp_core.io.read.tables.profiles import Profile, profiles_of
from pmgp_core.io.read.tables.separators import separator_for
from pmgp_core.io.read.tables.titles import key_of
from pmgp_core.runtime.words.callers import say

ROW = -1  # as a column of things: each row is one


@dataclass(frozen=True)
class Columns:
    """The role of each column in a table of links. Columns are given by their index from 0."""

    source: int
    targets: tuple[int, ...]  # several only if they hold things
    header: list[str]  # empty if there is none
    is_guessed: bool = False  # neither a title nor an option named the ends
    separators: dict[int, str] = field(default_factory=dict)  # of the ends that list names
    weight: int | None = None
    time: int | None = None
    direction: int | None = None  # Gephi's column Type, which says Directed or Undirected
    scope: int | None = None  # within each of its values, a name means one node
    ego: int | None = None  # one that may be such a scope, although no option says so
    filtered: tuple[int, ...] = ()  # one for each filter
    kept: tuple[int, ...] = ()  # further columns that the caller wants
    unread: tuple[int, ...] = ()
    link_flags: tuple[int, ...] = ()  # columns in which 0 may mean that a row is no link

    def name_of(self, column: int) -> str:
        """Return a column's title, or a name such as column3 if it has none."""
        return "row" if column == ROW else self.title_of(column) or f"column{column + 1}"

    def title_of(self, column: int) -> str:
        """Return a column's title, or "" if it has none."""
        return "".join(self.header[column : column + 1])

    def option_for(self, column: int) -> str:
        """Return how an option names a column."""
        return self.title_of(column) or str(column + 1)

    @property
    def ends(self) -> list[int]:
        """List the columns that hold nodes or things."""
        return [column for column in (self.source, *self.targets) if column != ROW]

    @property
    def is_spread(self) -> bool:
        """Whether a row is anything but one pair of names as they stand."""
        return bool(self.separators or self.targets[1:]) or self.scope is not None

    @property
    def others(self) -> list[int]:
        """List the columns that have some other role."""
        single = self.weight, self.time, self.direction, self.scope, self.ego
        return [*(c for c in single if c is not None), *self.filtered, *self.kept, *self.link_flags]

    @property
    def wanted(self) -> list[int]:
        """List the columns that must be read, each once, with the ends first."""
        return list(dict.fromkeys((*self.ends, *self.others)))

    @property
    def reading(self) -> Reading:
        """Return the account of this choice that the result shows to the user."""
        shape, ends = "groups" if ROW in self.targets else "links", map(self.name_of, self.ends)
        return Reading(shape=shape, header=bool(self.header), columns=list(ends))


def choose_columns(origin: Origin, header: list[str], rows: TextRows, width: int) -> Columns:
    """Assign the roles, by the options or else by the header and the first `rows` below it."""
    options, keys, blank = origin.options, list(map(key_of, header)), blank_columns([header, *rows])
    places = [place for place in range(max(2 + len(blank), width)) if place not in blank]
    usable = [place for place in places if place < width] if width > len(blank) + 1 else places
    profiles = profiles_of(header, rows, usable)

    def find(flag: str, column: str) -> int:
        return _find(origin, flag, column, header, width)

    time = find(say("--time"), origin.time.name) if origin.time else None
    if len(profiles) > 2:
        profiles = [profile for profile in profiles if profile.place != time]
    source, targets, is_guessed = _ends(origin, profiles, find)
    if time == source:
        raise origin.error(say("--time names the column of the nodes. Name that of the times."))
    others = [profile for profile in profiles if profile.place not in (source, *targets)]
    weight = None
    if origin.weight and not header and key_of(origin.weight) == "weight":
        weight = next((c.place for c in others if c.place > min(source, *targets)), None)
    elif origin.weight and (origin.needs_weight or key_of(origin.weight) in keys):
        weight = find(
            say("--node-weight") if origin.lists_nodes else say("--weight"), origin.weight
        )
    spare = [profile.place for profile in others if profile.place != weight]
    named = (find("--column", name) for name in origin.kept)
    kept = spare if origin.kept == ALL_COLUMNS else sorted(set(named) - {weight})
    filtered = tuple(
        weight
        if weight is not None and each.column == origin.weight  # even if it has no such title
        else find(say("--filter"), each.column)
        for each in origin.filters
    )
    if options.linked_if:
        flags = [find(say("--linked-if"), options.linked_if)]
    else:
        titled = [c for c in others if c.is_titled(titles.LINK_FLAG) and c.place != weight]
        flags = [] if options.shape else _link_flags(titled if origin.has_threshold else others)
    listing = {find(say("--split"), name) for name in options.split}
    listing |= {source} if ROW in targets else set()
    if not listing <= {source, *targets}:
        raise origin.error(say("--split must name a column of --source, --target or --via."))
    given = re.escape(options.split_on or "")
    egos = (c.place for c in others if titles.is_ego(keys, c.place, source) and not options.shape)
    return Columns(
        source,
        targets,
        header,
        is_guessed,
        separators={
            c.place: given or separator_for(c.values) for c in profiles_of([], rows, list(listing))
        },
        weight=weight,
        time=time,
        direction=keys.index("type") if "type" in keys else None,
        scope=find(say("--names-within"), options.names_within) if options.names_within else None,
        ego=None if options.names_within or origin.via else next(egos, None),
        filtered=filtered,
        kept=tuple(kept),
        unread=tuple(place for place in spare if place not in kept),
        link_flags=tuple(flag for flag in flags if options.linked_if or flag not in filtered),
    )


def _ends(
    origin: Origin, profiles: list[Profile], find: Callable[[str, str], int]
) -> tuple[int, tuple[int, ...], bool]:
    """Return the column of the sources, those of the targets, and whether they were guessed."""
    options = origin.options
    if origin.lists_nodes:
        key = find(say("--key"), options.source) if options.source else profiles[0].place
        return key, (key,), False
    things = tuple(dict.fromkeys(find(say("--via"), name) for name in origin.thing_columns))
    if options.source:
        named = [find(say("--source"), options.source)]
        if options.shape == "groups":
            return named[0], (ROW,), False
        if options.target:
            named.append(find(say("--target"), options.target))
        elif not origin.via:
            raise origin.error(
                say("--source needs --target, [command: --via COLUMN|--via] or --shape groups.")
            )
        elif not things:  # with no --target, the word `source` or `target` can only be a title
            named.insert(int(origin.thing_end == "target"), find(say("--via"), origin.thing_end))
        if len(set(named)) < len(named):
            other = say("--target") if options.target else say("--via")
            raise origin.error(say("--source and {} name the same column.", other))
        nodes = [place for place in named if place not in things]
        if things and len(nodes) != 1:
            raise origin.error(
                say("--source must name the nodes, and --via the things that they share.")
            )
        return nodes[0], things or (named[1],), False
    if things:
        return find_nodes(origin, profiles, things).place, things, False
    (source, target), is_named = find_ends(origin, profiles)
    return source.place, (target.place,), not is_named


def _link_flags(others: list[Profile]) -> list[int]:
    """List the columns in which 0 may mean no link, judging by their titles and the sample."""
    values = [
        (column, [value_of(cell) for cell in column.values])
        for column in others
        if not (column.is_titled(titles.TIME) or column.is_row_number)
    ]
    numeric = [
        (column, found) for column, found in values if None not in found and any(column.cells)
    ]
    # A weight that is never 0 shows that all rows are links, unless the sample holds only 1s.
    has_nonzero_weights = any(
        c.is_titled(titles.WEIGHT) and all(found) and found != [1] for c, found in numeric
    )
    spoilt = [
        column.place
        for column, found in values
        if column.is_titled(titles.LINK_FLAG) and None in found and 0 in found
    ]
    return spoilt + [
        column.place
        for column, found in numeric
        if column.is_titled(titles.LINK_FLAG)
        or (not has_nonzero_weights and (0 in found or (found == [1] and column.title is not None)))
    ]


def blank_columns(rows: TextRows) -> set[int]:
    """Return the empty columns that are a margin or a spacer before a filled one."""
    filled = {place for row in rows for place, field in enumerate(row) if field}
    return set(range(max(filled, default=0))) - filled if len(filled) > 1 else set()


def _find(origin: Origin, flag: str, column: str, header: list[str], width: int) -> int:
    """Return the index of the column that an option names, by title or by number from 1."""
    keys = [key_of(name) for name in header]
    if column in header:
        return header.index(column)
    if key_of(column) in keys:
        return keys.index(key_of(column))
    if column.isdecimal() and len(column) < 9 and 1 <= int(column) <= width:
        return int(column) - 1
    known = f"Its columns are {', '.join(header)}" if header else f"Give a number from 1 to {width}"
    raise origin.error(f"it has no column {column!r} for {flag}. {known}.")
