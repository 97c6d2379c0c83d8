"""Files that we write for the user: checked before the work, and replaced whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from pmgp_core.errors import InputError, PmgpError


def check_writable(path: str | Path, flag: str, *, not_over: object = None) -> None:
    """Refuse an output that cannot be written, or that is the same file as `not_over`."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise InputError(f"{flag}: {path} is a folder. Give the name of a file.")
    if not (
        target.parent.is_dir() and os.access(target if target.exists() else target.parent, os.W_OK)
    ):
        raise InputError(
            f"{flag}: cannot write {path}. Choose a folder that exists and is writable."
        )
    if (
        isinstance(not_over, str | Path)
        and Path(not_over).expanduser().resolve() == target.resolve()
    ):
        raise InputError(
            f"{flag} would overwrite {path}, which this command also uses. Choose another name."
        )


@contextmanager
def replacing(path: str | Path) -> Iterator[TextIO]:
    """Yield a draft that takes the file's place on exit, and is removed on an error."""
    target = Path(path).expanduser()
    is_stream = target.exists() and not target.is_file()
    target = target if is_stream else target.resolve()
    draft = target if is_stream else target.with_name(f".pmgp-{secrets.token_hex(4)}")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        if not is_stream:
            draft.replace(target)
    except OSError as error:
        raise PmgpError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        if not is_stream:
            draft.unlink(missing_ok=True)
