"""The question that a run answered, as properties of its :PmgpRun."""

import re
from dataclasses import asdict
from typing import Any

from neo4j_plugin.options import Request

_OF_THE_SEARCH = ("containing", "method", "top", "ties", "find")


def question_properties(request: Request) -> dict[str, Any]:
    search = request.search
    asked = asdict(request.projection) | {name: getattr(search, name) for name in _OF_THE_SEARCH}
    asked["min_size"] = search.least_size if search.finds_many else None
    asked["may_miss"] = search.misses if search.find == "near-clique" else None
    return {
        camel_case(name): (list(value) if isinstance(value, tuple) else value)
        for name, value in asked.items()
    }


def camel_case(name: str) -> str:
    return re.sub("_(.)", lambda letter: letter[1].upper(), name)


def asks_another(request: Request, run: dict[str, Any]) -> bool:
    """A property that an earlier version did not store had its default."""
    asked, defaults = question_properties(request), question_properties(Request())
    # The key only names the members, unless it finds them. The oldest runs kept no top or ties.
    skipped = [] if request.search.containing else ["key"]
    skipped += [] if "combine" in run else ["top", "ties"]
    return any(
        _compared(value) != _compared(run.get(name, defaults[name]))
        for name, value in asked.items()
        if name not in skipped
    )


def _compared(value: object) -> object:
    return set(value) if isinstance(value, list) else value
