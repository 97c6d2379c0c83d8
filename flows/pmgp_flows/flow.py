"""The Prefect flow, which exports the graph, searches it, and publishes the result."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from prefect import flow
from prefect.logging.handlers import APILogHandler

from neo4j_plugin.bolt.database import connect
from neo4j_plugin.options import Projection, Request, WriteOptions
from neo4j_plugin.pipeline import run as plugin
from neo4j_plugin.pipeline.attempts import carry_out
from neo4j_plugin.result import RunResult
from neo4j_plugin.server.local import find_credentials
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.progress import log
from pmgp_flows import tasks
from pmgp_flows.announce import announce
from pmgp_flows.cancelling import hearing_cancellation
from pmgp_flows.credentials import load_credentials
from pmgp_flows.form import arrange_form

arrange_form()

_opened_ahead: ContextVar[plugin.Run | None] = ContextVar("run", default=None)


@flow(name="pmgp", persist_result=False)
def find_max_clique(
    projection: Projection = Projection(),
    search: SearchOptions = SearchOptions(),
    write: WriteOptions = WriteOptions(),
    credentials_block: str | None = None,
    env_file: str | None = None,
) -> RunResult:
    """Find the maximum clique of a Neo4j graph, and write it back.

    Args:
        projection: Which nodes and relationships make the graph.
        search: What to look for, and how.
        write: What is written, and where.
        credentials_block: The name of a pmgp Neo4j Credentials block.
        env_file: Or a dotenv file with the NEO4J_* settings. With neither, the environment's
            settings apply, or else the local server.
    """
    with open_run(projection, search, write, credentials_block, env_file) as run:
        result = carry_out(run, tasks.export_graph, tasks.search_graph, tasks.publish_result)
    announce(result)
    return result


@contextmanager
def open_run(
    projection: Projection = Projection(),
    search: SearchOptions = SearchOptions(),
    write: WriteOptions = WriteOptions(),
    credentials_block: str | None = None,
    env_file: str | None = None,
) -> Iterator[plugin.Run]:
    """Open the run that the tasks share, with its connection, staging folder and Spark.

    Use this inside a flow. It takes the same parameters as `find_max_clique`.
    """
    request = Request(projection, search, write)
    write.check_files(env_file)
    with hearing_cancellation(), _stages_in_prefects_log():
        if run := _opened_ahead.get():
            yield run
            return
        login = (
            load_credentials(credentials_block) if credentials_block else find_credentials(env_file)
        )
        with connect(login) as database, plugin.open_run(database, request) as run:
            yield run


def continue_as_flow(run: plugin.Run, block: str | None, env_file: str | None) -> RunResult:
    """Carry out a run that is already open, as a run of the flow.

    A command opens its run first, so that it reports mistakes and starts Spark without waiting for
    Prefect. `block` and `env_file` are only recorded as the flow's parameters.
    """
    request, opened = run.request, _opened_ahead.set(run)
    try:
        return find_max_clique(request.projection, request.search, request.write, block, env_file)
    finally:
        _opened_ahead.reset(opened)


@contextmanager
def _stages_in_prefects_log() -> Iterator[None]:
    """Copy pmgp's log, from the level INFO up, to the log of the current flow run."""
    handler, level = APILogHandler(logging.INFO), log.level
    log.addHandler(handler)
    log.setLevel(min(logging.INFO, log.getEffectiveLevel()))
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
