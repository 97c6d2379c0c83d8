"""Installs this checkout into the environment of the Python that runs it, for the Makefile.

It uses uv, which downloads in parallel and leaves bytecode to the first import. uv reads none of
pip's settings, so they are translated. If one cannot be, or if uv fails, pip installs instead.
"""

import argparse
import ast
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_PINNED = ("--constraint", "requirements.lock")
_PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")
# Spark comes as source, whose 450 MB of jars would be compressed only to be unpacked again.
_UNCOMPRESSED = "--config-settings-package=pyspark:--build-option=--compression=stored"
_FOR_THE_DEMO = "from pmgp_cli.commands.demo import prepare; prepare()"

_VARIABLES = {
    "index-url": ["UV_DEFAULT_INDEX"],
    "extra-index-url": ["UV_EXTRA_INDEX_URL"],
    "trusted-host": ["UV_INSECURE_HOST"],
    "cert": ["SSL_CERT_FILE"],
    "client-cert": ["SSL_CLIENT_CERT"],
    "proxy": ["HTTP_PROXY", "HTTPS_PROXY"],
    "retries": ["UV_HTTP_RETRIES"],
    "timeout": ["UV_HTTP_TIMEOUT"],
    "default-timeout": ["UV_HTTP_TIMEOUT"],
}
# These change nothing about what is installed into a virtual environment, or from where.
_HARMLESS = {
    "break-system-packages",
    "config-file",  # whose settings are listed too
    "disable-pip-version-check",
    "no-color",
    "no-input",
    "no-python-version-warning",
    "no-warn-script-location",
    "progress-bar",
    "quiet",
    "require-virtualenv",
    "root-user-action",
    "verbose",
}


def pips_settings() -> dict[str, str]:
    """Return the settings that `pip install` takes from its files and from the environment."""
    # Without -vvv, the setting `quiet` would silence the list.
    listed = subprocess.check_output([*_PIP, "config", "list", "-vvv"], text=True)
    lines = [line.partition("=") for line in listed.splitlines()]
    return {
        name.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")  # a later one wins
        for name, _, value in lines
        if name.startswith(section)
    }


def for_uv(settings: dict[str, str], scratch: Path) -> dict[str, str] | None:
    """Return the variables that make uv follow pip's settings, or None if it cannot."""
    # Like pip, look at every index for a pinned version, and not only at the first with the name.
    variables = {"UV_INDEX_STRATEGY": "unsafe-best-match"}
    for name, value in settings.items():
        if name in _VARIABLES:
            is_list = name in ("extra-index-url", "trusted-host")
            text = " ".join(value.split()) if is_list else value
            variables |= dict.fromkeys(_VARIABLES[name], text)
        elif name == "find-links":  # pip passes over a folder that is not there
            places = (place if "://" in place else _if_there(place) for place in value.split())
            variables["UV_FIND_LINKS"] = ",".join(filter(None, places))
        elif name == "cache-dir":
            variables.setdefault("UV_CACHE_DIR", str(Path(value, "uv").expanduser()))
        elif name == "no-cache-dir":
            variables["UV_CACHE_DIR"] = str(scratch / "cache")
        elif name not in _HARMLESS:
            return None
    if os.environ.get("PYTHONDONTWRITEBYTECODE"):  # or every command would compile its imports
        variables["UV_COMPILE_BYTECODE"] = "1"
    return {name: value for name, value in variables.items() if value}


def _if_there(place: str) -> str:
    path = Path(place).expanduser()
    return str(path) if path.exists() else ""


def install_with_uv(project: str, *, for_demo: bool) -> bool:
    """Install the project, and return whether that worked."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        variables = for_uv(pips_settings(), scratch)
        if variables is None or subprocess.call([*_PIP, "install", "--quiet", *_PINNED, "uv"]):
            return False
        uv = [str(Path(sys.executable).with_name("uv")), "pip", "install", "--no-config"]
        uv += ["--python", sys.executable, *_PINNED, _UNCOMPRESSED]

        def install(*wanted: str) -> bool:
            return subprocess.call([*uv, *wanted], env=os.environ | variables) == 0

        if not for_demo:
            return install("--editable", project)
        # Spark is half of the download, and the demo can be prepared without it meanwhile.
        (excluded := scratch / "excluded.txt").write_text("pyspark")
        if not install("--editable", project, "--excludes", str(excluded)):
            return False
        with subprocess.Popen([sys.executable, "-c", _FOR_THE_DEMO]):
            print("Installing Spark", file=sys.stderr)
            return install("--quiet", "pyspark")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", help="such as . or .[dev]")
    parser.add_argument("--for-demo", action="store_true", help="prepare the demo meanwhile")
    asked = parser.parse_args()
    try:
        if install_with_uv(asked.project, for_demo=asked.for_demo):
            return 0
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"Cannot run uv: {error}", file=sys.stderr)
    print("Installing with pip instead of uv, which takes longer.", file=sys.stderr)
    return subprocess.call([*_PIP, "install", *_PINNED, "--editable", asked.project])


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
