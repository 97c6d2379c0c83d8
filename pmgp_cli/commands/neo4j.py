"""`pmgp neo4j` starts, stops and describes the local Neo4j."""

from typing import TYPE_CHECKING

import click

from pmgp_cli.flags import json_flag, verbose_flag
from pmgp_cli.terminal import print_facts, print_json
from pmgp_core.runtime.words import Fact

if TYPE_CHECKING:
    from neo4j_plugin.server.local import State


@click.group()
def neo4j() -> None:
    """Run a local Neo4j, with its data in PMGP_HOME."""


@neo4j.command()
@json_flag
@verbose_flag
def start(as_json: bool) -> None:
    """Start the server if need be, and print the login."""
    from neo4j_plugin.server.local import LocalServer
    from pmgp_cli.connection import open_database

    state = LocalServer().start()
    with open_database(state.credentials):
        pass  # proves the login, and writes the guide
    if as_json:
        print_json(_addresses(state) | {"password": state.password})
    else:
        print_facts("Neo4j is running", login_facts(state))


@neo4j.command()
@verbose_flag
def stop() -> None:
    """Stop the server. The data stays."""
    from neo4j_plugin.server.local import LocalServer

    click.echo("Neo4j has stopped." if LocalServer().stop() else "Neo4j was not running.")


@neo4j.command()
@json_flag
@verbose_flag
def status(as_json: bool) -> None:
    """Say whether the server is running, and where."""
    from neo4j_plugin.server.local import LocalServer

    server = LocalServer()
    state = server.running()
    if as_json:
        print_json({"running": state is not None} | (_addresses(state) if state else {}))
    elif state is None:
        click.echo("Neo4j is not running. `pmgp neo4j start` starts it.")
    else:
        where = [
            ("Browser", state.browser),
            ("Bolt", state.credentials.uri),
            ("Data", str(server.home)),
        ]
        print_facts(f"Neo4j {state.version} is {'running' if state.ready else 'starting'}", where)


def login_facts(state: "State") -> list[Fact]:
    """List the local server's addresses and login, for `print_facts`."""
    return [
        ("Browser", state.browser),
        ("Bolt", state.credentials.uri),
        ("Username", state.credentials.username),
        ("Password", state.password),
    ]


def _addresses(state: "State") -> dict[str, str]:
    login = state.credentials
    return {"uri": login.uri, "username": login.username, "browser": state.browser}
