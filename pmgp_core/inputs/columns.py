"""Which columns of a table hold the links' ends and weights, be it a file or an object."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

from pmgp_core.errors import InputError
from pmgp_core.inputs.file_options import FileOptions
from pmgp_core.options import LinkRule, require

ALL_COLUMNS = ("*",)

_FILLER = r"(node|vertex|user)?s?(id|name|label)?"
_SOURCE = re.compile(rf"(source|src|from|start|origin|follower|sender|quelle|von){_FILLER}")
_TARGET = re.compile(
    rf"(target|tgt|trg|dst|dest|destination|to|end|followee|followed|receiver|recipient|ziel|nach)"
    rf"{_FILLER}"
)
_ROW_NUMBER_NAMES = ("", "id", "index", "edgeid", "row", "no", "unnamed0")


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where links come from, and what the caller said of them."""

    title: str  # how messages name it
    options: FileOptions
    weight: str | None  # the column or attribute to read as the links' weights
    weight_is_optional: bool = False
    via: str | None = None  # the column of things, which is to be read as the target
    kept: tuple[str, ...] = ()  # further columns to read, or ALL_COLUMNS

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.title}{f', line {line}' if line else ''}: {cause}")


@dataclass(frozen=True)
class Columns:
    source: int
    target: int
    weight: int | None
    direction: int | None  # Gephi's Type
    header: list[str]  # empty if there is none
    kept: tuple[int, ...] = ()
    unread: tuple[int, ...] = ()

    def name_of(self, column: int) -> str:
        return "".join(self.header[column : column + 1]) or f"column{column + 1}"

    @property
    def wanted(self) -> list[int]:
        chosen = (self.source, self.target, self.weight, *self.kept, self.direction)
        return [column for column in chosen if column is not None]


def choose_columns(
    origin: Origin, header: list[str], width: int, blank: Collection[int] = ()
) -> Columns:
    options, keys = origin.options, [key_of(name) for name in header]
    if options.source and options.target:
        source = _find(origin, "--source", options.source, header, width)
        target = _find(origin, "--target", options.target, header, width)
        if source == target:
            raise origin.error("--source and --target name the same column.")
    else:
        usable = [place for place in range(max(2, width) + len(blank)) if place not in blank]
        if len(keys) > usable[1] + 1 and keys[usable[0]] in _ROW_NUMBER_NAMES:
            usable = usable if keys[usable[2]] == "weight" else usable[1:]
        source, target = named_ends(header) or _twin_ends(header) or usable[:2]
    if origin.via:
        things = _find(origin, "--via", origin.via, header, width)
        other = keys[source + target - things :][:1] if things in (source, target) else None
        if other is None or other == [key_of(origin.weight or "weight")]:
            raise origin.error(
                f"--via names the things, but which column holds the nodes? Give --source COLUMN "
                f"--target {origin.via}."
            )
        source, target = source + target - things, things
    weight = None
    if origin.weight and not header and key_of(origin.weight) == "weight":
        others = [place for place in range(width) if place not in (source, target, *blank)]
        weight = others[0] if others else None
    elif origin.weight and (not origin.weight_is_optional or key_of(origin.weight) in keys):
        weight = _find(origin, "--weight", origin.weight, header, width)
    direction = keys.index("type") if "type" in keys else None
    others = [place for place in range(width) if place not in (source, target, weight, *blank)]
    named = (_find(origin, "--column", name, header, width) for name in origin.kept)
    kept = others if origin.kept == ALL_COLUMNS else sorted(set(named) - {weight})
    unread = tuple(place for place in others if place not in kept)
    return Columns(source, target, weight, direction, header, tuple(kept), unread)


def via_column(rule: LinkRule) -> str | None:
    """The column that a reader must find. It need not look for `source` or `target`."""
    require(len(rule.via) < 2, "A table has one column of things: give --via once.")
    return next((name for name in rule.via if name not in ("source", "target")), None)


def named_columns(origin: Origin, names: Sequence[object]) -> Columns:
    """For a table that keeps its header apart from its rows."""
    if len(names) < 2:
        raise origin.error("a table of links needs two columns.")
    return choose_columns(origin, list(map(str, names)), len(names))


def key_of(name: str) -> str:
    """A column's name without case, punctuation, or Neo4j's id space and type."""
    plain = re.sub(r"\(.*\)|:(int|long|float|double|string)$", "", name.casefold())
    return re.sub(r"[\W_]", "", re.sub(r"^.*(?=:(start|end)_id)", "", plain))


def _find(origin: Origin, flag: str, column: str, header: list[str], width: int) -> int:
    keys = [key_of(name) for name in header]
    if column in header:
        return header.index(column)
    if key_of(column) in keys:
        return keys.index(key_of(column))
    if column.isdecimal() and 1 <= int(column) <= width:
        return int(column) - 1
    known = f"Its columns are {', '.join(header)}" if header else f"Give a number from 1 to {width}"
    raise origin.error(f"it has no column {column!r} for {flag}. {known}.")


def named_ends(row: list[str]) -> tuple[int, int] | None:
    keys = [key_of(field) for field in row]
    sources = [place for place, key in enumerate(keys) if _SOURCE.fullmatch(key)]
    targets = [place for place, key in enumerate(keys) if _TARGET.fullmatch(key)]
    if not (sources and targets):
        return None
    # Gephi's dynamic tables have Start and End for times, beside Source and Target.
    return (
        min(sources, key=lambda place: keys[place] == "start"),
        min(targets, key=lambda place: keys[place] == "end"),
    )


def _twin_ends(row: list[str]) -> tuple[int, int] | None:
    """Such as user_1 and user_2, or Person A and Person B."""
    for (one, first), (other, second) in combinations(enumerate(map(key_of, row[:50])), 2):
        if len(first) > 1 and first[:-1] == second[:-1] and first[-1] + second[-1] in ("12", "ab"):
            return one, other
    return None
