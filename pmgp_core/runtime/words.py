"""Counts and names as text, for messages and summaries alike."""

import unicodedata
from collections.abc import Iterable

Fact = tuple[str, str]

_MOST_NAMES = 100


def list_names(names: Iterable[str]) -> str:
    ordered = list(names)
    unseen = len(ordered) - _MOST_NAMES
    return ", ".join(ordered[:_MOST_NAMES]) + (f" and {unseen:,} more" if unseen > 0 else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: str) -> str:
    """Control characters spelt out, so that a name cannot steer a terminal or break a line."""
    return "".join(
        repr(character)[1:-1] if unicodedata.category(character) in ("Cc", "Cs") else character
        for character in text
    )
