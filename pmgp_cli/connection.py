"""Opens the database that a command's options name."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from neo4j_plugin.bolt.credentials import Credentials, configured_credentials
from neo4j_plugin.bolt.database import Database, connect
from neo4j_plugin.browser.site import refresh_site
from neo4j_plugin.server.local import LocalServer, find_credentials
from pmgp_cli.prefect_server import PrefectServer
from pmgp_core.errors import require


def has_database(env_file: str | None, block: str | None) -> bool:
    """Tell whether the options or the environment name a database, or the local one is running."""
    return bool(block or configured_credentials(env_file) or LocalServer().running())


def credentials_for(
    env_file: str | None, block: str | None, prefect: PrefectServer | None = None
) -> Credentials:
    """Return the login that --env-file or --block names, or else the default one.

    A block is read from the server `prefect`, or from one that is started for the purpose.
    """
    require(not (env_file and block), "--env-file and --block both name a database: choose one.")
    if block is None:
        return find_credentials(env_file)
    with nullcontext(prefect) if prefect else PrefectServer() as server:
        from pmgp_flows.credentials import load_credentials

        server.use()
        return load_credentials(block)


@contextmanager
def open_database(credentials: Credentials) -> Iterator[Database]:
    """Connect to the database, and refresh its Browser guide after the block has succeeded."""
    with connect(credentials) as database:
        yield database
        refresh_browser(database, credentials)


def refresh_browser(database: Database, credentials: Credentials) -> None:
    """Bring Browser's guide and style up to date, if the database is the local server's."""
    server = LocalServer()
    if (state := server.running()) and state.password == credentials.password:
        refresh_site(server.site, database, state.browser)
