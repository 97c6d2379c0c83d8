"""Provides a Prefect server: the user's if one is set, and else one that pmgp starts and stops.

Prefect takes seconds to import, in the server's process as in this one. So this module imports it
only after the server is launched, and the two imports run side by side.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

from pmgp_core.errors import PmgpError
from pmgp_core.runtime.processes import end_process, start_apart
from pmgp_core.runtime.progress import stage

_SECONDS_TO_START = 180  # the first start creates its database
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class PrefectServer(ExitStack):
    """The Prefect server for one command, as a context manager that stops it if it is ours.

    Creating this launches our server in the background, so create it early and call `use` late.
    Without `schedules`, our server has no web page and starts no scheduled runs.
    """

    def __init__(self, *, schedules: bool = False) -> None:
        super().__init__()
        self._title = f"Starting a {'' if schedules else 'temporary '}Prefect server"
        self._address: str | None = None
        self._process: subprocess.Popen[bytes] | None = None
        if not os.environ.get("PREFECT_API_URL"):
            kind = "schedules" if schedules else "temporary"
            # What it says before it has a log, whose place only Prefect can tell us.
            self._first_words = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            self._process = start_apart(
                [sys.executable, "-P", "-m", "pmgp_cli.prefect_process", kind],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._first_words,
                bufsize=0,  # or closing the pipe to a dead server would fail too
            )
            self.enter_context(self._process)
            self.callback(self._end)

    @property
    def is_starting(self) -> bool:
        """Whether `use` will have to wait for a server of ours."""
        from prefect.settings import get_current_settings

        return not get_current_settings().api.url

    def use(self) -> str:
        """Wait until the server answers, point Prefect at it, and return the API's address."""
        from prefect import settings

        current = settings.get_current_settings()
        if address := current.api.url:  # a profile may name one too
            if self._address is None:
                self._end()
                _exempt_from_proxy(address)
                _check_reachable(address)
            return address
        with stage(self._title):
            address = self._open()
        _exempt_from_proxy(address)
        # The client need not ask our server for its version, or for a token that goes unchecked.
        checks_tokens = current.server.api.csrf_protection_enabled
        ours: dict[Any, object] = {
            settings.PREFECT_API_URL: address,
            settings.PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED: False,
            settings.PREFECT_CLIENT_CSRF_SUPPORT_ENABLED: checks_tokens,
        }
        self.enter_context(settings.temporary_settings(ours))
        self.callback(_flush)
        return address

    def _open(self) -> str:
        """Let our server open its database, wait until it answers, and return its address."""
        import httpx
        from filelock import FileLock
        from prefect.settings import get_current_settings

        process, home = self._process, get_current_settings().home
        assert process and process.stdin and process.stdout
        log = home / "pmgp-server.log"
        try:
            home.mkdir(parents=True, exist_ok=True)
            # Two servers that create the same database at once would break it.
            with FileLock(home / "pmgp-server.lock"):
                log.write_bytes(b"")
                deadline = time.monotonic() + _SECONDS_TO_START
                with suppress(OSError, httpx.HTTPError):
                    self._address = process.stdout.readline().decode().strip()
                    process.stdin.write(os.fsencode(log) + b"\n")
                    _wait_for_health(self._address)
                    return self._address
                is_late = time.monotonic() >= deadline
                self._end()
                self._first_words.seek(0)
                log.write_bytes(said := self._first_words.read() + log.read_bytes())
        except OSError as error:
            raise PmgpError(
                f"Cannot use {home}: {error.strerror}. Set PREFECT_HOME to a writable folder."
            ) from error
        when = f" within {_SECONDS_TO_START} seconds" if is_late else ""
        silent = "It gave no reason. Try again when this machine has time and memory to spare."
        remedy = f"See {log}." if said else silent
        raise PmgpError(f"The Prefect server did not start{when}. {remedy}")

    def _end(self) -> None:
        if self._process and self._process.poll() is None:
            end_process(self._process.pid, patience=5 if self._address else 0)


@contextmanager
def prefect_server(*, schedules: bool = False) -> Iterator[str]:
    """Provide a server that is ready at once, and yield its API's address."""
    with PrefectServer(schedules=schedules) as server:
        yield server.use()


def _wait_for_health(address: str) -> None:
    """Ask our server once. Its socket listens already, so the answer comes when it is up."""
    import httpx

    # It is plain HTTP, and `verify` would only load certificates.
    with httpx.Client(trust_env=False, verify=False, timeout=_SECONDS_TO_START) as client:
        client.get(f"{address}/health").raise_for_status()


def _exempt_from_proxy(address: str) -> None:
    """Keep a server on loopback from being asked through a proxy, which could not reach it.

    Prefect's clients take that only from the environment. It stays so, since Prefect sends its
    last events as the process exits.
    """
    from urllib.request import getproxies

    proxies = getproxies()
    exempt, host = proxies.pop("no", ""), urlsplit(address).hostname
    if proxies and host in _LOOPBACK and not {"*", host} & set(exempt.split(",")):
        # On Windows and macOS, any such variable hides the system's own proxies.
        os.environ.update({f"{scheme}_proxy": proxy for scheme, proxy in proxies.items()})
        os.environ["no_proxy"] = f"{exempt},{host}".lstrip(",")


def _check_reachable(address: str) -> None:
    """Raise PmgpError unless the user's server answers."""
    import httpx
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        problem = client.api_healthcheck()
    if problem is not None:
        shown = httpx.URL(address).copy_with(username=None, password=None)
        raise PmgpError(
            f"Cannot reach the Prefect server at {shown} ({type(problem).__name__}). Start it, "
            "correct PREFECT_API_URL, or unset that to use a temporary server."
        )


def _flush() -> None:
    """Send the events and logs that Prefect has queued, before our server is gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (EventsWorker, APILogWorker):
        worker.drain_all(timeout=10)
