"""The Prefect server to use: the user's if one is set, and else one that we start and stop."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import httpx
from filelock import FileLock
from prefect.client.orchestration import get_client
from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

from pmgp_core.errors import PmgpError
from pmgp_core.runtime.processes import end_process, free_port
from pmgp_core.runtime.progress import stage

_SECONDS_TO_START = 180  # the first start creates its database

# Prefect's own temporary server outlives a killed run. This one ends when its input closes.
_TETHERED_SERVER = """
import os, signal, sys, threading, uvicorn

def end_with_parent():
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)

threading.Thread(target=end_with_parent, daemon=True).start()
app = "prefect.server.api.server:create_app"
uvicorn.run(app, factory=True, host="127.0.0.1", port=int(sys.argv[1]), log_level="error")
"""


@contextmanager
def prefect_server(*, schedules: bool = False) -> Iterator[str]:
    """Yields the API's address. Without `schedules`, ours has no page and no background work."""
    if address := get_current_settings().api.url:
        check_prefect(address)
        yield address
        return
    with ExitStack() as running:
        with stage(
            "Starting a Prefect server" if schedules else "Starting a temporary Prefect server"
        ):
            address = running.enter_context(_our_server(schedules=schedules))
        with temporary_settings({PREFECT_API_URL: address}):
            try:
                yield address
            finally:
                _flush()


def check_prefect(address: str) -> None:
    with get_client(sync_client=True) as client:
        problem = client.api_healthcheck()
    if problem is not None:
        shown = httpx.URL(address).copy_with(username=None, password=None)
        raise PmgpError(
            f"Cannot reach the Prefect server at {shown} ({type(problem).__name__}). Start it, "
            "correct PREFECT_API_URL, or unset that to use a temporary server."
        )


@contextmanager
def _our_server(*, schedules: bool) -> Iterator[str]:
    settings = get_current_settings()
    port = free_port(4200 if schedules else 0)
    address = f"http://127.0.0.1:{port}/api"
    environment = os.environ | settings.to_environment_variables(exclude_unset=True)
    environment |= {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}
    environment |= {"PREFECT__SERVER_FINAL": "1", "PREFECT_UI_API_URL": address}
    if not schedules:
        environment |= {"PREFECT__SERVER_EPHEMERAL": "1", "PREFECT_UI_ENABLED": "0"}
    settings.home.mkdir(parents=True, exist_ok=True)
    log_file = settings.home / "pmgp-server.log"
    with ExitStack() as running:
        # Two servers that create the same database at once would break it.
        with FileLock(settings.home / "pmgp-server.lock"), log_file.open("wb") as output:
            server = subprocess.Popen(
                [sys.executable, "-P", "-c", _TETHERED_SERVER, str(port)],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
            running.callback(end_process, server.pid, patience=5)
            if not _answers(server, address):
                raise PmgpError(f"The Prefect server did not start. See {log_file}.")
        yield address


def _answers(server: "subprocess.Popen[bytes]", address: str) -> bool:
    deadline = time.monotonic() + _SECONDS_TO_START
    with httpx.Client(trust_env=False) as client:
        while server.poll() is None and time.monotonic() < deadline:
            try:
                return client.get(f"{address}/health").is_success
            except httpx.TransportError:
                time.sleep(0.1)
    return False


def _flush() -> None:
    """Events and logs are sent in the background, and would find the server gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (EventsWorker, APILogWorker):
        worker.drain_all(timeout=10)
