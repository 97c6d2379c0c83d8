"""`pmgp save-credentials` stores the connection to Neo4j as a Prefect block."""

import re

import click

from pmgp_cli.flags import env_file_flag, verbose_flag
from pmgp_core.errors import require


@click.command()
@click.argument("name")
@env_file_flag
@verbose_flag
def save_credentials(name: str, env_file: str | None) -> None:
    """Save the connection as the Prefect block NAME."""
    require(re.fullmatch(r"[a-z0-9-]+", name), "A block's name takes only a-z, 0-9 and dashes.")
    from neo4j_plugin.bolt.database import connect
    from neo4j_plugin.server.local import find_credentials
    from pmgp_cli.prefect_server import prefect_server
    from pmgp_flows import Neo4jCredentials

    credentials = find_credentials(env_file)
    with connect(credentials), prefect_server():
        Neo4jCredentials.of(credentials).save(name, overwrite=True)
    click.echo(f"Saved the connection to {credentials.uri} as the block {name}.")
