"""Serves the flow as a scheduled deployment."""

import re
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, cast

import prefect
from prefect.client.schemas.objects import ConcurrencyLimitConfig, ConcurrencyLimitStrategy
from prefect.client.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.deployments.runner import RunnerDeployment
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType
from pydantic import ValidationError

from neo4j_plugin.options import Request
from pmgp_core.errors import InputError
from pmgp_flows.announce import slug
from pmgp_flows.flow import find_max_clique


def parse_schedule(
    cron: str | None, interval: float | None, timezone: str | None
) -> CronSchedule | IntervalSchedule:
    """Make a Prefect schedule from the options, or raise InputError for the one that is wrong."""
    try:
        if cron is not None:
            return CronSchedule(cron=cron, timezone=timezone)
        return IntervalSchedule(interval=cast(Any, interval), timezone=timezone)
    except (ValidationError, OverflowError) as error:
        field = error.errors()[0]["loc"][0] if isinstance(error, ValidationError) else "interval"
        examples = {"cron": "'0 3 * * *'", "interval": "3600", "timezone": "Europe/Paris"}
        raise InputError(f"--{field} is not valid. An example: {examples[str(field)]}.") from None


def serve(
    request: Request,
    schedule: CronSchedule | IntervalSchedule,
    credentials_block: str,
    when_ready: Callable[[str], None],
) -> None:
    """Deploy the flow and carry out its runs until interrupted, which pauses the schedule.

    `when_ready` is called with the deployment's id once the deployment exists.
    """
    deployment = find_max_clique.to_deployment(
        name=slug(request.write.analysis),
        schedules=[schedule],
        parameters=asdict(request) | {"credentials_block": credentials_block},
        # A run that falls due while the last is still going is dropped, so that none pile up.
        concurrency_limit=ConcurrencyLimitConfig(
            limit=1, collision_strategy=ConcurrencyLimitStrategy.CANCEL_NEW
        ),
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    deployment = cast(RunnerDeployment, deployment)
    when_ready(str(deployment.apply()))
    prefect.serve(deployment, print_starting_message=False)


def page_address() -> str:
    """Return the address of Prefect's web page, without any login that it holds."""
    settings = get_current_settings()
    address = settings.ui_url or (settings.api.url or "").removesuffix("/api")
    return re.sub(r"//[^/]*@", "//", address)
