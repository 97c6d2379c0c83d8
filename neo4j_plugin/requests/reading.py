"""Turns the properties of a :PmgpRequest into the options of a run.

Whoever writes a request must gain none of the listener's rights, so Cypher, paths and settings are
refused.
"""

from dataclasses import fields
from typing import Any, NamedTuple, get_origin

from neo4j_plugin.options import (
    CYPHER_FIELDS,
    DEFAULT_ANALYSIS,
    ListenOptions,
    Projection,
    Request,
    WriteOptions,
)
from neo4j_plugin.store.properties.question import camel_case
from pmgp_core.errors import InputError, require
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.declarations import type_of
from pmgp_core.runtime.processes import available_cores
from pmgp_core.runtime.words.callers import Caller
from pmgp_core.runtime.words.near_names import did_you_mean

_FIELDS = {camel_case(f.name): f for group in (Projection, SearchOptions) for f in fields(group)}
_FORBIDDEN = {*map(camel_case, CYPHER_FIELDS), "master", "sparkConf"}
_FORBIDDEN |= {camel_case(f.name) for f in fields(WriteOptions)} - {"analysis"}
_SET_BY_LISTENER = {
    "status",
    "message",
    "ticket",
    "listener",
    "receivedAt",
    "startedAt",
    "finishedAt",
}
_TYPES_IN_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "a text"}
_SHARE_OF_THE_SEARCH = 0.5  # of the time limit; the rest is for the export and the writing

# How a message names the options to a request, which is told of no others.
REQUEST = Caller(
    names={f.name: name for name, f in _FIELDS.items() if name not in _FORBIDDEN}
    | {"analysis": "analysis"},
    pair="{}: {}",
    list_of_one="[{}]",
    booleans=("false", "true"),
)


class Asked(NamedTuple):
    """What a request says."""

    analysis: str
    options: dict[str, Any]  # by their names in Python
    refresh: bool | None


def read_request(properties: dict[str, Any], listening: ListenOptions) -> Request:
    """Return the options that a request asks for, capped by the listener's limits."""
    asked = parse_request(properties)
    return within_limits(asked.analysis, asked.options, listening)


def parse_request(properties: dict[str, Any]) -> Asked:
    """Check the names and the types of a request's properties, and return what they say."""
    given = {name: value for name, value in properties.items() if name not in _SET_BY_LISTENER}
    analysis = _typed("analysis", given.pop("analysis", DEFAULT_ANALYSIS), str)
    refresh = _typed("refresh", given.pop("refresh"), bool) if "refresh" in given else None
    return Asked(analysis, dict(_as_option(name, value) for name, value in given.items()), refresh)


def within_limits(analysis: str, options: dict[str, Any], listening: ListenOptions) -> Request:
    """Make the options of a run from their values, capped by the listener's limits."""
    projection, search, write = (
        {f.name: options[f.name] for f in fields(group) if f.name in options}
        for group in (Projection, SearchOptions, WriteOptions)
    )
    if search.setdefault("engine", listening.engine) != "local":
        search |= {"master": listening.master, "spark_conf": listening.spark_conf}
    search.setdefault("time_limit", listening.time_limit)
    for name, most in (
        ("time_limit", listening.time_limit * _SHARE_OF_THE_SEARCH),
        ("threads", available_cores()),
        ("max_memory", SearchOptions.max_memory),
    ):
        if name in search:
            search[name] = min(search[name], most)
    write.setdefault("subgraphs", search.get("per_node", False))
    write |= {"analysis": analysis, "staging": listening.staging}
    return Request(Projection(**projection), SearchOptions(**search), WriteOptions(**write))


def _as_option(name: str, value: object) -> tuple[str, Any]:
    """Return a property as an option's name and value, or refuse it."""
    require(
        name not in _FORBIDDEN,
        f"A request cannot carry Cypher, paths or settings, so {name!r} is refused. Remove it, or "
        "ask an operator.",
    )
    if name not in _FIELDS:
        known = sorted({*_FIELDS, "analysis", "refresh"} - _FORBIDDEN)
        hint = did_you_mean(name, known) or f"It may have {', '.join(known)}."
        raise InputError(f"A request has no property {name!r}. {hint}")
    return _FIELDS[name].name, _typed(name, value, type_of(_FIELDS[name]))


def _typed(name: str, value: object, kind: Any) -> Any:
    """Check a value against an option's type. One value may stand for a list of one."""
    if get_origin(kind) is tuple:
        listed = value if isinstance(value, list) else [value]
        return tuple(_typed(name, str(one) if type(one) is int else one, str) for one in listed)
    kind = kind if kind in _TYPES_IN_WORDS else str  # one of a few words, which the options check
    require(
        type(value) is kind or (kind, type(value)) == (float, int),
        f"The request's {name!r} must be {_TYPES_IN_WORDS[kind]}; got {str(value)[:80]!r}.",
    )
    return value
