"""Tells Prefect about a result: in its log, as an artifact, and as an event to alert on."""

import re
import zlib

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from neo4j_plugin.result import RunResult, run_facts
from pmgp_core.result import facts, headline, with_members
from pmgp_core.runtime.words import printable
from pmgp_flows.events import emit_events


def announce(result: RunResult) -> None:
    """Log the result, store it as an artifact, and emit events if the answer has changed."""
    get_run_logger().info("%s", printable(with_members(result, result.name_of)))
    create_markdown_artifact(
        to_markdown(result), key=f"pmgp-{slug(result.analysis)}", description=headline(result)
    )
    emit_events(result)


def to_markdown(result: RunResult) -> str:
    """Write the result's summary as Markdown, for the artifact."""
    rows = [
        ("Upper bound", str(result.upper_bound)),
        *facts(result, result.name_of),
        *result.surroundings,
        *run_facts(result),
    ]
    # Not a table, which Prefect would clip.
    lines = "".join(f"- **{title}:** {_as_text(text)}\n" for title, text in rows)
    return f"# {headline(result)}\n\n{lines}"


def slug(name: str) -> str:
    """Turn a name into a key for Prefect, which takes only lower-case letters, digits and dashes.

    A name that has to change gains a checksum, so that different names keep different keys.
    """
    plain = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")
    return plain if plain == name else f"{plain}-{zlib.crc32(name.encode()):08x}".lstrip("-")


def _as_text(text: str) -> str:
    """Put each word that Markdown would interpret into a code span.

    Prefect's two web interfaces differ on entities and backslashes, but agree on code spans.
    """

    def as_code(word: re.Match[str]) -> str:
        if not re.search(r"[\\`*_\[\]<>&~$@|]|://|www\.", word[0]):
            return word[0]
        fence = "`" * (1 + max(map(len, re.findall("`+", word[0])), default=0))
        return f"{fence} {word[0]} {fence}" if "`" in word[0] else f"`{word[0]}`"

    return re.sub(r"\S*[^\s,]", as_code, printable(text))
