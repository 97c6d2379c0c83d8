"""The Prefect block that holds a login to Neo4j.

Prefect stores a flow's parameters in clear, so the flow takes only the block's name.
"""

from typing import Self, cast

from prefect.blocks.core import Block
from pydantic import Field, SecretStr

from neo4j_plugin.bolt.credentials import Credentials
from pmgp_core.errors import InputError
from pmgp_core.runtime.words.callers import say


class Neo4jCredentials(Block):
    """The address and login of a Neo4j database, for pmgp."""

    _block_type_name = "pmgp Neo4j Credentials"
    _block_type_slug = "pmgp-neo4j-credentials"

    uri: str = Field(description="Such as neo4j://host:7687.")
    username: str = "neo4j"
    password: SecretStr | None = None
    database: str | None = Field(default=None, description="Default: the user's home database.")

    @classmethod
    def of(cls, credentials: Credentials) -> Self:
        """Make an unsaved block from a login."""
        password = SecretStr(credentials.password) if credentials.password else None
        return cls(
            uri=credentials.uri,
            username=credentials.username,
            password=password,
            database=credentials.database,
        )


def load_credentials(name: str) -> Credentials:
    """Read the login from the block of this name on the current Prefect server."""
    try:
        block = cast(Neo4jCredentials, Neo4jCredentials.load(name))
    except ValueError:
        raise InputError(
            say(
                "Prefect has no pmgp credentials block {!r}. Save one with [`pmgp "
                "save-credentials NAME`|`Neo4jCredentials(...).save(NAME)`].",
                name,
            )
        ) from None
    password = block.password.get_secret_value() if block.password else None
    return Credentials(block.uri, block.username, password, block.database)
