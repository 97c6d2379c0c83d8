"""Turns whole columns into the text of XML. NetworkX's writers would loop over the links."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from pmgp_core.io.write.lines import Part, as_texts

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'

_FORBIDDEN = "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
# A parser would turn the last three into blanks, or into each other.
_ENTITIES = {"&": "amp", "<": "lt", ">": "gt", '"': "quot", "\t": "#9", "\n": "#10", "\r": "#13"}


def without_forbidden(names: pa.Array) -> pa.Array:
    r"""Spell out the characters that XML cannot hold in any form, as in `\x1b`."""
    is_unfit = pc.match_substring_regex(names, _FORBIDDEN)
    spelt = [
        re.sub(_FORBIDDEN, lambda found: ascii(found[0])[1:-1], name)
        for name in names.filter(is_unfit).to_pylist()
    ]
    return pc.replace_with_mask(names, is_unfit, pa.array(spelt, names.type))


def texts_of(column: pa.ChunkedArray) -> pa.Array:
    """Return a column's values as they stand in an attribute or between two tags."""
    texts = as_texts(column.combine_chunks(), _escaped)
    is_real = pa.types.is_floating(column.type)
    return pc.replace_substring(texts, "inf", "Infinity") if is_real else texts  # for Java


def between(before: str, column: pa.ChunkedArray, after: str) -> list[Part]:
    """Return the parts of a line that enclose each value, and are empty for a null."""
    texts = texts_of(column)
    if not texts.null_count:
        return [before, texts, after]
    return [pc.binary_join_element_wise(before, texts, after, "")]


def type_of(column: pa.ChunkedArray) -> str:
    """Return the name that both formats have for a column's type."""
    if pa.types.is_floating(column.type):
        return "double"
    return "long" if pa.types.is_integer(column.type) else "string"


def _escaped(texts: pa.Array) -> pa.Array:
    for character, entity in _ENTITIES.items():
        texts = pc.replace_substring(texts, character, f"&{entity};")
    return texts
