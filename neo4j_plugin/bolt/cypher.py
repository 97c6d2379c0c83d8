"""Pieces of Cypher. Labels and types cannot be parameters, so they are quoted here."""

from collections.abc import Iterable

OUR_LABELS = (
    "PmgpAnalysis",
    "PmgpRun",
    "PmgpClique",
    "PmgpGroup",
    "PmgpSubgraph",
    "PmgpRequest",
    "PmgpListener",
)
OUR_TYPES = {  # and the labels that each may end at
    "LATEST": ("PmgpRun",),
    "FOUND": ("PmgpClique", "PmgpGroup"),
    "IN_CLIQUE": ("PmgpClique",),
    "IN_GROUP": ("PmgpGroup",),
    "FOUND_IN": ("PmgpRun",),
    "ANSWERED_BY": ("PmgpRun",),
    "ROOT_OF": ("PmgpSubgraph",),
    "IN_SUBGRAPH": ("PmgpSubgraph",),
}
RANGE = "range($start, $stop - 1)"
BLOCK = 1 << 15  # node ids are read in blocks of this many


def quote(name: str) -> str:
    # Cypher expands \uXXXX before it parses, so a backslash could spell a backtick. The escape
    # of a backslash is not expanded twice.
    return "`" + name.replace("`", "``").replace("\\", "\\u005C") + "`"


def string(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def any_of(names: Iterable[str]) -> str:
    """`:A|B`, or nothing for no names."""
    listed = "|".join(map(quote, names))
    return f":{listed}" if listed else ""


def is_users(node: str) -> str:
    return f"NOT {node}{any_of(OUR_LABELS)}"


def as_filter(condition: str) -> str:
    """Hides labels from the planner, which might else scan a whole label once for every id."""
    return f"coalesce({condition}, false)"


def by_id(node: str, ids: str, each: str = "") -> str:
    """Binds `node` to each existing node of a list of ids. Plans as a seek."""
    each = each or f"{node}_id"
    return f"UNWIND {ids} AS {each} MATCH ({node}) WHERE id({node}) = {each}"


def in_range(node: str) -> str:
    return by_id(node, RANGE)
