"""`pmgp show` prints the result that an analysis has stored in Neo4j."""

import click

from pmgp_cli.flags import analysis_flag, database_flags, json_flag, report_flag, verbose_flag
from pmgp_cli.run_flow import print_result
from pmgp_cli.terminal import other_analyses
from pmgp_core.errors import InputError
from pmgp_core.runtime.outputs import check_writable


@click.command()
@analysis_flag
@report_flag
@database_flags
@json_flag
@verbose_flag
def show(
    analysis: str, report: str | None, env_file: str | None, block: str | None, as_json: bool
) -> None:
    """Print the stored result."""
    from neo4j_plugin.store.show import analysis_names, latest_result
    from pmgp_cli.connection import credentials_for, open_database

    if report:
        check_writable(report, "--report", not_over=env_file)
    with open_database(credentials_for(env_file, block)) as database:
        latest = latest_result(database, analysis, report)
        if latest is None:
            others = other_analyses(analysis_names(database), analysis)
            raise InputError(
                f"The analysis {analysis!r} has no result yet: `pmgp run` makes one.{others}"
            )
    print_result(*latest, as_json=as_json)
