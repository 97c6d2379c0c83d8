"""How an option is declared."""

from typing import Any


def about(description: str, metavar: str | None = None, flag: str | None = None) -> dict[str, Any]:
    """Metadata for an option. `flag` is its name on the command line, if not the field's."""
    return {"description": description, "metavar": metavar, "flag": flag}
