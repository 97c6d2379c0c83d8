"""`pmgp serve` runs the flow on a schedule."""

import re

import click

from neo4j_plugin.options import Request
from pmgp_cli import flags
from pmgp_cli.flags import WHEN, SectionedCommand, in_section
from pmgp_cli.signals import stop_watching
from pmgp_cli.terminal import print_facts, show_prefects_log
from pmgp_core.errors import require


@click.command(cls=SectionedCommand)
@in_section(WHEN, "--cron", metavar="EXPR", help="When to run, such as '0 3 * * *'.")
@in_section(WHEN, "--interval", type=float, metavar="SECONDS", help="Or how often.")
@in_section(WHEN, "--timezone", metavar="NAME", help="For --cron. Default: UTC.")
@flags.request_flags
@flags.database_flags
@flags.verbose_flag
def serve(
    cron: str | None,
    interval: float | None,
    timezone: str | None,
    request: Request,
    env_file: str | None,
    block: str | None,
) -> None:
    """Run on a schedule, until stopped.

    Uses the Prefect server at PREFECT_API_URL, or else starts one. Without --block, the
    connection is saved as the block pmgp-ANALYSIS.
    """
    require((cron is None) != (interval is None), "Give either --cron or --interval.")
    request.write.check_files(env_file)
    show_prefects_log()
    from neo4j_plugin.bolt.database import connect
    from neo4j_plugin.pipeline.run import open_run
    from pmgp_cli.connection import credentials_for
    from pmgp_cli.prefect_server import prefect_server
    from pmgp_flows import Neo4jCredentials, schedule
    from pmgp_flows.announce import slug

    when = schedule.parse_schedule(cron, interval, timezone)
    credentials = credentials_for(env_file, block)
    with connect(credentials) as database, open_run(database, request):
        pass  # a mistake should not wait for the first run
    name = block or f"pmgp-{slug(request.write.analysis)}"
    with prefect_server(schedules=True) as api:

        def say_where(deployment: str) -> None:
            where = [
                ("Schedule", cron or f"every {interval:g} s"),
                ("Prefect", f"{schedule.page_address()}/deployments/deployment/{deployment}"),
                ("API", re.sub(r"//[^/]*@", "//", api)),
                ("Credentials", f"the block {name}"),
            ]
            print_facts(f"Serving the analysis {request.write.analysis}; Ctrl-C stops", where)

        if block is None:
            Neo4jCredentials.of(credentials).save(name, overwrite=True)
        stop_watching()  # Prefect's runner pauses the schedule and cancels its runs
        schedule.serve(request, when, name, say_where)
