"""The question that a run answered, as properties of its :PmgpRun."""

import re
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from neo4j_plugin.options import Request
from pmgp_core.problems.registry import problem_of

_SEARCH_OPTIONS = ("containing", "method", "top", "ties", "find")


def question_properties(request: Request) -> dict[str, Any]:
    """Return the options that decide what is asked, under their names in the database."""
    search = request.search
    asked = asdict(request.projection) | {name: getattr(search, name) for name in _SEARCH_OPTIONS}
    asked |= problem_of(search).parameters(search)
    return {
        camel_case(name): (list(value) if isinstance(value, tuple) else value)
        for name, value in asked.items()
    }


def camel_case(name: str) -> str:
    return re.sub("_(.)", lambda letter: letter[1].upper(), name)


def asks_another(request: Request, run: dict[str, Any], ignoring: Collection[str] = ()) -> bool:
    """Tell whether a request asks another question than a stored run, where that is known."""
    asked = {
        name: value for name, value in question_properties(request).items() if name not in ignoring
    }
    if not request.search.containing:  # the key then only names the members
        del asked["key"]
    return any(not is_same(asked[name], run[name]) for name in asked if name in run)


def is_same(one: object, other: object) -> bool:
    """Tell whether two values of an option mean the same. The order of a list does not matter."""
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return set(one) == set(other)
    return one == other
