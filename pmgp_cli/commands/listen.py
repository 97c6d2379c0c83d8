"""`pmgp listen` answers the requests that are written to the database as nodes."""

from functools import partial

import click

from neo4j_plugin.options import ListenOptions
from pmgp_cli.flags import database_flags, flags_of, verbose_flag
from pmgp_cli.prefect_server import PrefectServer
from pmgp_cli.terminal import print_facts
from pmgp_core.runtime.processes import restart_this_process
from pmgp_core.runtime.progress import stage


@click.command()
@flags_of(ListenOptions, "options")
@database_flags
@verbose_flag
def listen(options: ListenOptions, env_file: str | None, block: str | None) -> None:
    """Answer questions that are asked in Cypher, until stopped.

    Each :PmgpRequest node becomes a run of the flow, on the Prefect server at PREFECT_API_URL or
    else on a temporary one.
    """
    with PrefectServer() as prefect:
        from neo4j_plugin.bolt.database import connect
        from neo4j_plugin.browser.example import NEW_NAME
        from neo4j_plugin.requests.queue import Queue
        from pmgp_cli.connection import credentials_for, refresh_browser

        credentials = credentials_for(env_file, block, prefect)
        with connect(credentials) as database:
            database.check_writable()
            refresh_browser(database, credentials)
            with stage("Loading Prefect and the search"):
                from pmgp_core.solver.loading import load_all_kernels
                from pmgp_flows import listener

                load_all_kernels()  # so that no request's time goes on compiling
            prefect.use()
            with (queue := Queue(database)).attended():
                asked = f"{{analysis: {NEW_NAME}, labels: ['Person']}}"
                ask = f"CREATE (r:PmgpRequest {asked}) RETURN r.analysis"
                facts = [("Database", database.describe()), ("To ask", ask)]
                print_facts("Listening for requests; Ctrl-C stops", facts)
                refresh = partial(refresh_browser, database, credentials)
                listener.listen(queue, options, refresh, restart_this_process)
