"""Writes lines of text from whole columns, so that no Python loop runs for each row."""

from collections.abc import Callable
from typing import BinaryIO, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc

Part: TypeAlias = str | pa.Array  # of a line: the same text in all, or a column of texts

_ROWS_AT_ONCE = 1 << 16
_TEXT = pa.large_string()


def write_lines(file: BinaryIO, *parts: Part) -> None:
    """Write a line for each row of the columns among the parts. A null is written as nothing."""
    rows = next(len(part) for part in parts if not isinstance(part, str))
    for start in range(0, rows, _ROWS_AT_ONCE):
        some = (_rows_from(start, part) for part in (*parts, "\n", ""))
        lines = pc.binary_join_element_wise(*some, null_handling="replace")
        file.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])


def as_texts(column: pa.Array, escape: Callable[[pa.Array], pa.Array]) -> pa.Array:
    """Spell a column's numbers as Python does, and escape its texts."""
    if pa.types.is_dictionary(column.type):
        return pa.DictionaryArray.from_arrays(column.indices, as_texts(column.dictionary, escape))
    if pa.types.is_floating(column.type):
        encoded = column.dictionary_encode()  # few values are distinct
        return pa.array(map(str, encoded.dictionary.to_pylist()), pa.string()).take(encoded.indices)
    texts = column.cast(pa.string())
    return texts if pa.types.is_integer(column.type) else escape(texts)


def _rows_from(start: int, part: Part) -> pa.Array | pa.Scalar:
    if isinstance(part, str):
        return pa.scalar(part, _TEXT)
    some = part.slice(start, _ROWS_AT_ONCE)
    return (some.dictionary_decode() if pa.types.is_dictionary(some.type) else some).cast(_TEXT)
