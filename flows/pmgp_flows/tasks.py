"""The stages of a run as Prefect tasks. Each takes the run that `open_run` yields.

Prefect retries none of them: `neo4j_plugin.pipeline.attempts` decides what is tried again.
"""

from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from neo4j_plugin.pipeline import attempts, export_stage, publish_stage

# The arguments hold connections, which can be neither hashed nor stored.
_UNCACHED: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}

export_graph = task(name="export", **_UNCACHED)(export_stage.export_graph)
search_graph = task(name="partition-and-search", **_UNCACHED)(attempts.search_with_retry)
publish_result = task(name="publish", **_UNCACHED)(publish_stage.publish_result)
