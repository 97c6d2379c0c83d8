"""The memory that a search for other groups may take, beside the graph's own."""

from pmgp_core.errors import PmgpError
from pmgp_core.options import SearchOptions


def check_budget(options: SearchOptions, needed: int, what: str, remedy: str) -> None:
    """`needed` is in bytes."""
    if needed > options.max_memory * 2**30:
        raise PmgpError(
            f"{what} would take more than {options.max_memory:g} GiB, the limit that --max-memory "
            f"sets. {remedy}, or raise that limit."
        )
