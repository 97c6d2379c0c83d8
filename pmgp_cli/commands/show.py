"""`pmgp show` prints the result that an analysis has stored in Neo4j."""

import click

from pmgp_cli.flags import analysis_flag, database_flags, file_flag, json_flag, verbose_flag
from pmgp_cli.run_flow import print_result
from pmgp_cli.terminal import other_analyses
from pmgp_core.errors import InputError


@click.command()
@analysis_flag
@file_flag("report")
@file_flag("groups")
@database_flags
@json_flag
@verbose_flag
def show(
    analysis: str,
    report: str | None,
    groups: str | None,
    env_file: str | None,
    block: str | None,
    as_json: bool,
) -> None:
    """Print the stored result."""
    from neo4j_plugin.store.show import analysis_names, latest_result
    from pmgp_cli.connection import credentials_for, open_database
    from pmgp_core.io.write.formats import check_outputs
    from pmgp_core.io.write.tables import write_groups

    check_outputs([env_file], report=report, groups=groups)
    with open_database(credentials_for(env_file, block)) as database:
        latest = latest_result(database, analysis, report)
        if latest is None:
            others = other_analyses(analysis_names(database), analysis)
            raise InputError(
                f"The analysis {analysis!r} has no result yet: `pmgp run` makes one.{others}"
            )
    if groups:
        write_groups(groups, latest[0])
    print_result(*latest, as_json=as_json)
