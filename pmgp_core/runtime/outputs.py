"""Files that we write for the user: checked before the work, and replaced whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from pmgp_core.errors import InputError, PmgpError
from pmgp_core.runtime.leftovers import remove_abandoned, temporary_name
from pmgp_core.runtime.words.callers import say


def check_writable(path: str | Path, flag: str, *, not_over: object = None) -> None:
    """Refuse an output that cannot be written, or that would overwrite `not_over`."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise InputError(f"{flag}: {path} is a folder. Give the name of a file.")
    if not (
        target.parent.is_dir() and os.access(target if target.exists() else target.parent, os.W_OK)
    ):
        raise InputError(
            f"{flag}: cannot write {path}. Choose a folder that exists and is writable."
        )
    if isinstance(not_over, str | Path) and _lies_in(target, Path(not_over).expanduser()):
        raise InputError(
            say(
                "{} would overwrite {}, which this [command: command|call] also uses. Choose "
                "another name.",
                flag,
                path,
            )
        )


def is_stream(path: str | Path) -> bool:
    """Tell whether the path is a device or a pipe, which is written to and never replaced."""
    target = Path(path).expanduser()
    return target.exists() and not target.is_file()


@contextmanager
def replacing(path: str | Path) -> Iterator[TextIO]:
    """Yield a draft that takes the file's place, and its permissions, on exit.

    It is removed on an error or, after a kill, when the next file is written to the same folder.
    """
    target, is_file = Path(path).expanduser(), not is_stream(path)
    target = target.resolve() if is_file else target
    draft = target.with_name(f".{temporary_name()}") if is_file else target
    try:
        if is_file:
            remove_abandoned(target.parent)
            _create_like(target, draft)
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        if is_file:
            draft.replace(target)
    except OSError as error:
        is_held = sys.platform == "win32" and isinstance(error, PermissionError)
        remedy = " If another program has it open, close that." if is_held else ""
        raise PmgpError(f"Cannot write {path}: {error.strerror}.{remedy}") from error
    finally:
        if is_file:
            draft.unlink(missing_ok=True)


def _lies_in(output: Path, used: Path) -> bool:
    """Tell whether the output is that file by any name, or an existing part of that folder."""
    if not (output.exists() and used.exists()):
        return output.resolve() == used.resolve()
    return any(map(used.samefile, (output, *output.resolve().parents)))


def _create_like(target: Path, draft: Path) -> None:
    """If the target exists, create the draft with its owner and permissions, as far as we may."""
    if target.exists():
        draft.touch(0o600)
        status = target.stat()
        if sys.platform != "win32":
            for owner in (-1, status.st_uid):  # the group first, which needs fewer rights
                with suppress(OSError):
                    os.chown(draft, owner, status.st_gid)
        with suppress(OSError):  # some file systems have no permissions
            shutil.copymode(target, draft)
