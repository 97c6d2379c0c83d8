"""The options that say which rows of the data count as links."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from pmgp_core.errors import InputError, require
from pmgp_core.graph.row_filter import RowFilter
from pmgp_core.runtime.declarations import LINKS, Options, option
from pmgp_core.runtime.words.callers import say

Combine = Literal["max", "sum"]
TimeUnit = Literal["ns", "us", "ms", "s", "m", "h", "d", "w"]
DateOrder = Literal["dmy", "mdy", "ymd"]

MOST_PAIRS = 50_000_000  # that --via may make on one machine, where they take some 3 GB

NANOSECONDS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9, "m": 60 * 10**9}
NANOSECONDS |= {"h": 3600 * 10**9, "d": 86_400 * 10**9, "w": 7 * 86_400 * 10**9}
CALENDAR = "day", "week", "month", "year"

_DURATION = re.compile(rf"(\d{{1,12}}(?:\.\d{{1,9}})?) ?({'|'.join(NANOSECONDS)})?", re.ASCII)
_LONGEST_DURATION = 2**59  # microseconds. No two dates are further apart, and a sum cannot overflow


class TimeColumn(NamedTuple):
    """Where the rows' times are, and what is known of how they are written."""

    name: str
    unit: TimeUnit | None = None
    order: DateOrder | None = None


class GraphKind(NamedTuple):
    """Which graph a question has the rows made into."""

    is_two_sided: bool = False  # the nodes and their things are searched, and no pair is linked
    weighs_links: bool = False
    node_weight: str | None = None  # the property that holds each node's weight


