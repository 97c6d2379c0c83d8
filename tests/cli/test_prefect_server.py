"""Our Prefect server behind a proxy, and when it cannot start."""

import os
import socket
import sys
from unittest import mock
from urllib import request

import pytest

from pmgp_cli.prefect_server import _exempt_from_proxy
from tests.processes import own_prefect_server, started

A_FLOW = """
from pmgp_cli.prefect_server import prefect_server
with prefect_server():
    from prefect import flow
    print("The flow says", flow(lambda: 7, name="seven")())
"""


@pytest.fixture
def no_proxies():
    others = {name: text for name, text in os.environ.items() if "_proxy" not in name.lower()}
    with mock.patch.dict(os.environ, others, clear=True):
        yield


@pytest.mark.portable
@pytest.mark.usefixtures("prefect_api", "no_proxies")
@pytest.mark.parametrize("whose", ["ours", "the user's"])
def test_a_server_on_loopback_is_not_reached_through_the_proxy(whose, tmp_path):
    settings = own_prefect_server(tmp_path) if whose == "ours" else {}
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        proxy.setblocking(False)
        settings["HTTP_PROXY"] = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        with started(sys.executable, "-c", A_FLOW, **settings) as program:
            assert (program.wait(), "The flow says 7" in program.said) == (0, True), program.said
        with pytest.raises(BlockingIOError):
            proxy.accept()


@pytest.mark.usefixtures("no_proxies")
@pytest.mark.parametrize(
    ("exempt", "host", "then"),
    [
        ("corp.test", "127.0.0.1", "corp.test,127.0.0.1"),
        ("*", "127.0.0.1", "*"),
        ("corp.test", "prefect.test", "corp.test"),
    ],
)
def test_other_hosts_keep_their_proxy(exempt, host, then):
    os.environ |= {"HTTP_PROXY": "http://proxy.test", "NO_PROXY": exempt}
    _exempt_from_proxy(f"http://{host}:4200/api")
    assert request.getproxies() == {"http": "http://proxy.test", "no": then}


@pytest.mark.usefixtures("no_proxies")
def test_the_systems_proxy_stays_in_force(monkeypatch):
    monkeypatch.setattr(request, "getproxies", lambda: {"https": "http://proxy.test"})
    _exempt_from_proxy("http://localhost:4200/api")
    assert request.getproxies_environment() == {"https": "http://proxy.test", "no": "localhost"}


@pytest.mark.parametrize(
    ("fault", "message"),
    [("raise ImportError('a broken install')", "See "), ("import os; os._exit(9)", "no reason")],
)
def test_a_server_that_dies_early_names_a_log_only_if_that_tells_why(
    fault, message, tmp_path, monkeypatch
):
    from prefect.settings import PREFECT_API_URL, PREFECT_HOME, temporary_settings

    from pmgp_cli.prefect_server import prefect_server
    from pmgp_core import PmgpError

    (tmp_path / "uvicorn.py").write_text(fault)
    (log := tmp_path / "pmgp-server.log").write_text("an earlier fault")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    with (
        temporary_settings({PREFECT_HOME: tmp_path}, restore_defaults=[PREFECT_API_URL]),
        pytest.raises(PmgpError, match=f"did not start.*{message}"),
        prefect_server(),
    ):
        pass
    assert ("a broken install" in log.read_text()) == (message == "See ")
    assert "earlier" not in log.read_text()
