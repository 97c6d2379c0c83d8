"""Converts a group to the properties of its node, and back."""

from datetime import UTC
from typing import Any

from neo4j.time import DateTime

from neo4j_plugin.store.properties.question import camel_case
from neo4j_plugin.store.schema import IN_ANY
from pmgp_core.problems.terms import Group

_TIMES = "first", "last", "first_seen", "last_changed", "period"
# Cypher for all that is stored of the group `g`.
STORED_GROUP = (
    f"g {{.*, members: [(n)-[{IN_ANY}]->(g) | id(n)], thingIds: [(n)-[:SHARED_IN]->(g) | id(n)], "
    "lacking: [(n)-[r:IN_GROUP]->(g) WHERE r.lacks <> [] | [id(n), r.seat, r.lacks]]}"
)


def group_properties(group: Group) -> dict[str, Any]:
    """Return what every group's node holds. A property that is None is not stored."""
    stored: dict[str, Any] = {"size": group.size, "value": group.value}
    if group.things is not None:
        stored |= {"things": list(group.things), "sharedBy": list(group.things.values())}
        stored["thingCount"] = group.thing_count
    return stored | {camel_case(name): getattr(group, name) for name in (*_TIMES, "p_value", "id")}


def as_group(stored: dict[str, Any], *, is_weighed: bool) -> Group:
    """Rebuild a group, with the missing links that its members' `seat` and `lacks` stand for."""
    members, things, value = (
        sorted(stored["members"]),
        sorted(stored["thingIds"]),
        stored.get("value"),
    )
    if things:
        value = len(members) * len(things)
    elif value in (None, stored.get("size")) and not is_weighed:
        value = len(members)  # it is the size, also after members were deleted
    elif len(members) != stored.get("size"):  # what is left of any other value is not known
        value = 0
    lacking = stored["lacking"]
    ids = {index: node for node, index, _ in lacking}
    pairs = ((node, ids[index]) for node, _, lacks in lacking for index in lacks if index in ids)
    named = zip(stored.get("things", ()), stored.get("sharedBy", ()), strict=False)
    return Group(
        members,
        value or 0,
        sorted(pair for pair in pairs if pair[0] < pair[1]),
        things,
        things=dict(named) if "things" in stored else None,
        thing_count=stored.get("thingCount", 0),
        p_value=stored.get("pValue"),
        id=stored.get("id"),
        **{name: as_native(stored.get(camel_case(name))) for name in _TIMES},
    )


def as_native(value: object) -> Any:
    """Return a stored time as Python's own, in UTC, or None if it is none."""
    return value.to_native().astimezone(UTC) if isinstance(value, DateTime) else None
