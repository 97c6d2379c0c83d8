"""Reads times as people save them, for files, frames and databases alike.

A time is a whole number of microseconds since 1970 in UTC, so that gaps compare exactly.
"""

from collections.abc import Collection
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.errors import InputError, require
from pmgp_core.graph.link_rule import NANOSECONDS, DateOrder, TimeColumn, parse_duration
from pmgp_core.graph.repeats import NO_TIME
from pmgp_core.graph.row_filter import LIKELY_SECONDS, MISSING
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_EPOCH, _SECOND = datetime(1970, 1, 1, tzinfo=UTC), 10**6
_EARLIEST, _LATEST = -62_135_596_800 * _SECOND, 253_402_300_799 * _SECOND  # the years 1 to 9999
_FIRST_MONDAY = 4 * 86_400 * _SECOND

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# The zones of RFC 2822 and of Europe, in hours. Others, such as IST, have several meanings.
_ZONES = {"": 0, "z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2}
_ZONES |= {"eet": 2, "eest": 3, "msk": 3, "edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6}
_ZONES |= {"mst": -7, "pdt": -7, "pst": -8}

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$"
_PACKED = r"^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:t?([0-2]\d)([0-5]\d)([0-5]\d)?(z?))?$"
_TIDYING = (
    (r"[\s\x{a0}\x{202f}]+", " "),
    (r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", ""),
    (r"([-+]\d\d:?\d\d|z) ?[\[(].*$", r"\1"),  # the zone's name after its offset
    (r"^([a-z]+ \d\d?) (\d\d?:.*) (\d{4})$", r"\1 \3 \2"),  # the year last, as Twitter has it
)
_DATE = (
    r"^(?P<first>\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(?P<second>\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(?P<third>\d{1,4})"
    r"(?:(?:[t:, ]+|,? at )(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<seconds>\d\d)(?:[.,](?P<fraction>\d{1,6})\d*)?)? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>[a-z]{1,4})? ?(?:(?P<sign>[-+])(?P<east>\d\d?):?(?P<east_minutes>\d\d)?)?)?$"
)


def as_datetime(time: int) -> datetime:
    return _EPOCH + timedelta(microseconds=int(time))


def period_starts(times: Array, by: str) -> Array:
    """Return the start of each time's period in UTC. A length counts from 1970."""
    if by in ("month", "year"):
        starts = times.astype("datetime64[us]").astype(f"datetime64[{by[0].upper()}]")
        return starts.astype("datetime64[us]").astype(np.int64)
    length = parse_duration(say("--by"), {"day": "1d", "week": "1w"}.get(by, by))
    since = times - (_FIRST_MONDAY if by == "week" else 0)
    return np.asarray(np.maximum(_EARLIEST, times - since % length))


def read_times(
    cells: pa.ChunkedArray, column: TimeColumn, missing: Collection[str] = ()
) -> tuple[Array, TimeColumn]:
    """Return each cell's time or NO_TIME, and the column with the unit and order that it showed."""
    kind, times = cells.type, np.full(len(cells), NO_TIME)
    if pa.types.is_timestamp(kind) or pa.types.is_date(kind) or pa.types.is_duration(kind):
        exact = pa.duration("us") if pa.types.is_duration(kind) else pa.timestamp("us")
        times = cells.cast(exact, safe=False).cast(pa.int64()).fill_null(NO_TIME).to_numpy()
        return _in_range(times, times != NO_TIME, column), column
    require(
        not pa.types.is_nested(kind), say("--time: {} holds lists, and not times.", column.name)
    )
    texts = cells.cast(pa.string()).combine_chunks()
    if not texts.null_count:
        with suppress(pa.ArrowInvalid):
            return _from_numbers(texts, column)
        with suppress(pa.ArrowInvalid):
            return _from_iso(texts), column
    texts = pc.utf8_lower(pc.utf8_trim_whitespace(texts)).fill_null("")
    gaps = pa.array([*MISSING, "nat", *map(str.lower, missing)])
    is_given = ~np.array(pc.is_in(texts, gaps))
    is_number = is_given & _matches(texts, _NUMBER)
    is_date = is_given & ~is_number
    if is_number.any():
        times[is_number], column = _from_numbers(texts.filter(is_number), column)
    if is_date.any():
        times[is_date], column = _from_dates(texts.filter(is_date), column)
    return times, column


def read_further_times(
    cells: pa.ChunkedArray, column: TimeColumn, missing: Collection[str] = ()
) -> Array:
    """Read cells with the column that the first ones gave. No later piece may settle it anew."""
    times, shown = read_times(cells, column, missing)
    require(
        shown.order == column.order,
        say(
            "--time: the first rows of {} do not show the order of day and month, which later "
            "rows need. Give it, such as --date-order {}.",
            column.name,
            shown.order,
        ),
    )
    return times


def _from_iso(texts: pa.Array) -> Array:
    """Read dates that are all ISO 8601, with a zone or without. Raises ArrowInvalid otherwise."""
    try:
        moments = texts.cast(pa.timestamp("us"))
    except pa.ArrowInvalid:
        moments = texts.cast(pa.timestamp("us", "UTC"))
    return np.asarray(moments.cast(pa.int64()).to_numpy())


def _from_numbers(texts: pa.Array, column: TimeColumn) -> tuple[Array, TimeColumn]:
    """Read counts of the unit since 1970. Raises ArrowInvalid if some text is no number."""
    try:
        numbers = texts.cast(pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        numbers = texts.cast(pa.float64()).to_numpy()
        if np.isnan(numbers).any():
            raise
    if not len(numbers):
        return numbers, column
    if not column.unit and _matches(texts[:100], _PACKED).all() and _matches(texts, _PACKED).all():
        require(
            column.order == "ymd",
            say(
                "--time: {} in {} may be a date or a count since 1970. Give --date-order ymd for "
                "a date, or else --time-unit.",
                texts[0],
                column.name,
            ),
        )
        return _from_dates(texts, column)
    if not column.unit and (largest := np.abs(numbers).max()) >= LIKELY_SECONDS[1]:
        unit = "ms" if largest < 10**14 else "us" if largest < 10**17 else "ns"
        raise InputError(
            say(
                "--time: {} holds {}, which is too large for seconds since 1970. Say what it "
                "counts, such as --time-unit {}.",
                column.name,
                largest,
                unit,
            )
        )
    column = column._replace(unit=column.unit or "s")
    nanoseconds = NANOSECONDS[column.unit or "s"]
    micros = _in_range(numbers * (nanoseconds / 1000), np.ones(len(numbers), np.bool_), column)
    if numbers.dtype.kind == "f":
        return micros.round().astype(np.int64), column
    return (numbers // 1000 if nanoseconds == 1 else numbers * (nanoseconds // 1000)), column


def _from_dates(texts: pa.Array, column: TimeColumn) -> tuple[Array, TimeColumn]:
    """Read dates in any usual form. Refuse them if more than one order of their parts fits all."""
    encoded = texts.dictionary_encode()
    written, tidy = encoded.dictionary, encoded.dictionary
    for pattern, replacement in _TIDYING:
        tidy = pc.replace_substring_regex(tidy, pattern, replacement)
    if _matches(tidy, _PACKED).any():
        tidy = pc.replace_substring_regex(tidy, _PACKED, r"\1-\2-\3 \4:\5:\6\7")
        tidy = pc.replace_substring_regex(tidy, r"( ::|:)(z?)$", r"\2")
    found = pc.extract_regex(tidy, _DATE)
    names = (field.name for field in found.type)
    parts = dict(zip(names, (part.fill_null("") for part in found.flatten()), strict=True))
    clock, is_clock = _clock(parts)
    readings = {order: _days(parts, order) for order in get_args(DateOrder)}
    readings = {column.order: readings[column.order]} if column.order else readings
    fits = {order: days for order, (days, is_day) in readings.items() if (is_day & is_clock).all()}
    if not fits:
        is_read = max((is_day & is_clock for _, is_day in readings.values()), key=np.sum)
        order = f" in the order {column.order}" if column.order else ""
        raise InputError(
            say(
                "--time: {} holds {!r}, which is no time{}. Write it as in 2020-12-31 "
                "18:00:00+01:00[ or, if it stands for nothing in a file, give it to --missing].",
                column.name,
                written[int(is_read.argmin())].as_py()[:40],
                order,
            )
        )
    (order, days), *others = fits.items()
    for _, other in others:
        if (days != other).any():
            raise InputError(
                say(
                    "--time: the day and month of {} in {} could be either way round. Give {}.",
                    written[int((days != other).argmax())],
                    column.name,
                    " or ".join(say("--date-order {}", each) for each in fits),
                )
            )
    times = (days * 86_400 * _SECOND + clock)[encoded.indices.to_numpy()]
    return times, column if others else column._replace(order=order)


def _days(parts: dict[str, pa.Array], order: str) -> tuple[Array, Array]:
    """Return the days since 1970, and which are real. `order` settles only what is open."""
    texts = [parts[name] for name in ("first", "second", "third")]
    is_word = [_matches(text, "^[a-z]") for text in texts]
    digits = np.array([pc.binary_length(text) for text in texts])
    values = np.array([_as_numbers(text) for text in texts])
    is_year_first = ~is_word[0] & ((digits[0] == 4) | ((order == "ymd") & (digits[2] < 4)))
    is_month_first = is_word[0] | (~is_year_first & ~is_word[1] & (order == "mdy"))
    is_open = ~(is_word[0] | is_word[1] | is_year_first)
    year = np.where(is_year_first, values[0], values[2])
    year_digits = np.where(is_year_first, digits[0], digits[2])
    year = np.where(year_digits == 2, year + np.where(year < 69, 2000, 1900), year)  # as POSIX does
    month = np.where(is_month_first, values[0], values[1])
    day = np.select([is_year_first, is_month_first], [values[2], values[1]], values[0])
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    bounds = months, months + np.timedelta64(1, "M")
    start, end = (each.astype("datetime64[D]").astype(np.int64) for each in bounds)
    is_real = (year > 0) & (year_digits % 2 == 0) & (month >= 1) & (month <= 12)
    is_real &= (day >= 1) & (day <= end - start) & ~(is_open & (order == "ymd"))
    return start + day - 1, is_real


def _clock(parts: dict[str, pa.Array]) -> tuple[Array, Array]:
    """Return the microseconds from the start of the day in UTC, and which times are real."""
    hour, minute, second, east, east_minutes = (
        _as_numbers(parts[name]) for name in ("hour", "minute", "seconds", "east", "east_minutes")
    )
    has_half, is_late = (_matches(parts["half"], half) for half in (".", "p"))
    zone = pc.index_in(parts["zone"], pa.array(_ZONES))
    has_offset, is_west = (_matches(parts["sign"], sign) for sign in (".", "-"))
    is_real = (hour <= np.where(has_half, 12, 24)) & (minute < 60) & (second <= 60)
    is_real &= has_offset | np.array(zone.is_valid())
    offset = np.where(is_west, -1, 1) * (60 * east + east_minutes)
    offset = np.where(has_offset, offset, 60 * np.array([*_ZONES.values()])[zone.fill_null(0)])
    hour = np.where(has_half, hour % 12 + 12 * is_late, hour)
    fraction = _as_numbers(pc.utf8_rpad(parts["fraction"], 6, "0"))
    return ((60 * hour + minute - offset) * 60 + second) * _SECOND + fraction, is_real


def _as_numbers(texts: pa.Array) -> Array:
    """Return the number that each text spells, or that of the month that it names, or else 0."""
    months = pc.add(pc.index_in(pc.utf8_slice_codeunits(texts, 0, 3), pa.array(_MONTHS)), 1)
    numbers = pc.if_else(pc.ascii_is_decimal(texts), texts, None).cast(pa.int64())
    return np.asarray(pc.coalesce(numbers, months, 0).to_numpy())


def _matches(texts: pa.Array, pattern: str) -> Array:
    return np.array(pc.match_substring_regex(texts, pattern))


def _in_range(micros: Array, is_given: Array, column: TimeColumn) -> Array:
    require(
        not (is_given & ((micros < _EARLIEST) | (micros > _LATEST))).any(),
        say("--time: {} holds a time beyond the years 1 to 9999. Check --time-unit.", column.name),
    )
    return micros
