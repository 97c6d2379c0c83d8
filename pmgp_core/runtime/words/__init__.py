"""Writes counts and names as text, for messages and summaries."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence

Fact = tuple[str, str]  # one line of a summary: its title and its text
NamesOf = Callable[[Sequence[int]], list[str]]  # looks up many ids at once

_MOST_NAMES = 100


def as_texts(ids: Sequence[int]) -> list[str]:
    """Name ids by themselves."""
    return list(map(str, ids))


def list_names(names: Iterable[str], most: int = _MOST_NAMES) -> str:
    """Join the first names with commas, and say how many more there are."""
    ordered = list(names)
    unseen = len(ordered) - most
    return ", ".join(ordered[:most]) + (f" and {unseen:,} more" if unseen > 0 else "")


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, such as "1 node" or "1,200 nodes"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot steer a terminal or break a line."""
    if text.isprintable():
        return text
    return "".join(
        repr(character)[1:-1] if unicodedata.category(character) in ("Cc", "Cs") else character
        for character in text
    )
