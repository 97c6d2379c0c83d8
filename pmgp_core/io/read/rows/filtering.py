"""Apply a `--filter` to a column, in Arrow."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.graph.row_filter import LIKELY_SECONDS, MISSING, SECONDS_IN_A_DAY, RowFilter
from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.rows.weights import parse_weights
from pmgp_core.runtime.arrays import Array
from pmgp_core.runtime.words.callers import say

_COMPARISONS = {
    "=": pc.equal,
    "!=": pc.not_equal,
    "<": pc.less,
    "<=": pc.less_equal,
    ">": pc.greater,
    ">=": pc.greater_equal,
}
_DATE, _ZONED = r"^\d{4}-\d\d-\d\d", r":\d\d(\.\d+)? ?(Z|[-+]\d\d(:?\d\d)?)$"


def passes(origin: Origin, condition: RowFilter, column: pa.ChunkedArray) -> Array:
    """Tell for each cell whether the condition holds. Refuse a cell that cannot be compared."""
    if condition.kind in ("text", "truth"):
        values = _texts(column)
        values = pc.utf8_lower(values) if condition.kind == "truth" else values
    else:
        is_number = condition.kind == "number"
        numbers = parse_weights(origin, column) if is_number else _seconds(origin, column)
        gaps = _texts(column.filter(np.isnan(numbers))).drop_null()
        is_odd = pc.invert(pc.is_in(pc.utf8_lower(gaps), pa.array(MISSING)))
        for odd in set(pc.unique(gaps.filter(is_odd)).to_pylist()) - set(origin.options.missing):
            raise origin.error(
                say(
                    "--filter: {} Correct it or, if it stands for nothing, give it to --missing.",
                    condition.mismatch(odd),
                )
            )
        numbers = np.floor(numbers / SECONDS_IN_A_DAY) if condition.kind == "day" else numbers
        values = pa.chunked_array([pa.array(numbers, from_pandas=True)])
    holds = _COMPARISONS[condition.operator](values, condition.value)
    return np.asarray(holds.fill_null(False).to_numpy())


def _texts(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return the cells as trimmed text, with null for an empty one."""
    texts = pc.utf8_trim_whitespace(column.cast(pa.string()))
    return pc.if_else(pc.equal(texts, ""), None, texts)


def _seconds(origin: Origin, column: pa.ChunkedArray) -> Array:
    """Return ISO dates and times as seconds since 1970, which numbers are. No zone means UTC."""
    texts = _texts(column)
    is_date = pc.match_substring_regex(texts, _DATE).fill_null(False)
    seconds = parse_weights(origin, pc.if_else(is_date, None, texts))
    seconds = np.where(
        (seconds >= LIKELY_SECONDS[0]) & (seconds < LIKELY_SECONDS[1]), seconds, np.nan
    )
    is_zoned = pc.match_substring_regex(texts, _ZONED).fill_null(False)
    for rows, zone in ((pc.and_not(is_date, is_zoned), None), (pc.and_(is_date, is_zoned), "UTC")):
        with suppress(pa.ArrowInvalid):  # which leaves them to be refused
            dates = pc.replace_substring_regex(
                texts.filter(rows), r"(\.\d{6})\d+| ([-+Z])", r"\1\2"
            )
            micros = dates.cast(pa.timestamp("us", zone)).cast(pa.int64()).to_numpy()
            seconds[rows.to_numpy()] = micros / 1e6
    return seconds
