"""The condition of `--filter`, which is data and not code: a column, a comparison and a value."""

import re
from datetime import UTC, date, datetime
from typing import Literal, NamedTuple, Self

from pmgp_core.errors import InputError
from pmgp_core.runtime.words.callers import say

SECONDS_IN_A_DAY = 86_400
LIKELY_SECONDS = 10**8, 10**11  # since 1970. Other numbers may count days or milliseconds
MISSING = frozenset(
    ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", ".")
)  # in place of a value

_FORM = re.compile(r"""(`.+`|"[^"]+"|'[^']+'|[^=!<>]+)(!=|<=|>=|=|<|>)([^=<>].*)""", re.DOTALL)
# A leading zero marks a code, and a float would round a longer id. Both are compared as text.
_NUMBER = re.compile(r"[-+]?((0|[1-9]\d{0,14})(\.\d*)?|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:.*)?")
_LIKE_A_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}( .*)?")
_ANOTHER_CONDITION = re.compile(r"\s(and|or|&&?|\|\|?)\s.*[=<>]", re.IGNORECASE)


class RowFilter(NamedTuple):
    """One comparison. A row whose value is missing passes none, not even `!=`."""

    column: str
    operator: str
    kind: Literal["number", "day", "moment", "truth", "text"]
    value: float | str  # a day counts the days since 1970, and a moment the seconds, both in UTC

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `rating <= -10`. Quotes make a value text, whatever it looks like."""
        form = _FORM.fullmatch(re.sub(r"""(?<=[`"'])\s+(?=[=!<>])""", "", text.strip(), count=1))
        column, operator, value = map(str.strip, form.groups()) if form else ("", "", "")
        is_quoted = value != _unquoted(value)
        if not (column and value) or (_ANOTHER_CONDITION.search(value) and not is_quoted):
            raise InputError(
                say(
                    "--filter {!r} must be a column, one of = != < <= > >=, and one value, such "
                    "as 'rating >= 1'. For a second condition, [command: give --filter again|add "
                    "an item to --filter].",
                    text,
                )
            )
        column = _unquoted(column)
        if _NUMBER.fullmatch(value):
            return cls(column, operator, "number", float(value))
        if _DATE.fullmatch(value) or _LIKE_A_DATE.fullmatch(value):
            return cls(column, operator, *_time_of(value))
        if value.lower() in ("true", "false"):
            return cls(column, operator, "truth", value.lower())
        return cls(column, operator, "text", _unquoted(value))

    def mismatch(self, found: str) -> str:
        """Say that the column holds a text that is no number, or no date."""
        wanted = "number" if self.kind == "number" else "date like 2020-12-31"
        return f"{self.column} holds {found[:40]!r}, which is no {wanted}."


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "`\"'" else text


def _time_of(text: str) -> tuple[Literal["day", "moment"], float]:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            say(
                "--filter: write the date {} as in 2020-12-31 or 2020-12-31T18:00, or put quotes "
                "around it to compare it as text.",
                text,
            )
        ) from None
    if ":" not in text:
        return "day", (moment.date() - date(1970, 1, 1)).days
    return "moment", moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
