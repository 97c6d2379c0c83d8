"""Assign the columns of a table of links to their roles: ends, weight, direction and others."""

from dataclasses import dataclass

from pmgp_core.errors import require
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.graph.reading import Reading
from pmgp_core.io.read.origin import ALL_COLUMNS, Origin
from pmgp_core.io.read.tables import titles
from pmgp_core.io.read.tables.cells import TextRows, value_of
from pmgp_core.io.read.tables.ends import find_ends
from pmgp_core.io.read.tables.profiles import Profile, profiles_of
from pmgp_core.io.read.tables.titles import key_of


@dataclass(frozen=True)
class Columns:
    """The role of each column in a table of links. Columns are given by their index from 0."""

    source: int
    target: int
    weight: int | None
    direction: int | None  # Gephi's column Type, which says Directed or Undirected
    header: list[str]  # empty if there is none
    kept: tuple[int, ...] = ()  # further columns that the caller wants
    unread: tuple[int, ...] = ()
    link_flags: tuple[int, ...] = ()  # columns in which 0 may mean that a row is no link

    def name_of(self, column: int) -> str:
        """Return a column's title, or a name such as column3 if it has none."""
        return self.title_of(column) or f"column{column + 1}"

    def title_of(self, column: int) -> str:
        """Return a column's title, or "" if it has none."""
        return "".join(self.header[column : column + 1])

    @property
    def wanted(self) -> list[int]:
        """List the columns that must be read, each once, with the two ends first."""
        others = (self.weight, *self.kept, self.direction, *self.link_flags)
        chosen = dict.fromkeys((self.source, self.target, *others))
        return [column for column in chosen if column is not None]

    @property
    def reading(self) -> Reading:
        """Return the account of this choice that the result shows to the user."""
        ends = [self.name_of(self.source), self.name_of(self.target)]
        return Reading(shape="links", header=bool(self.header), columns=ends)


def choose_columns(origin: Origin, header: list[str], rows: TextRows, width: int) -> Columns:
    """Assign the roles, by the options or else by the header and the first `rows` below it."""
    options, keys, blank = origin.options, list(map(key_of, header)), blank_columns([header, *rows])
    places = [place for place in range(max(2 + len(blank), width)) if place not in blank]
    usable = [place for place in places if place < width] if width > len(blank) + 1 else places
    profiles = profiles_of(header, rows, usable)
    if options.source and options.target:
        source = _find(origin, "--source", options.source, header, width)
        target = _find(origin, "--target", options.target, header, width)
        if source == target:
            raise origin.error("--source and --target name the same column.")
    else:
        source, target = (end.place for end in find_ends(origin, profiles))
    if origin.via:
        things = _find(origin, "--via", origin.via, header, width)
        other = keys[source + target - things :][:1] if things in (source, target) else None
        if other is None or other == [key_of(origin.weight or "weight")]:
            raise origin.error(
                f"--via names the things, but which column holds the nodes? Give --source COLUMN "
                f"--target {origin.via}."
            )
        source, target = source + target - things, things
    others = [profile for profile in profiles if profile.place not in (source, target)]
    weight = None
    if origin.weight and not header and key_of(origin.weight) == "weight":
        weight = next((c.place for c in others if c.place > min(source, target)), None)
    elif origin.weight and (not origin.weight_is_optional or key_of(origin.weight) in keys):
        weight = _find(origin, "--weight", origin.weight, header, width)
    direction = keys.index("type") if "type" in keys else None
    spare = [profile.place for profile in others if profile.place != weight]
    named = (_find(origin, "--column", name, header, width) for name in origin.kept)
    kept = spare if origin.kept == ALL_COLUMNS else sorted(set(named) - {weight})
    unread = tuple(place for place in spare if place not in kept)
    if options.linked_if:
        flags = [_find(origin, "--linked-if", options.linked_if, header, width)]
    else:
        titled = [c for c in others if c.is_titled(titles.LINK_FLAG) and c.place != weight]
        flags = [] if options.shape else _link_flags(titled if origin.has_threshold else others)
    return Columns(source, target, weight, direction, header, tuple(kept), unread, tuple(flags))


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
    return [
        column.place
        for column, found in numeric
        if column.is_titled(titles.LINK_FLAG)
        or (not has_nonzero_weights and (0 in found or (found == [1] and column.title is not None)))
    ]


def blank_columns(rows: TextRows) -> set[int]:
    """Return the empty columns that are a margin or a spacer before a filled one."""
    filled = {place for row in rows for place, field in enumerate(row) if field}
    return set(range(max(filled, default=0))) - filled if len(filled) > 1 else set()


def via_column(rule: LinkRule) -> str | None:
    """Return the column that --via names, or None if a reader need not look for one.

    `source` and `target` stand for the ends themselves, whatever their titles are.
    """
    require(len(rule.via) < 2, "A table has one column of things: give --via once.")
    return next((name for name in rule.via if name not in ("source", "target")), None)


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
