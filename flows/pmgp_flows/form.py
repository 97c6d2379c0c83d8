"""Arranges Prefect's form for the flow, from the options' own declarations."""

from functools import partial
from typing import Any

from neo4j_plugin.options import Projection, WriteOptions
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.declarations import TUNING, in_sections


def arrange_form() -> None:
    """Give the form its order, titles and choices. Call this before a flow takes the options."""
    for group in (Projection, SearchOptions, WriteOptions):
        group.__pydantic_config__ = {"json_schema_extra": partial(_arrange, group)}  # type: ignore[union-attr]


def _arrange(group: type, schema: dict[str, Any]) -> None:
    arranged = {}
    for position, declared in enumerate(in_sections(group)):
        title = declared.metadata["title"] or declared.name.replace("_", " ").capitalize()
        title = f"{TUNING}: {title}" if declared.metadata["section"] == TUNING else title
        shown = schema["properties"][declared.name] | {"title": title, "position": position}
        choices = declared.metadata["choices"]
        arranged[declared.name] = shown | {"enum": list(choices)} if choices else shown
    schema |= {"description": group.__doc__, "properties": arranged}
