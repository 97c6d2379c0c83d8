"""The one name for a NumPy array in annotations, and the one way from names to Arrow."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import pyarrow as pa
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def text_array(names: Iterable[object]) -> pa.Array:
    """Return the names as texts. A lone surrogate, which UTF-8 cannot hold, is spelt out."""
    texts = list(map(str, names))
    try:
        return pa.array(texts, pa.string())
    except UnicodeEncodeError:
        return pa.array([text.encode(errors="backslashreplace") for text in texts], pa.string())
