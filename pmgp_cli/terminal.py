"""Prints to the terminal. Results go to standard output, and all else to standard error."""

import io
import json
import logging
import os
import shutil
import sys
import textwrap
from collections.abc import Sequence
from typing import Any

import click

from pmgp_cli.live_line import LiveLine
from pmgp_core.runtime import consoles
from pmgp_core.runtime.progress import log
from pmgp_core.runtime.words import Fact, list_names, printable

_PREFECT_LEVEL = "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"
_OTHERS = ("py4j", "neo4j", "dotenv", "jgo")


class _PlainLines(logging.Formatter):
    """A log formatter that gives only the message, with control characters spelt out."""

    def format(self, record: logging.LogRecord) -> str:
        return printable(record.getMessage())


def print_any_name() -> None:
    """Make the standard streams take every character.

    Windows gives a file or a pipe its code page, which lacks most, so we write UTF-8 there. Where
    the user has chosen a narrow encoding, a character that it lacks is spelt out.
    """
    is_code_page = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = "utf-8" if is_code_page else stream.encoding
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def show_logs(*, verbose: bool) -> None:
    """Send pmgp's log to standard error, and silence the libraries' logs unless `verbose`.

    Call this before Prefect is imported, since Prefect reads its settings then.
    """
    is_live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb" and not verbose
    if sys.platform == "win32":
        is_live = is_live and consoles.takes_escapes(sys.stderr)
    handler = LiveLine(sys.stderr) if is_live else logging.StreamHandler(sys.stderr)
    handler.setFormatter(_PlainLines())
    log.handlers, log.propagate = [handler], False
    log.setLevel(logging.DEBUG if verbose else logging.INFO)
    os.environ.setdefault("DO_NOT_TRACK", "1")
    if not verbose:
        os.environ.setdefault(_PREFECT_LEVEL, "CRITICAL")
        logging.getLogger().addHandler(logging.NullHandler())
        for name in _OTHERS:
            logging.getLogger(name).addFilter(lambda _record: False)


def show_prefects_log() -> None:
    """Let Prefect log to the terminal, where nothing else reports on runs in other processes."""
    os.environ.pop(_PREFECT_LEVEL, None)


def print_json(value: Any) -> None:
    click.echo(json.dumps(value))


def print_facts(title: str, facts: Sequence[Fact]) -> None:
    """Print a title, and under it each fact's name and text in two columns."""
    click.secho(printable(title), bold=True)
    margin = max((len(name) for name, _ in facts), default=0) + 4
    width = max(60, shutil.get_terminal_size((100, 24)).columns) if sys.stdout.isatty() else 10**9
    for name, text in facts:
        first, rest = f"  {name}".ljust(margin), " " * margin
        lines = textwrap.wrap(
            printable(text),
            width,
            initial_indent=first,
            subsequent_indent=rest,
            break_long_words=False,
            break_on_hyphens=False,
        )
        click.echo("\n".join(lines) or first)


def print_error(message: str) -> None:
    click.echo("\n".join(map(printable, f"pmgp: {message}".split("\n"))), err=True)


def other_analyses(names: list[str], analysis: str) -> str:
    """Return a sentence that lists the names besides `analysis`, or nothing if there are none."""
    others = [name for name in names if name != analysis]
    return f" Other analyses (see --analysis): {list_names(others)}." if others else ""
