"""The Makefile's install follows pip's settings, with uv or without it."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from scripts import install


@pytest.fixture
def pip_conf(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith(("PIP_", "PYTHONDONT"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", str(file := tmp_path / "pip.conf"))
    return file


def test_pips_settings_reach_uv_in_pips_order(pip_conf, monkeypatch, tmp_path):
    pip_conf.write_text(
        "[global]\nquiet = 2\nindex-url = https://first.example\ntimeout = 5\n"
        "extra-index-url =\n  https://a.example\n  https://b.example\n"
        "[install]\nindex-url = https://second.example/?a=b\n[freeze]\nall = true\n"
    )
    monkeypatch.setenv("PIP_TIMEOUT", "9")
    monkeypatch.setenv("PIP_FIND_LINKS", "absent https://c.example docs")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "docs").mkdir()
    expected = {
        "UV_DEFAULT_INDEX": "https://second.example/?a=b",
        "UV_EXTRA_INDEX_URL": "https://a.example https://b.example",
        "UV_FIND_LINKS": "https://c.example,docs",
        "UV_HTTP_TIMEOUT": "9",
    }
    assert expected.items() <= install.for_uv(install.pips_settings(), tmp_path).items()


def test_bytecode_is_compiled_at_once_only_if_no_import_would_keep_it(monkeypatch, tmp_path):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    assert "UV_COMPILE_BYTECODE" not in install.for_uv({}, tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    assert "UV_COMPILE_BYTECODE" in install.for_uv({}, tmp_path)


@pytest.mark.parametrize(
    ("settings", "failing", "tried"),
    [
        ({}, None, ["get uv", "uv"]),
        ({}, "uv", ["get uv", "uv", "pip"]),
        ({}, "get uv", ["get uv", "pip"]),
        ({"no-index": "1"}, None, ["pip"]),
    ],
)
def test_pip_installs_whenever_uv_cannot(monkeypatch, settings, failing, tried):
    calls = []

    def call(command, **_):
        is_pip = command[0] == sys.executable
        calls.append("get uv" if command[-1] == "uv" else "pip" if is_pip else "uv")
        assert "requirements.lock" in command
        return int(calls[-1] == failing)

    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.setattr(install, "pips_settings", lambda: settings)
    monkeypatch.setattr(sys, "argv", ["install.py", "."])
    assert (install.main(), calls) == (0, tried)


def test_the_demo_is_prepared_while_spark_is_installed_and_no_longer(monkeypatch):
    steps = []

    @contextmanager
    def preparing(_command):
        steps.append("begin")
        yield
        steps.append("end")

    monkeypatch.setattr(subprocess, "call", lambda command, **_: steps.append(command[-1]) or 0)
    monkeypatch.setattr(subprocess, "Popen", preparing)
    monkeypatch.setattr(install, "pips_settings", dict)
    assert install.install_with_uv(".", for_demo=True)
    assert steps[2:] == ["begin", "pyspark", "end"]
