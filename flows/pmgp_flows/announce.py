"""Tells Prefect about a result: in its log, as an artifact, and as an event to alert on."""

import re
import zlib

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.events import emit_event

from neo4j_plugin.result import RunResult, run_facts
from pmgp_core.result import facts, headline
from pmgp_core.runtime.words import list_names, printable

CHANGED_EVENT = "pmgp.clique.changed"


def announce(result: RunResult) -> None:
    members = list_names(map(result.name_of, result.members)) or "none"
    get_run_logger().info("%s", printable(f"{headline(result)}: {members}"))
    create_markdown_artifact(
        to_markdown(result), key=f"pmgp-{slug(result.analysis)}", description=headline(result)
    )
    if result.run_id and (result.joined or result.left or result.regrouped):
        emit_event(
            CHANGED_EVENT,
            resource={"prefect.resource.id": f"pmgp.analysis.{result.analysis}"},
            payload={
                "analysis": result.analysis,
                "find": result.find,
                "count": result.count,
                "size": result.size,
                "joined": result.joined,
                "left": result.left,
            },
        )


def to_markdown(result: RunResult) -> str:
    rows = [
        ("Upper bound", str(result.upper_bound)),
        *facts(result, result.name_of),
        *result.surroundings,
        *run_facts(result),
    ]
    table = "".join(f"| {title} | {_as_text(text)} |\n" for title, text in rows)
    return f"# {headline(result)}\n\n| | |\n|---|---|\n{table}"


def slug(name: str) -> str:
    """Prefect's keys take only lower-case letters, digits and dashes."""
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")
    return plain if plain == name else f"{plain}-{zlib.crc32(name.encode()):08x}".lstrip("-")


def _as_text(text: str) -> str:
    """Entities are never markup, not even the bar between a table's cells."""
    return re.sub(
        r"[\\`*_\[\]<>|&~$@]|:(?=/)|(?<=www)\.", lambda c: f"&#{ord(c[0])};", printable(text)
    )
