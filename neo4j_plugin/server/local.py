"""Starts and stops a local Neo4j with its Browser, run from downloaded jars.

The server listens only on loopback, and has a generated password.
"""

import json
import os
import secrets
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import psutil
from filelock import FileLock

from neo4j_plugin.bolt.credentials import Credentials, configured_credentials
from neo4j_plugin.browser.site import GUIDE, unpack_browser
from neo4j_plugin.server.arguments import argument_file, path_for_java
from pmgp_core.errors import PmgpError
from pmgp_core.runtime import folders
from pmgp_core.runtime.jars import fetch_jars
from pmgp_core.runtime.java import find_java
from pmgp_core.runtime.processes import end_process, find_process, free_port, start_apart
from pmgp_core.runtime.progress import stage

DEFAULT_VERSION = "5.26.30"

_STATE_FORMAT = 1
_SECONDS_TO_START = 300
_SECONDS_TO_STOP = 120
_OPENED_PACKAGES = ("java.nio", "java.io", "sun.nio.ch", "java.util.concurrent")


@dataclass(frozen=True)
class State:
    """The local server's version, login and process, as kept in the private `server.json`."""

    version: str
    password: str = field(repr=False)
    bolt_port: int = 7687
    http_port: int = 7474
    pid: int = 0
    started: float = 0
    ready: bool = False
    format: int = _STATE_FORMAT

    @property
    def credentials(self) -> Credentials:
        return Credentials(f"bolt://127.0.0.1:{self.bolt_port}", "neo4j", self.password, "neo4j")

    @property
    def browser(self) -> str:
        return f"http://localhost:{self.http_port}/browser/"  # Browser trusts guides from localhost

    @property
    def is_calendar_version(self) -> bool:
        """Tell whether the version is numbered by year, as those after Neo4j 5 are."""
        return not self.version.startswith("5.")


