"""The options that say which rows of the data count as links."""

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

from pmgp_core.errors import require
from pmgp_core.runtime.declarations import about

Combine = Literal["max", "sum"]


@dataclass(frozen=True, kw_only=True)
class LinkRule:
    """Which links count."""

    mutual: bool = field(
        default=False, metadata=about("Count a pair only if it is linked in both directions.")
    )
    weight: str | None = field(
        default=None,
        metadata=about("The property, or a file's column, that holds a link's strength.", "NAME"),
    )
    min_weight: float | None = field(
        default=None, metadata=about("Count only links at least this strong.", "X")
    )
    via: tuple[str, ...] = field(
        default=(),
        metadata=about(
            "Link nodes that share a thing, by this relationship type or a file's column.",
            "NAME",
        ),
    )
    via_limit: int | None = field(
        default=None, metadata=about("Ignore a thing that more than N nodes share.", "N")
    )
    min_count: int = field(
        default=1, metadata=about("A pair needs N links; with --via, N shared things.", "N")
    )
    combine: Combine = field(
        default="max", metadata=about("How repeated weights are held against --min-weight.")
    )

    def __post_init__(self) -> None:
        require(
            (self.weight is None) == (self.min_weight is None),
            "--weight and --min-weight go together: give both or neither.",
        )
        require(self.weight != "", "--weight needs a name.")
        require(math.isfinite(self.min_weight or 0), "--min-weight must be a finite number.")
        require(not isinstance(self.via, str), "--via takes a list of names, not one string.")
        require(all(self.via), "--via needs a name.")
        require(self.via or self.via_limit is None, "--via-limit needs --via.")
        for flag, count in (("--via-limit", self.via_limit), ("--min-count", self.min_count)):
            require(
                count is None or (0 < count < 2**31 and count % 1 == 0),
                f"{flag} must be a whole number above 0 and below 2^31; got {count}.",
            )
        require(
            self.combine in get_args(Combine), f"--combine is max or sum; got {self.combine!r}."
        )
        require(self.weight or self.combine == "max", "--combine needs --weight and --min-weight.")

    @property
    def needs_weights(self) -> bool:
        """Otherwise a weak link can be dropped on sight, without a look at its repeats."""
        counts_links = self.min_count > 1 and not self.via
        return bool(self.weight) and (self.combine == "sum" or counts_links)

    def check_some_weight(self, links: int, missing: int) -> None:
        require(
            not links or missing < links,
            f"{self.weight!r} is a number on none of the {links:,} links. Check the spelling of "
            "--weight, and that the values are numbers and not text.",
        )

    def in_words(self, links: str = "") -> str:
        """`links` names the links or, with `via`, the nodes and their way to the things."""
        adding = " adding up to" if self.combine == "sum" else ""
        strength = (
            f" with {self.weight}{adding} at least {self.min_weight:.15g}" if self.weight else ""
        )
        if self.via:
            things = f"at least {self.min_count} things" if self.min_count > 1 else "a thing"
            limit = (
                f", except things that more than {self.via_limit} share" if self.via_limit else ""
            )
            return f"sharing {things} {links or f'in the column {self.via[0]}'}{strength}{limit}"
        times = f" at least {self.min_count} times" if self.min_count > 1 else ""
        direction = "in both directions" if self.mutual else "in either direction"
        return f"{links or 'any link'}{strength},{times} {direction}"
