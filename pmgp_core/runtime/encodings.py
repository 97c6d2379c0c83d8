"""Converts text files to UTF-8 from the encoding in which they were saved."""

import codecs
import re

from pmgp_core.errors import InputError
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words.callers import say

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def as_utf8(data: bytes, title: str, encoding: str | None = None) -> bytes:
    """Convert a file's bytes to UTF-8 with no byte-order mark.

    The encoding is the one that the bytes show, or else `encoding`, or else UTF-8 or Windows-1252.
    `title` is how messages name the file.
    """
    encoding = _marked_encoding(data) or encoding
    if encoding is None and data.isascii():
        return data
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        place = f"{title}, line {line}"
        if encoding:
            raise InputError(
                say("{}: this is not {} text. Give --encoding.", place, encoding)
            ) from None
        text = _decode_legacy(data, place)
    return text.replace("\ufeff", "").encode(errors="replace")


def _decode_legacy(data: bytes, place: str) -> str:
    """Decode bytes that are not UTF-8, as their XML declaration says or else as Windows-1252."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", data, re.I)
    valid = data.decode(errors="ignore")
    # Accents in a code page hardly ever form valid UTF-8 by chance.
    if len(valid.encode()) - len(valid) >= len(data) - len(valid.encode()):
        raise InputError(
            f"{place}: this UTF-8 text has a stray byte of another encoding. Retype it."
        )
    try:
        text = data.decode(declared[1].decode() if declared else "cp1252")
    except (UnicodeError, LookupError):
        raise InputError(say("{}: this is not UTF-8 text. Give --encoding.", place)) from None
    if not declared:
        log.warning(
            say("%s: not UTF-8, so read as Windows-1252. If names look wrong, give --encoding."),
            place,
        )
    return text


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark or a pattern of zero bytes shows, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero in every other byte of digits and Latin letters.
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8 and min(even, odd) * 10 < max(even, odd) - 1:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
