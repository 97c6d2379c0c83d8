"""The process of the Prefect server that pmgp starts, which ends when its parent does.

It listens on loopback, prints its address, and loads Prefect. It opens Prefect's database only once
the parent has sent it the path of its log, since the parent may yet find that the user has a
server.
"""

import gc
import os
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Thread

# A temporary server only records runs, so it starts none of the rest. The user's settings win.
_ONLY_TO_RECORD = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
    "PREFECT_SERVER_EVENTS_STREAM_OUT_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "orphans",  # which only a lasting server does
}


def main(*, schedules: bool) -> None:
    """Run the server. With `schedules` it has a web page and a scheduler, and else only records."""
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
    from prefect.server.api.server import create_app
    from prefect.settings import PREFECT_UI_STATIC_DIRECTORY as PAGE_FOLDER
    from prefect.settings import get_current_settings, temporary_settings

    # Prefect would copy its page into its own package, which may be read-only.
    page = str(get_current_settings().home / "pmgp-ui")
    with temporary_settings(set_defaults={PAGE_FOLDER: page}):
        app = create_app(ephemeral=not schedules)
    if not (log_file := os.fsdecode(sys.stdin.buffer.readline().removesuffix(b"\n"))):
        return
    with Path(log_file).open("wb") as log:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(log.fileno(), stream.fileno())
    server = uvicorn.Server(uvicorn.Config(app, log_level="error"))
    _when_parent_ends(lambda: setattr(server, "should_exit", True))
    with suppress(KeyboardInterrupt):  # by which the parent stops it on Windows
        server.run([listener])


def _when_parent_ends(stop: Callable[[], None]) -> None:
    """Call `stop` when standard input closes, as it does however the parent ends."""
    # On Windows, a library that looks at standard input as it loads would wait for our read.
    pipe = os.dup(0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)

    def watch() -> None:
        os.read(pipe, 1)
        stop()

    Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    gc.set_threshold(100_000)  # as in the command
    main(schedules="schedules" in sys.argv)
