"""Finds the name that a user probably meant."""

from collections.abc import Iterable
from difflib import get_close_matches

_LIKE_A_TYPO = 0.72  # of 1; 'nmae' is 0.75 like 'name', and 'Actor' is 0.62 like 'Director'


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """Offer the other name that is most like `name`, whatever its case, or None if none is near."""
    folded = {other.casefold(): other for other in sorted(known) if other != name}
    near = get_close_matches(name.casefold(), folded, 1, _LIKE_A_TYPO)
    return f"Did you mean {folded[near[0]]!r}?" if near else None
