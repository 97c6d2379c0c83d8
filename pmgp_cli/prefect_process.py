"""Our Prefect server's own process. Unlike Prefect's temporary one, it ends with its parent.

It prints its address, loads Prefect, and touches nothing until it reads the path of its log.
"""

import gc
import os
import signal
import socket
import sys
from contextlib import nullcontext
from pathlib import Path
from threading import Thread

# A temporary server lives for seconds, and each of these would add to them.
_ONLY_TO_RECORD = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "orphans",  # which it leaves to a lasting server
}
_OF_A_RUN = ("/flows", "/flow_runs", "/logs", "/artifacts", "/events", "/admin", "/csrf-token")


def main(*, schedules: bool) -> None:
    gc.disable()
    try:
        listener = socket.create_server(("127.0.0.1", 4200 if schedules else 0))
    except OSError:
        listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
    print(address, flush=True)
    os.environ |= {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}
    os.environ["PREFECT_UI_API_URL"] = address
    if not schedules:
        os.environ |= _ONLY_TO_RECORD | os.environ

    import uvicorn
    from prefect.server.api import server
    from prefect.settings import (
        PREFECT_UI_STATIC_DIRECTORY,
        Settings,
        get_current_settings,
        temporary_settings,
    )

    # FastAPI prepares each router that it passes on its way to a route, so those of a run go first.
    routers = sorted(server.API_ROUTERS, key=lambda router: router.prefix not in _OF_A_RUN)
    vars(server)["API_ROUTERS"] = tuple(routers)
    # It takes 0.1 s each time, and only keys a cache of apps, of which we make one.
    Settings.hash_key = lambda _: ""  # type: ignore[method-assign, assignment]
    if not schedules:
        # A run gives this worker nothing to do, but it would ask eight times a second.
        vars(server)["background_worker"] = lambda *_, **__: nullcontext()
    # Prefect would copy its page into its own package, which may be read-only.
    page = str(get_current_settings().home / "pmgp-ui")
    with temporary_settings(set_defaults={PREFECT_UI_STATIC_DIRECTORY: page}):
        app = server.create_app(ephemeral=not schedules)
    if not (log_file := sys.stdin.readline().removesuffix("\n")):
        return
    with Path(log_file).open("wb") as log:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log.fileno(), stream.fileno())
    Thread(target=_end_with_parent, daemon=True).start()
    gc.freeze()
    gc.set_threshold(100_000)
    gc.enable()
    uvicorn.Server(uvicorn.Config(app, log_level="error")).run([listener])


def _end_with_parent() -> None:
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    main(schedules="schedules" in sys.argv)
