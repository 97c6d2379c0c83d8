"""Our Prefect server's own process. Unlike Prefect's temporary one, it ends with its parent.

It prints its address, loads Prefect, and touches nothing until it reads the path of its log.
"""

import gc
import os
import signal
import socket
import sys
from pathlib import Path
from threading import Thread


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
        os.environ["PREFECT_UI_ENABLED"] = "0"

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not schedules)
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
