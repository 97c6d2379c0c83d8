"""Writes the arguments of Neo4j's Java, which reads them in the system's code page."""

import json
import locale
import os
import sys
from contextlib import suppress
from pathlib import Path

from pmgp_core.errors import PmgpError


def path_for_java(path: Path, working_folder: Path) -> str:
    """Name a path for a Java that runs in that folder, in ASCII if that is possible.

    A relative path leaves out the user's own folder, whose name the code page may lack.
    """
    if not str(path).isascii():
        with suppress(ValueError):  # they are on different drives
            relative = os.path.relpath(path.resolve(), working_folder.resolve())
            return "" if relative == "." else relative  # Neo4j refuses a home with a dot
    return str(path)


def argument_file(arguments: list[str]) -> bytes:
    """Return the content of a file that Java takes as `@FILE`."""
    text = "\n".join(json.dumps(word, ensure_ascii=False) for word in arguments)
    try:
        return text.encode(_code_page(), "surrogateescape")
    except UnicodeEncodeError as error:
        raise PmgpError(
            f"Java cannot be given a folder with {text[error.start : error.end]!r} in its name, "
            f"which this system's encoding ({_code_page()}) lacks. Set PMGP_CACHE to another one."
        ) from None


def _code_page() -> str:
    return locale.getencoding() if sys.platform == "win32" else sys.getfilesystemencoding()
