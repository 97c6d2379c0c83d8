"""Reads the database's address and login from the environment or from a dotenv file."""

import io
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from dotenv import dotenv_values

from pmgp_core.errors import InputError
from pmgp_core.runtime.encodings import as_utf8
from pmgp_core.runtime.words.callers import say


@dataclass(frozen=True)
class Credentials:
    """The address and login of a database. Its `repr` leaves out the password."""

    uri: str
    username: str = "neo4j"
    password: str | None = field(default=None, repr=False)
    database: str | None = None

    def __post_init__(self) -> None:
        if "@" in self.uri:
            raise InputError(
                "NEO4J_URI must not hold a login. Put that in NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if not re.fullmatch(r"(bolt|neo4j)(\+s|\+ssc)?://\S+", self.uri):
            raise InputError(
                f"NEO4J_URI is {self.uri!r}, but should look like neo4j://host:7687, "
                "neo4j+s://host or bolt://host:7687."
            )

    @classmethod
    def from_settings(cls, settings: Mapping[str, str | None]) -> Self | None:
        """Read the NEO4J_* settings, or return None if they have no NEO4J_URI."""
        if not (uri := (settings.get("NEO4J_URI") or "").strip()):
            return None
        username = settings.get("NEO4J_USERNAME") or settings.get("NEO4J_USER") or "neo4j"
        database = (settings.get("NEO4J_DATABASE") or "").strip() or None
        return cls(uri, username.strip(), settings.get("NEO4J_PASSWORD") or None, database)

    @classmethod
    def from_env_file(cls, path: str | Path) -> Self:
        """Read a dotenv file, such as Aura's. The environment fills in what it leaves out."""
        try:
            text = as_utf8(Path(path).expanduser().read_bytes(), str(path)).decode()
        except OSError as error:
            raise InputError(
                say("--env-file: there is no file {} to read ({}).", path, error.strerror)
            ) from None
        # Not interpolated: a password may hold a dollar sign.
        values = dotenv_values(stream=io.StringIO(text, newline=None), interpolate=False)
        settings = {name.upper(): value for name, value in values.items() if value}
        credentials = cls.from_settings({**os.environ, **settings})
        if credentials is None or not any(name.startswith("NEO4J_") for name in settings):
            raise InputError(f"{path} sets no NEO4J_URI. Add a line NEO4J_URI=neo4j://host:7687.")
        return credentials


def configured_credentials(env_file: str | Path | None = None) -> Credentials | None:
    """Return the login from `env_file` or else the environment, or None if neither has one."""
    return (
        Credentials.from_env_file(env_file) if env_file else Credentials.from_settings(os.environ)
    )
