"""The Python API, which analyses a database without the command and without Prefect."""

import neo4j

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.options import Projection, Request, WriteOptions
from neo4j_plugin.pipeline.attempts import carry_out
from neo4j_plugin.pipeline.run import open_run
from neo4j_plugin.result import RunResult
from pmgp_core.options import SearchOptions


def analyse(
    driver: neo4j.Driver,
    projection: Projection | None = None,
    search: SearchOptions | None = None,
    write: WriteOptions | None = None,
    *,
    database: str | None = None,
) -> RunResult:
    """Do what `pmgp run` does, with your own driver and without Prefect. The driver stays open."""
    request = Request(
        projection or Projection(), search or SearchOptions(), write or WriteOptions()
    )
    with open_run(Database(driver, database), request) as run:
        return carry_out(run)
