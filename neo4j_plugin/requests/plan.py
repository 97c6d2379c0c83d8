"""Decides what a request does to its analysis: ask a question under that name, or refresh it."""

from dataclasses import replace
from typing import Any, NamedTuple

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.options import ListenOptions, Request
from neo4j_plugin.requests.reading import Asked, parse_request, read_request, within_limits
from neo4j_plugin.store.fencing import not_for_requests
from neo4j_plugin.store.properties.question import asks_another, camel_case, is_same
from neo4j_plugin.store.read_back import Stored, read_stored
from neo4j_plugin.store.refresh import Refresh
from pmgp_core.errors import require


class Plan(NamedTuple):
    """The run that answers a request. `Run` describes the fields."""

    request: Request
    is_requested: bool = True
    refresh: Refresh | None = None


def plan_run(query: Query, properties: dict[str, Any], listening: ListenOptions) -> Plan:
    """Return the run that a request asks for, or refuse it.

    A request refreshes its analysis if it says so. That is also all that it can do to an operator's
    analysis, so there it need not say so, provided that it asks no other question.
    """
    asked = parse_request(properties)
    stored = read_stored(query, asked.analysis)
    if not asked.refresh:
        own = read_request(properties, listening)
        if not stored.made_by_operator:
            return Plan(own)
        if asked.refresh is False or (asked.options and asks_another(own, stored.run)):
            raise not_for_requests(asked.analysis)
    return _plan_refresh(query, asked, stored, listening)


def _plan_refresh(query: Query, asked: Asked, stored: Stored, listening: ListenOptions) -> Plan:
    name = asked.analysis
    require(
        stored.run,
        f"The analysis {name!r} has no answer yet, so there is no question to ask again. Check its "
        "name, or ask a question under another.",
    )
    refresh = Refresh.of(query, stored)
    is_forbidden = listening.forbid_refresh or refresh.options["forbid_refresh"]
    require(
        not (stored.made_by_operator and is_forbidden),
        f"The operator lets no request refresh the analysis {name!r}. Ask your question under "
        "another name as its `analysis`.",
    )
    for option, value in asked.options.items():
        # The run also knows a parameter that was left to its default.
        own = refresh.options.get(option), stored.run.get(camel_case(option))
        require(
            any(is_same(value, known) for known in own),
            f"A refresh keeps the options of the analysis {name!r}, so it cannot change "
            f"{camel_case(option)!r}. Remove that, or ask under another name as its `analysis`.",
        )
    options = asked.options | {key: v for key, v in refresh.options.items() if v is not None}
    request = within_limits(name, options, listening)
    if request.search.time_limit != options.get("time_limit"):
        refresh = replace(refresh, cut_after=request.search.time_limit)
    return Plan(request, not stored.made_by_operator, refresh)