def parse_duration(flag: str, text: str) -> int:
    """Read a length of time such as `60s` or `1.5h`, as microseconds. A bare number is seconds."""
    if not (form := _DURATION.fullmatch(str(text).strip())):
        raise InputError(
            f"{flag} takes a number with s, m, h, d or w, such as 60s or 1.5h; got {text!r}."
        )
    return min(_LONGEST_DURATION, int(Decimal(form[1]) * NANOSECONDS[form[2] or "s"] // 1000))


@dataclass(frozen=True, kw_only=True)
class LinkRule(Options):
    """Which links count."""

    filter: tuple[str, ...] = option(
        LINKS,
        (),
        "Take only rows or relationships for which this holds, such as 'rating >= 1'.",
        "CONDITION",
        title="Filters",
    )
    via: tuple[str, ...] = option(
        LINKS,
        (),
        "Link nodes that share a thing, by this relationship type or a file's column.",
        "NAME",
        title="Link through shared things",
    )
    via_limit: int | None = option(
        LINKS, None, "Ignore a thing that more than N nodes share.", "N", positive=True
    )
    time: str | None = option(
        LINKS, None, "The property, or a file's column, that says when a row happened.", "NAME"
    )
    within: str | None = option(
        LINKS,
        None,
        "With --via, share a thing only by acting on it at most this far apart, such as 60s.",
        "DURATION",
    )
    by: str | None = option(
        LINKS,
        None,
        "Ask the question of each period: day, week, month, year, or a length such as 5m.",
        "PERIOD",
    )
    min_count: int = option(
        LINKS, 1, "A pair needs N links; with --via, N shared things.", "N", positive=True
    )
    min_jaccard: float | None = option(
        LINKS, None, "With --via, a pair must share this part of the things that either has.", "X"
    )
    mutual: bool = option(LINKS, False, "Count a pair only if it is linked in both directions.")
    weight: str | None = option(
        LINKS, None, "The property, or a file's column, that holds a link's strength.", "NAME"
    )
    min_weight: float | None = option(LINKS, None, "Count only links at least this strong.", "X")
    combine: Combine = option(LINKS, "max", "How the weights of a pair's repeats become one.")
    time_unit: TimeUnit | None = option(
        LINKS, None, "What a number in --time counts since 1970. Default: s."
    )
    date_order: DateOrder | None = option(
        LINKS, None, "The order of day, month and year in a --time such as 01/02/03."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            self.weight is not None or self.min_weight is None,
            say("--min-weight needs --weight, which says where the weights are."),
        )
        require(self.weight != "", say("--weight needs a name."))
        require(math.isfinite(self.min_weight or 0), say("--min-weight must be a finite number."))
        require(not isinstance(self.via, str), say("--via takes a list of names, not one string."))
        require(all(self.via), say("--via needs a name."))
        require(not isinstance(self.filter, str), say("--filter takes a list, not one string."))
        list(map(RowFilter.parse, self.filter))
        require(self.weight or self.combine == "max", say("--combine needs --weight."))
        require(
            self.min_jaccard is None or 0 < self.min_jaccard <= 1,
            say("--min-jaccard must be above 0 and at most 1; got {}.", self.min_jaccard),
        )
        require(self.time != "", say("--time needs a name."))
        require(
            self.time or {self.window, self.by, self.time_unit, self.date_order} == {None},
            say(
                "--within, --by, --time-unit and --date-order need --time, which says where the "
                "times are."
            ),
        )
        require(
            self.by in (None, *CALENDAR)
            or (
                _DURATION.fullmatch(str(self.by).strip())
                and parse_duration(say("--by"), str(self.by))
            ),
            say(
                "--by takes {}, or a length above 0 such as 5m; got {!r}.",
                ", ".join(CALENDAR),
                self.by,
            ),
        )
        for flag, length in ((say("--within"), self.within), (say("--by"), self.by)):
            require(
                self.time_unit in (None, "s") or not str(length).strip()[-1].isdigit(),
                say(
                    "Beside --time-unit, give {} a unit too, as in {}{}.",
                    flag,
                    length,
                    self.time_unit,
                ),
            )

    @property
    def window(self) -> int | None:
        """The microseconds of --within."""
        return None if self.within is None else parse_duration(say("--within"), self.within)

    @property
    def time_column(self) -> TimeColumn | None:
        return TimeColumn(self.time, self.time_unit, self.date_order) if self.time else None

    @property
    def keeps_actions(self) -> bool:
        """Whether the rows are kept beside the links, as the evidence for a group."""
        return bool(self.via or self.time)

    @property
    def row_filters(self) -> tuple[RowFilter, ...]:
        return tuple(map(RowFilter.parse, self.filter))

    def check_via(self) -> None:
        """Refuse a rule on things if there are none. A table of groups has them without `via`."""
        for flag, value in (
            (say("--via-limit"), self.via_limit),
            (say("--within"), self.within),
            (say("--min-jaccard"), self.min_jaccard),
        ):
            require(
                self.via or value is None,
                say("{} needs --via, since it is about the things that two nodes share.", flag),
            )

    @property
    def needs_weights(self) -> bool:
        """Whether rows must keep their weights. Otherwise a weak one can be dropped on sight."""
        counts_links = self.min_count > 1 and not self.via
        looks_at_all = self.combine == "sum" or counts_links or self.min_weight is None
        return bool(self.weight) and looks_at_all

    @property
    def least_weight_in_words(self) -> str:
        """The condition of --min-weight, such as "with hours at least 2", or nothing."""
        if self.min_weight is None:
            return ""
        adding = " adding up to" if self.combine == "sum" else ""
        return f"with {self.weight}{adding} at least {self.min_weight:.15g}"

    @property
    def weight_in_words(self) -> str:
        """What a link weighs."""
        if self.via:
            return "the number of things that its ends share"
        each = "added up" if self.combine == "sum" else "the highest"
        weight = f"its {self.weight} ({each}, if the pair is repeated)"
        weight = weight if self.weight else "the number of times that its ends are linked"
        return weight + ", in the weaker direction" * self.mutual

    def check_some_weight(self, links: int, missing: int) -> None:
        """Refuse a weight that is missing from all of the links."""
        require(
            not links or missing < links,
            say(
                "{!r} is a number on none of the {:,} links. Check the spelling of --weight, and "
                "that the values are numbers and not text.",
                self.weight,
                links,
            ),
        )

    def check_some_time(self, timed: int, untimed: int) -> None:
        """Refuse a time that is missing from all of the rows."""
        require(
            timed or not untimed,
            say("{!r} holds a time on none of the {:,} links. Check --time.", self.time, untimed),
        )

    def in_words(self, links: str = "") -> str:
        """Describe the rule. `links` names the links or, with `via`, the way to the things."""
        strength = f" {self.least_weight_in_words}".rstrip()
        strength += f" for which {' and '.join(self.filter)}" if self.filter else ""
        each = f", in each {self.by} of {self.time}" if self.by else ""
        if self.via:
            things = f"at least {self.min_count} things" if self.min_count > 1 else "a thing"
            limit = (
                f", except things that more than {self.via_limit} share" if self.via_limit else ""
            )
            links = links or f"in the column {' or '.join(self.via)}"
            window = "" if self.within is None else f", within {self.within} by {self.time}"
            share = self.min_jaccard
            part = f", and at least {share:g} of the things that either has" if share else ""
            return f"sharing {things} {links}{strength}{window}{part}{limit}{each}"
        times = f" at least {self.min_count} times" if self.min_count > 1 else ""
        direction = "in both directions" if self.mutual else "in either direction"
        return f"{links or 'any link'}{strength},{times} {direction}{each}"