class LocalServer:
    """The Neo4j server whose data is in PMGP_HOME."""

    def __init__(self, pmgp_home: Path | None = None) -> None:
        self.home = (pmgp_home or folders.home()) / "neo4j"
        self.site = self.home / "site"
        self._state_file, self._log = self.home / "server.json", self.home / "logs" / "console.log"

    def running(self) -> State | None:
        """Return the server's state if its process is alive, and else None."""
        state = self._read_state()
        return state if state and state.pid and find_process(state.pid, state.started) else None

    def start(self) -> State:
        """Start the server unless it is running, and return once it is ready."""
        with self._locked():
            try:
                return self._when_ready(self.running() or self._launch())
            except PmgpError:
                # A port that was free may have been taken in the seconds before Neo4j bound it.
                state = self._read_state()
                ports = (state.bolt_port, state.http_port) if state and state.pid else ()
                if all(free_port(port) == port for port in ports):
                    raise
                return self._when_ready(self._launch())

    def stop(self) -> bool:
        """Stop the server, and return whether it was running."""
        if self.running() is None:
            return False
        with self._locked(), stage("Stopping Neo4j"):
            if state := self.running():
                end_process(state.pid, patience=_SECONDS_TO_STOP)
        return True

    @contextmanager
    def _locked(self) -> Iterator[None]:
        """Keep other processes from starting or stopping this server during the block."""
        try:
            self.home.mkdir(parents=True, exist_ok=True, mode=0o700)
            with FileLock(self.home / "server.lock"):
                yield
        except OSError as error:
            raise PmgpError(
                f"Cannot use {self.home}: {error.strerror}. Set PMGP_HOME to a writable folder."
            ) from error

    def _launch(self) -> State:
        """Fetch and configure the server, and start its process without waiting for it."""
        asked = os.environ.get("PMGP_NEO4J_VERSION")
        state = self._read_state() or State(asked or DEFAULT_VERSION, secrets.token_hex(12))
        if asked and asked != state.version:
            raise PmgpError(
                f"{self.home} holds the data of Neo4j {state.version}. For {asked}, set PMGP_HOME "
                "to another folder."
            )
        java, _ = find_java(21 if state.is_calendar_version else 17)
        jars = fetch_jars(f"org.neo4j:neo4j:{state.version}", "Neo4j")
        unpack_browser(self.site)
        ports = {"bolt_port": free_port(state.bolt_port), "http_port": free_port(state.http_port)}
        state = self._write_state(replace(state, **ports, pid=0, ready=False))  # type: ignore[arg-type]
        for folder in ("conf", "web", "logs"):
            (self.home / folder).mkdir(exist_ok=True)
        (self.home / "conf" / "neo4j.conf").write_text(self._settings(state), "utf-8")
        if not (self.home / "data" / "dbms" / "auth.ini").exists():
            admin = ["org.neo4j.cli.AdminTool", "dbms", "set-initial-password", state.password]
            with stage("Setting Neo4j's password"):
                if self._java(java, jars, "admin", admin).wait():
                    raise self._failure()
        main = "Neo4jCommunity" if state.is_calendar_version else "CommunityEntryPoint"
        arguments = [
            f"--home-dir={path_for_java(self.home, self.home)}",
            f"--config-dir={path_for_java(self.home / 'conf', self.home)}",
            "--console-mode",
        ]
        server = self._java(java, jars, "server", [f"org.neo4j.server.{main}", *arguments])
        started = psutil.Process(server.pid).create_time()
        return self._write_state(replace(state, pid=server.pid, started=started))

    def _java(
        self, java: str, jars: list[Path], name: str, main: list[str]
    ) -> "subprocess.Popen[bytes]":
        """Start a Java process that runs `main` from Neo4j's jars.

        The arguments go through a private file, which keeps the password out of the process list.
        """
        arguments = [
            f"-Xmx{_memory_share(8, 4096)}",
            "-XX:+UseParallelGC",
            *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED_PACKAGES),
            "-cp",
            os.pathsep.join(path_for_java(path, self.home) for path in (self.site, *jars)),
            *main,
        ]
        file = self.home / "conf" / f"{name}.args"
        _write_private(file, argument_file(arguments))
        settings = {"NEO4J_HOME": str(self.home), "NEO4J_CONF": str(self.home / "conf")}
        with self._log.open("wb") as log:
            return start_apart(
                [java, f"@{path_for_java(file, self.home)}"],
                cwd=self.home,
                env=os.environ | settings,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def _settings(self, state: State) -> str:
        """Return the text of `neo4j.conf`, with the user's `overrides.conf` applied."""
        settings = {
            "server.default_listen_address": "127.0.0.1",
            "server.bolt.listen_address": f"127.0.0.1:{state.bolt_port}",
            "server.bolt.advertised_address": f"localhost:{state.bolt_port}",
            "server.http.listen_address": f"127.0.0.1:{state.http_port}",
            "server.http.advertised_address": f"localhost:{state.http_port}",
            "server.memory.pagecache.size": _memory_share(12, 2048),
            "client.allow_telemetry": "false",
            "db.tx_log.preallocate": "false",
            "db.tx_log.rotation.retention_policy": "keep_none",
            "browser.post_connect_cmd": f"guide {state.browser}{GUIDE}",
        }
        if state.is_calendar_version or int(state.version.split(".")[1]) >= 18:
            settings["dbms.usage_report.enabled"] = "false"  # older ones send none
        if state.is_calendar_version:  # or it broadcasts on the network
            settings["server.fleet_discovery.enabled"] = "false"
            settings["dbms.fleet_manager.enabled"] = "false"
        own = self.home / "conf" / "overrides.conf"
        for line in own.read_text("utf-8-sig").splitlines() if own.exists() else []:
            if "=" in line and not line.startswith("#"):
                settings[line.partition("=")[0].strip()] = line.partition("=")[2].strip()
        lines = "".join(f"{key}={value}\n" for key, value in settings.items())
        return f"# Written anew at each start: put your own settings in overrides.conf.\n{lines}"

    def _when_ready(self, state: State) -> State:
        """Wait until the server's log says that it has started, and record that."""
        if state.ready:
            return state
        deadline = time.monotonic() + _SECONDS_TO_START
        with stage("Starting Neo4j"):
            while "Started." not in self._log.read_text(errors="replace"):
                if time.monotonic() > deadline or not find_process(state.pid, state.started):
                    end_process(state.pid, patience=5)
                    raise self._failure()
                time.sleep(0.1)
        return self._write_state(replace(state, ready=True))

    def _failure(self) -> PmgpError:
        """Return the error for a failed start, with the last cause in the server's log."""
        lines = self._log.read_text(errors="replace").splitlines()
        causes = [line for line in lines if "ERROR" in line or line.startswith("Caused by")]
        last = "".join((causes or lines)[-1:])
        return PmgpError(f"Neo4j did not start: {last[:400]} See {self._log}.")

    def _read_state(self) -> State | None:
        if not self._state_file.exists():
            return None
        try:
            kept = json.loads(self._state_file.read_text())
            if kept["format"] > _STATE_FORMAT:
                raise PmgpError(f"A newer pmgp wrote {self._state_file}. Upgrade pmgp.")
            return State(**kept)
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise PmgpError(
                f"Cannot read {self._state_file} ({type(error).__name__}). Restore it, or set "
                "PMGP_HOME to another folder."
            ) from None

    def _write_state(self, state: State) -> State:
        _write_private(self._state_file, json.dumps(asdict(state)).encode())
        return state


def find_credentials(env_file: str | None = None) -> Credentials:
    """Return the configured server's login, or else the local one's, starting it if need be."""
    return configured_credentials(env_file) or LocalServer().start().credentials


def _memory_share(divisor: int, most_megabytes: int) -> str:
    """Return a fraction of the machine's memory as a JVM size, of at least 512 MB."""
    return f"{min(most_megabytes, max(512, (psutil.virtual_memory().total >> 20) // divisor))}m"


def _write_private(path: Path, content: bytes) -> None:
    """Replace a file atomically with one that only its owner can read."""
    draft = path.with_suffix(".new")
    draft.touch(0o600)
    draft.write_bytes(content)
    draft.replace(path)
