"""The wheel, an install from git, and the container files."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
import yaml
from prefect.deployments import run_deployment

from pmgp_core.runtime.processes import free_port
from tests.graphs import ROOT, worked_example
from tests.processes import started

COMPOSE = yaml.safe_load((ROOT / "docker" / "compose.yaml").read_text("utf-8"))["services"]
BIN = "Scripts" if sys.platform == "win32" else "bin"
PACKAGES = ("pmgp_core", "neo4j_plugin", "flows/pmgp_flows", "pmgp_cli")


def output_of(*command, **settings):
    return subprocess.check_output(list(map(str, command)), text=True, **settings)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    output_of(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT)
    [built] = folder.iterdir()
    return built


def new_environment(folder, *install):
    environment = folder / "a new place"
    output_of(sys.executable, "-m", "venv", environment)
    output_of(environment / BIN / "python", "-m", "pip", "install", *install)
    return environment


def test_the_wheel_holds_every_file_of_the_packages(wheel):
    packed = set(zipfile.ZipFile(wheel).namelist())
    files = [file for package in PACKAGES for file in (ROOT / package).rglob("*.*")]
    sources = [file.relative_to(ROOT) for file in files if file.suffix != ".pyc"]
    assert {source.as_posix().removeprefix("flows/") for source in sources} <= packed
    assert {"neo4j_plugin/browser/queries/1-clique.cypher", "pmgp_core/py.typed"} <= packed
    assert any(name.endswith("licenses/LICENSE") for name in packed)


def test_the_wheel_works_away_from_the_checkout(wheel, tmp_path):
    """The dependencies are borrowed from this environment, whose link to the checkout is not."""
    environment = new_environment(tmp_path, "--no-deps", wheel)
    [packages] = environment.glob("[Ll]ib/**/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    settings = {"cwd": tmp_path, "env": os.environ | {"PMGP_HOME": str(tmp_path), "PYTHONPATH": ""}}
    output_of(environment / BIN / "pmgp", "browser", **settings)
    assert "IN_CLIQUE" in (tmp_path / "pmgp-browser" / "guide.html").read_text("utf-8")
    where = "import pmgp_flows; print(pmgp_flows.__file__)"
    assert output_of(environment / BIN / "python", "-c", where, **settings).startswith(
        str(packages)
    )


@pytest.mark.slow
@pytest.mark.parametrize("way", ["git", "beside-gds", "floors-3.11", "floors-3.13"])
def test_a_plain_install_gives_a_working_demo(way, wheel, tmp_path):
    if way.startswith("floors"):
        environment, uv = tmp_path / "floors", (sys.executable, "-m", "uv")
        output_of(*uv, "venv", "--no-python-downloads", "--python", way[7:], environment)
        lowest = (
            "--resolution",
            "lowest-direct",
            "--only-binary",
            "numpy,pandas,pyarrow,scipy",
        )
        wanted = ("--requirements", ROOT / "pyproject.toml", wheel)
        output_of(*uv, "pip", "install", "--python", environment, *lowest, *wanted)
    elif way == "git":
        environment = new_environment(tmp_path, f"git+{ROOT.as_uri()}")
    else:
        environment = new_environment(tmp_path, wheel, "graphdatascience>=2.2")
    # An older Prefect cannot open the database of a newer one.
    homes = {"PMGP_HOME": str(tmp_path / "a home"), "PREFECT_HOME": str(tmp_path / "prefect")}
    settings = {"cwd": tmp_path, "env": os.environ | homes}
    pmgp = environment / BIN / "pmgp"
    try:
        result = json.loads(output_of(pmgp, "demo", "--json", **settings))
    finally:
        output_of(pmgp, "neo4j", "stop", **settings)
    assert (result["size"], result["engine"]) == (10, "spark")
    assert "Valjean" not in (tmp_path / "a home/neo4j/site/browser/pmgp/guide.html").read_text(
        "utf-8"
    )


def test_the_compose_file():
    check = ("-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec")
    assert "ok" in output_of(sys.executable, *check, ROOT / "docker" / "compose.yaml")
    ports = [port for service in COMPOSE.values() for port in service.get("ports", [])]
    assert ports
    assert all(port.startswith("127.0.0.1:") for port in ports)
    assert "${NEO4J_PASSWORD:?" in COMPOSE["neo4j"]["environment"]["NEO4J_AUTH"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("docker-compose"), reason="needs docker-compose")
def test_compose_itself_takes_the_file():
    command = ("docker-compose", "-f", ROOT / "docker" / "compose.yaml", "config", "--format=json")
    shown = output_of(*command, env=os.environ | {"NEO4J_PASSWORD": "a b:c#d!e"})
    assert json.loads(shown)["services"]["neo4j"]["environment"]["NEO4J_AUTH"] == "neo4j/a b:c#d!e"
    with started(*command, NEO4J_PASSWORD=None) as without:
        assert without.wait() != 0
        assert "no slash" in without.said


@pytest.mark.slow
def test_the_compose_commands_as_plain_processes(db, prefect_api, tmp_path):
    port = free_port()
    on_loopback = {
        "spark-master:7077": f"127.0.0.1:{port}",
        "--host spark-master --port 7077 --webui-port 8080": f"--host 127.0.0.1 --port {port}",
        "/tmp/spark": str(tmp_path / "work"),
        "/staging": str(tmp_path / "staging"),
    }

    def service(name):
        command = COMPOSE[name]["command"]
        command = shlex.join(command) if isinstance(command, list) else command
        for text, replacement in on_loopback.items():
            command = command.replace(text, replacement)
        return started(
            *shlex.split(command),
            cwd=ROOT / "flows",
            PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            SPARK_LOCAL_IP="127.0.0.1",
            SPARK_MASTER_OPTS=COMPOSE["spark-master"]["environment"]["SPARK_MASTER_OPTS"],
        )

    db.put(worked_example())
    with service("spark-master"), service("spark-worker") as spark, service("deploy") as deploy:
        assert deploy.wait() == 0, deploy.said
        with service("worker") as worker:
            assert run_deployment("pmgp/nightly", timeout=300).state.is_completed(), worker.said
        assert "launch executor" in spark.said
    db.assert_up_to_date()
