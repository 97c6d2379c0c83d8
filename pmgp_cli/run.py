"""The commands that run the flow: `run` and `demo`."""

import os
from typing import TYPE_CHECKING

import click

from neo4j_plugin.options import Request
from pmgp_cli.flags import (
    block_flag,
    env_file_flag,
    flags_of,
    json_flag,
    request_flags,
    verbose_flag,
)
from pmgp_cli.terminal import print_facts, print_json
from pmgp_core.options import SearchOptions, require
from pmgp_core.progress import stage
from pmgp_core.readers.options import FileOptions
from pmgp_core.summary import facts, headline

if TYPE_CHECKING:
    from neo4j_plugin.database import Database
    from neo4j_plugin.result import RunResult


@click.command()
@request_flags
@env_file_flag
@block_flag
@json_flag
@verbose_flag
def run(request: Request, env_file: str | None, block: str | None, as_json: bool) -> None:
    """Find the maximum clique in Neo4j, and write it back.

    The connection comes from --env-file, --block or the NEO4J_* settings. Failing those, it is
    the local server.
    """
    from neo4j_plugin.run import check_request
    from pmgp_cli.connection import credentials_for, open_database

    with open_database(credentials_for(env_file, block)) as database:
        check_request(database, request)  # a mistake should not wait for Prefect to start
        result = _run_flow(database, request, block, env_file)
    _print_result(result, as_json=as_json)


@click.command()
@click.argument("file", required=False, type=click.Path(allow_dash=True, readable=False))
@flags_of(FileOptions, "reading")
@flags_of(SearchOptions, "search")
@json_flag
@verbose_flag
def demo(file: str | None, reading: FileOptions, search: SearchOptions, as_json: bool) -> None:
    """Start the local Neo4j, load a graph, and run the flow.

    Without a FILE, the graph is the characters of Les Misérables. The demo uses only the local
    server, and replaces only the graph of an earlier demo.
    """
    from neo4j_plugin.demo import DEMO, les_miserables, load_demo
    from neo4j_plugin.local_server import LocalServer
    from pmgp_cli.connection import open_database
    from pmgp_cli.server import login_facts
    from pmgp_core.readers.formats import read_graph

    with stage("Reading the graph"):
        links = (
            read_graph(file, reading, weight="weight", weight_is_optional=True)
            if file
            else les_miserables()
        )
    require(len(links.names), f"{file} has no nodes, so there is nothing to show.")
    server = LocalServer()
    state = server.start()
    os.environ.pop("NEO4J_URI", None)  # the flow then takes the local server too
    with open_database(state.credentials) as database:
        load_demo(database, server, links)
        result = _run_flow(database, Request(DEMO, search), None, None)
    _print_result(result, as_json=as_json)
    if not as_json:
        query = f"MATCH (member:{result.label})-[link]-(other:{result.label}) RETURN *"
        stop = ("To stop", "pmgp neo4j stop (in a checkout: make stop)")
        click.echo()
        print_facts("See it in Neo4j Browser", [*login_facts(state), ("Query", query), stop])


def _run_flow(
    database: "Database", request: Request, block: str | None, env_file: str | None
) -> "RunResult":
    from neo4j_plugin.run import spark_ahead

    with spark_ahead(database, request):
        with stage("Loading Prefect"):
            from pmgp_flows import find_max_clique
            from pmgp_flows.server import prefect_server

        with prefect_server():
            return find_max_clique(
                request.projection, request.search, request.write, block, env_file
            )


def _print_result(result: "RunResult", *, as_json: bool) -> None:
    from neo4j_plugin.result import run_facts

    if as_json:
        print_json(result.to_dict())
    else:
        print_facts(headline(result), [*facts(result, result.name_of), *run_facts(result)])
