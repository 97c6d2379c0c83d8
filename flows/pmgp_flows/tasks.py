"""The stages of a run as Prefect tasks. Each takes the run that `open_run` gives."""

from collections.abc import Callable
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from neo4j_plugin.errors import UnavailableError
from neo4j_plugin.pipeline import export_stage, publish_stage, search_stage
from pmgp_core.errors import SparkFailedError


def _only_after(kind: type[Exception]) -> Callable[[Any, Any, Any], bool]:
    return lambda _task, _task_run, state: isinstance(state.data, kind)


# The arguments hold connections, which can be neither hashed nor stored.
_UNCACHED: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}

export_graph = task(
    name="export",
    retries=1,
    retry_delay_seconds=5,
    retry_condition_fn=_only_after(UnavailableError),
    **_UNCACHED,
)(export_stage.export_graph)

search_graph = task(
    name="partition-and-search",
    retries=1,
    retry_condition_fn=_only_after(SparkFailedError),
    **_UNCACHED,
)(search_stage.search_graph)

# Not retried by itself: after a failure the ids may be stale, so the flow exports again.
publish_result = task(name="publish", **_UNCACHED)(publish_stage.publish_result)
