"""`pmgp run` analyses the graph in Neo4j once, as a run of the Prefect flow."""

import click

from neo4j_plugin.options import Request
from pmgp_cli.flags import SectionedCommand, database_flags, json_flag, request_flags, verbose_flag
from pmgp_cli.prefect_server import PrefectServer
from pmgp_cli.run_flow import print_result, run_flow


@click.command(cls=SectionedCommand)
@request_flags
@database_flags
@json_flag
@verbose_flag
def run(request: Request, env_file: str | None, block: str | None, as_json: bool) -> None:
    """Find the maximum clique or other groups in Neo4j, and write it back.

    The connection comes from --env-file, --block or the NEO4J_* settings. Failing those, it is
    the local server.
    """
    request.write.check_files(env_file)
    with PrefectServer() as prefect:
        from pmgp_cli.connection import credentials_for, open_database

        with open_database(credentials_for(env_file, block, prefect)) as database:
            result = run_flow(database, prefect, request, block, env_file)
    print_result(result, as_json=as_json)
