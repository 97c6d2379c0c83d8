"""Runs the flow from a command, and prints its result."""

from typing import TYPE_CHECKING

from neo4j_plugin.options import Request
from pmgp_cli.prefect_server import PrefectServer
from pmgp_cli.signals import insisting
from pmgp_cli.terminal import print_facts, print_json
from pmgp_core.result import facts, headline
from pmgp_core.runtime.progress import stage

if TYPE_CHECKING:
    from neo4j_plugin.bolt.database import Database
    from neo4j_plugin.result import RunResult


def run_flow(
    database: "Database",
    prefect: PrefectServer,
    request: Request,
    block: str | None,
    env_file: str | None,
) -> "RunResult":
    from neo4j_plugin.pipeline.export_stage import export_ahead
    from neo4j_plugin.pipeline.run import must_search, open_run
    from neo4j_plugin.store.read_back import read_stored

    with open_run(database, request) as run:
        if must_search(request, read_stored(database.read, request.write.analysis)):
            if request.search.engine_or("spark") == "spark":
                prefect.give_way()
            run.searcher.start_ahead()
        with stage("Loading Prefect"):
            from pmgp_flows.flow import continue_as_flow, load_engines

            load_engines()
        with insisting():
            if prefect.is_awaited:
                export_ahead(run)
            prefect.use()
            return continue_as_flow(run, block, env_file)


def print_result(result: "RunResult", *, as_json: bool) -> None:
    from neo4j_plugin.result import run_facts

    if as_json:
        print_json(result.to_dict())
    else:
        print_facts(headline(result), [*facts(result, result.name_of), *run_facts(result)])
