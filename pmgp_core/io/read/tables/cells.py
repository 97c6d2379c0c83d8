"""What the text of a cell stands for."""

import re
from collections.abc import Callable, Iterable

TextRows = list[list[str]]
NumberedRow = tuple[int, list[str]]  # a line number, and the trimmed fields
FirstRows = Callable[[int | None], TextRows]  # takes how many rows to return, or None for all

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
MISSING = frozenset(("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "."))
NO_LINK = ("false", "no", "falsch", *MISSING)

_WORDS = dict.fromkeys(("true", "yes", "x", "wahr"), 1.0) | dict.fromkeys(NO_LINK, 0.0)


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def value_of(cell: str) -> float | None:
    """As the strength of a link, where 0 is none. None for a name."""
    return float(cell.replace(",", ".")) if is_number(cell) else _WORDS.get(cell.lower())


def text_of(value: object) -> str:
    """As a spreadsheet shows it."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return "" if is_missing(value) else str(value).strip()


def row_of(values: Iterable[object]) -> list[str]:
    """Without the empty cells at its end."""
    row = list(map(text_of, values))
    while row and not row[-1]:
        row.pop()
    return row


def is_missing(value: object) -> bool:
    absent = value is None or type(value).__name__ in ("NAType", "NaTType")
    return absent or (isinstance(value, float) and value != value)


def counts_up(cells: list[str]) -> bool:
    """As row numbers do, from 0 or 1."""
    first = int(cells[:1] == ["1"])
    return all(cell == str(number) for number, cell in enumerate(cells, first))
