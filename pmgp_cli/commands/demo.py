"""`pmgp demo` shows the whole path, from a graph to Neo4j Browser, on the local server."""

import os
from contextlib import suppress

import click

from neo4j_plugin.bolt.cypher import string
from neo4j_plugin.options import Request
from pmgp_cli.flags import SectionedCommand, flags_of, json_flag, verbose_flag
from pmgp_cli.prefect_server import PrefectServer
from pmgp_cli.run_flow import print_result, run_flow
from pmgp_cli.signals import interruptible
from pmgp_cli.terminal import print_facts, show_logs
from pmgp_core.errors import PmgpError, require
from pmgp_core.io.read.options import FileOptions
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.progress import stage


@click.command(cls=SectionedCommand)
@click.argument("file", required=False, type=click.Path(allow_dash=True, readable=False))
@flags_of(FileOptions, "reading")
@flags_of(SearchOptions, "search")
@json_flag
@verbose_flag
def demo(file: str | None, reading: FileOptions, search: SearchOptions, as_json: bool) -> None:
    """Start the local Neo4j, load a graph, and run the flow.

    Without a FILE, the graph is the characters of Les Misérables (Knuth, 1993). The demo uses only
    the local server, and replaces only the graph of an earlier demo.
    """
    import networkx

    from neo4j_plugin.load.demo import DEMO, load_demo
    from neo4j_plugin.server.local import LocalServer
    from pmgp_cli.commands.neo4j import login_facts
    from pmgp_cli.connection import open_database
    from pmgp_core.io.read.graphs import read_graph
    from pmgp_core.io.read.objects.graphs import from_networkx
    from pmgp_core.solver.loading import compiling_aside

    require(reading.shape != "groups", "The demo needs links. For groups, see `pmgp load`.")
    with stage("Reading the graph"):
        links = (
            read_graph(file, reading, weight="weight", needs_weight=False, is_loading=True)
            if file
            else from_networkx(networkx.les_miserables_graph(), "weight")
        )
    require(len(links.names), f"{file} has no nodes, so there is nothing to show.")
    server = LocalServer()
    os.environ.pop("NEO4J_URI", None)  # the flow then takes the local server too
    with PrefectServer() as prefect:
        with compiling_aside():
            state = server.start()
            prefect.use()
        with open_database(state.credentials) as database:
            load_demo(database, server, links)
            result = run_flow(database, prefect, Request(DEMO, search), None, None)
    print_result(result, as_json=as_json)
    if not as_json:
        group = f"(:PmgpClique|PmgpGroup {{analysis: {string(result.analysis)}, rank: 1}})"
        query = f"MATCH path = ()-[:IN_CLIQUE|IN_GROUP]->{group} RETURN path"
        ask = ("To ask more", "pmgp listen (in a checkout: make listen), then follow the guide")
        stop = ("To stop", "pmgp neo4j stop (in a checkout: make stop)")
        click.echo()
        print_facts("See it in Neo4j Browser", [*login_facts(state), ("Query", query), ask, stop])


def prepare() -> None:
    """Do what only a first demo must and needs no Spark, while `make demo` still installs that.

    This fetches and starts Neo4j, compiles the kernels and creates Prefect's database, side by
    side. The demo meets any fault again, and explains it.
    """
    from neo4j_plugin.server.local import LocalServer
    from pmgp_core.solver.loading import compiling_aside

    show_logs(verbose=False)
    with (
        suppress(PmgpError, KeyboardInterrupt),
        interruptible(),
        compiling_aside(),
        PrefectServer() as prefect,
    ):
        LocalServer().start()
        prefect.use()
