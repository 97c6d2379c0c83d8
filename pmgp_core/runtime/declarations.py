"""Declares an option once, for the flag, the keyword, the flow's form and the request alike.

How a message names it for each of those callers follows from that too: see `words/callers.py`.
"""

import inspect
from collections.abc import Sequence
from dataclasses import Field, dataclass, field, fields
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from pmgp_core.errors import require
from pmgp_core.runtime.words.callers import KEYWORDS, Keyword, say

# The sections of `--help` and of the flow's form, the most used first.
SECTIONS = QUESTION, GRAPH, LINKS, OUTPUT, READING, ENGINE, TUNING = (
    "What to find",
    "Which graph",
    "Which links count",
    "What is written",
    "How the file is read",
    "Where it runs",
    "Tuning",
)


def option(
    section: str,
    default: object,
    description: str,
    metavar: str | None = None,
    *,
    title: str | None = None,
    flag: str | None = None,
    choices: Sequence[str] = (),
    positive: bool = False,
) -> Any:
    """Declare a field of an `Options` class.

    Args:
        section: Where `--help` and the form list it.
        default: Its value when it is not given.
        description: Its help.
        metavar: What `--help` calls its value.
        title: Its title in the form, if not its name.
        flag: Its name on the command line, if not the field's.
        choices: The values that it may take, if its type is not a Literal of them.
        positive: Whether it must be a number above 0.
    """
    shown = {"section": section, "description": description, "metavar": metavar, "title": title}
    checked = {"choices": tuple(choices), "positive": positive}
    return field(default=default, metadata={"flag": flag, **shown, **checked})


@dataclass(frozen=True, kw_only=True)
class Options:
    """A group of options, which checks each value against its declaration."""

    def __init_subclass__(cls) -> None:
        """Enter the group's options among those that a message can name in each caller's way."""
        for name, annotation in inspect.get_annotations(cls).items():
            declared = vars(cls).get(name)
            if isinstance(declared, Field) and "flag" in declared.metadata:
                declared.name, declared.type = name, annotation  # `dataclass` has not yet run
                kind, metavar = type_of(declared), declared.metadata["metavar"]
                keyword = Keyword(name, get_origin(kind) or kind, choices_of(declared), metavar)
                KEYWORDS.setdefault(flag_of(declared), keyword)

    def __post_init__(self) -> None:
        for declared in fields(self):
            value = getattr(self, declared.name)
            if value is not declared.default and declared.metadata:  # a caller's subclass has none
                _check(declared, value)


def in_sections(group: Any) -> list[Field[Any]]:
    """Return a group's options in the order that users see: by section, a subclass's first."""
    declared = {each.name: each for each in fields(group)}
    names = (name for owner in group.__mro__ for name in inspect.get_annotations(owner))
    ordered = [declared[name] for name in names]
    return sorted(ordered, key=lambda each: SECTIONS.index(each.metadata["section"]))


def flag_of(declared: Field[Any]) -> str:
    return f"--{(declared.metadata['flag'] or declared.name).replace('_', '-')}"


def type_of(declared: Field[Any]) -> Any:
    """Return an option's type, without the None that stands for "not given"."""
    if get_origin(declared.type) in (Union, UnionType):
        return next(kind for kind in get_args(declared.type) if kind is not NoneType)
    return declared.type


def choices_of(declared: Field[Any]) -> tuple[str, ...]:
    """Return the values that an option may take, or none if it may take any."""
    kind = type_of(declared)
    return get_args(kind) if get_origin(kind) is Literal else tuple(declared.metadata["choices"])


def _check(declared: Field[Any], value: Any) -> None:
    flag = say(flag_of(declared))
    if choices := choices_of(declared):
        require(value in choices, f"{flag} must be one of {', '.join(choices)}; got {value!r}.")
    if declared.metadata["positive"] and value is not None:
        is_count = type_of(declared) is int
        kind = "whole number" if is_count else "number"
        require(
            0 < value < 2**31 and not (is_count and value % 1),
            f"{flag} must be a {kind} above 0 and below 2^31; got {value}.",
        )
