"""Parse weights from text, in the number formats that spreadsheets write."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.io.read.origin import Origin
from pmgp_core.io.read.tables.cells import NUMBER
from pmgp_core.runtime.arrays import Array

_GROUPED_BY_COMMAS = r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"


def parse_weights(origin: Origin, column: pa.ChunkedArray) -> Array:
    """Convert a column to floats, with NaN where a field is no number.

    Decimal commas and grouped thousands are understood. A comma that may be either is refused.
    """
    with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return np.asarray(column.cast(pa.float64(), safe=False).to_numpy())
    column = column.cast(pa.string())
    text = pc.replace_substring_regex(pc.utf8_normalize(column, "NFKC"), r"^\s+|\s+$", "")
    text = pc.replace_substring_regex(text, r"(\d)[ '](\d{3})", r"\1\2")

    def like(pattern: str) -> pa.ChunkedArray:
        return pc.match_substring_regex(text, f"^{pattern}$")

    decimal_comma = pc.and_not(like(r"[-+]?[\d.]*,\d+([eE].*)?"), like(_GROUPED_BY_COMMAS))
    if pc.any(decimal_comma).as_py():
        grouped = like(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?")
        text = pc.if_else(grouped, pc.replace_substring(text, ".", ""), text)
        text = pc.replace_substring(text, ",", ".")
    elif not pc.any(like(r"(.*\.\d+|.*,.*,.*)")).as_py():
        for ambiguous in text.filter(like(_GROUPED_BY_COMMAS))[:1].to_pylist():
            raise origin.error(
                f"the comma in the weight {ambiguous!r} may mark decimals or thousands. Save the "
                "weights with a decimal point and no separator."
            )
    text = pc.if_else(like(_GROUPED_BY_COMMAS), pc.replace_substring(text, ",", ""), text)
    plain = pc.and_not(like(NUMBER.pattern), like(".*,.*"))
    plain = pc.or_(plain, like("(?i:[-+]?inf(inity)?)"))
    return np.asarray(pc.if_else(plain, text, None).cast(pa.float64()).to_numpy())
