"""Carries out a command's run, with or without the flow, and prints its result."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from neo4j_plugin.options import Request
from pmgp_cli.prefect_server import PrefectServer
from pmgp_cli.terminal import print_facts, print_json
from pmgp_core.result import facts, headline
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import Fact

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
    """Check the request against the database, and carry it out as a run of the flow.

    If a search is likely, Spark starts first, and so side by side with Prefect and its server.
    The export does not wait for a server of ours either.
    """
    from neo4j_plugin.pipeline.export_stage import export_ahead
    from neo4j_plugin.pipeline.run import open_run
    from neo4j_plugin.store.read_back import read_stored

    with open_run(database, request) as run:
        run.start_if_search_is_likely(read_stored(database.read, request.write.analysis))
        with stage("Loading Prefect"):
            from pmgp_flows.flow import continue_as_flow
        if prefect.is_starting:
            export_ahead(run)
        prefect.use()
        return continue_as_flow(run, block, env_file)


def run_without_flow(database: "Database", request: Request) -> "RunResult":
    """Check the request against the database, and carry it out with no part of Prefect."""
    from neo4j_plugin.pipeline.attempts import carry_out
    from neo4j_plugin.pipeline.run import open_run

    with open_run(database, request) as run:
        return carry_out(run)


def print_result(result: "RunResult", history: Sequence[Fact] = (), *, as_json: bool) -> None:
    """Print a run's result as JSON, or else as a summary that ends with `history`."""
    from neo4j_plugin.result import run_facts

    if as_json:
        print_json(result.to_dict())
    else:
        summary = [*facts(result, result.name_of), *run_facts(result), *history]
        print_facts(headline(result), summary)
