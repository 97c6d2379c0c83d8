"""`pmgp run` analyses the graph in Neo4j once, by default as a run of the Prefect flow."""

from contextlib import nullcontext

import click

from neo4j_plugin.options import Request
from pmgp_cli.flags import SectionedCommand, database_flags, json_flag, request_flags, verbose_flag
from pmgp_cli.prefect_server import PrefectServer
from pmgp_cli.run_flow import print_result, run_flow, run_without_flow


@click.command(cls=SectionedCommand)
@request_flags
@database_flags
@click.option(
    "--no-flow",
    is_flag=True,
    help="Run without Prefect, which is quicker but leaves no record or event there. A dry run "
    "always does.",
)
@json_flag
@verbose_flag
def run(
    request: Request, env_file: str | None, block: str | None, no_flow: bool, as_json: bool
) -> None:
    """Find the maximum clique or other groups in Neo4j, and write it back.

    The connection comes from --env-file, --block or the NEO4J_* settings. Failing those, it is
    the local server.
    """
    request.write.check_files(env_file)
    with nullcontext() if no_flow or request.write.dry_run else PrefectServer() as prefect:
        from neo4j_plugin.bolt.database import connect
        from pmgp_cli.connection import credentials_for, open_database

        opening = connect if request.write.dry_run else open_database  # which refreshes Browser
        with opening(credentials_for(env_file, block, prefect)) as database:
            if prefect is None:
                result = run_without_flow(database, request)
            else:
                result = run_flow(database, prefect, request, block, env_file)
    print_result(result, as_json=as_json)
