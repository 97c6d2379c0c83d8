"""One Neo4j, one Spark session and one Prefect server serve all the tests that need them."""

import csv
import json
import logging
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

from tests.graphs import cliques_of

# Set before Prefect is imported, so that no test can reach the user's own servers or data.
SCRATCH = Path(tempfile.mkdtemp(prefix="pmgp tests "))
for name in [name for name in os.environ if name.startswith(("NEO4J_", "PREFECT_"))]:
    del os.environ[name]
os.environ |= {
    "PMGP_HOME": str(SCRATCH / "home"),
    "PREFECT_HOME": str(SCRATCH / "prefect"),
    "DO_NOT_TRACK": "1",
    # No JVM here lives to repay more compiling.
    "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=240m",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_RUNNER_POLL_FREQUENCY": "1",
    "PREFECT_SERVER_SERVICES_SCHEDULER_RECENT_DEPLOYMENTS_LOOP_SECONDS": "1",
}

SERVICES = {"server", "spark", "prefect_api", "page", "spreadsheet"}

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_itemcollected(item):
    """One worker takes the shared Neo4j, and one Spark. Whichever is free takes any other test."""
    uses_neo4j = "server" in item.fixturenames
    if uses_neo4j or "spark" in item.fixturenames:
        item.add_marker(pytest.mark.xdist_group("neo4j" if uses_neo4j else "spark"))
    if uses_neo4j and not item.get_closest_marker("slow"):
        item.add_marker("database")
    if SERVICES.intersection(item.fixturenames):
        item.add_marker("services")


def pytest_unconfigure():
    shutil.rmtree(SCRATCH, ignore_errors=True)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def fails(self, status, *words):
        assert self.status == status, self.err
        assert "Traceback" not in self.err
        assert "Unexpected" not in self.err
        assert self.out == ""
        for word in words:
            assert word in self.err


@pytest.fixture
def pmgp(capsys):
    """The command, run in this process."""
    from pmgp_cli.main import invoke
    from pmgp_core.runtime.progress import log

    def call(*arguments):
        capsys.readouterr()
        try:
            status = invoke([str(argument) for argument in arguments])
        finally:
            log.handlers, log.propagate = [], True
            log.setLevel(logging.NOTSET)
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def always_on_threads(monkeypatch):
    """Even a brief search, which the calling thread would make alone, is shared."""
    monkeypatch.setattr("pmgp_core.problems.max_clique.sweeps._BRIEF_CAPACITY", 0)


@pytest.fixture(scope="session")
def spark():
    from pmgp_core import SearchOptions
    from pmgp_core.engines.spark.session import Spark

    quick = (
        "spark.sql.shuffle.partitions=2",
        "spark.sql.adaptive.enabled=false",
    )
    options = SearchOptions(method="pmgp-smc", threads=2, spark_conf=quick)  # with GraphFrames
    with Spark(options) as ours, ours.session() as session:
        yield session


@pytest.fixture
def small_shards(spark):
    spark.conf.set("spark.pmgp.shardMemory", "160k")
    yield spark
    spark.conf.unset("spark.pmgp.shardMemory")


@pytest.fixture(scope="session")
def server():
    from neo4j_plugin.server.local import LocalServer

    local = LocalServer()
    (local.home / "conf").mkdir(parents=True, exist_ok=True)
    # Each test brings other data, for which Neo4j would plan every query anew.
    settings = "dbms.cypher.min_replan_interval=1h\ndb.transaction.monitor.check.interval=200ms\n"
    if os.environ.get("PMGP_NEO4J_VERSION", "").startswith("20"):
        settings += "db.query.default_language=CYPHER_25\n"
    (local.home / "conf" / "overrides.conf").write_text(settings)
    try:
        local.start()
        yield local
    finally:
        local.stop()


@pytest.fixture(scope="session")
def shared_driver(server):
    import neo4j

    login = server.running().credentials
    with neo4j.GraphDatabase.driver(
        login.uri,
        auth=(login.username, login.password),
        notifications_min_severity="OFF",
        liveness_check_timeout=0,
    ) as driver:
        yield driver


@pytest.fixture
def db(shared_driver):
    """The local server, emptied."""
    from tests.database import TestDatabase

    database = TestDatabase(shared_driver)
    database.wipe()
    return database


@pytest.fixture(scope="session")
def prefect_api():
    from pmgp_cli.prefect_server import prefect_server

    with pytest.MonkeyPatch.context() as patch, prefect_server(schedules=True) as address:
        patch.setenv("PREFECT_API_URL", address)
        yield address


@pytest.fixture
def page():
    """Headless Chromium, which may ask only this machine for anything."""
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        path = path or playwright.chromium.executable_path
        if not Path(path).exists():
            (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        tab = browser.new_page(viewport={"width": 1280, "height": 860})
        tab.outside_requests = []

        def stay_local(route):
            if route.request.url.startswith(("http://localhost:", "http://127.0.0.1:", "file:")):
                return route.continue_()
            tab.outside_requests.append(route.request.url)
            return route.abort()

        tab.context.route("**/*", stay_local)
        yield tab
        browser.close()


@pytest.fixture
def spreadsheet(tmp_path):
    """Opens a file in LibreOffice Calc. Gives each sheet's rows, with its numbers as floats."""
    if not (program := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")

    def sheets_of(file):
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        # Commas, double quotes and UTF-8. On saving: quote all texts, and take every sheet.
        opening = ["--infilter=CSV:44,34,76"] if file.suffix == ".csv" else []
        saving = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,true,true,false,false,false,-1"
        profile = f"-env:UserInstallation={(SCRATCH / 'libreoffice').as_uri()}"
        converting = ["--convert-to", saving, "--outdir", folder, file]
        subprocess.run([program, profile, "--headless", *opening, *converting], check=True)
        sheets = {}
        for saved in folder.iterdir():
            with saved.open(encoding="utf-8", newline="") as text:
                rows = list(csv.reader(text, quoting=csv.QUOTE_NONNUMERIC))
            sheets[saved.stem.removeprefix(f"{file.stem}-")] = rows
        return sheets

    return sheets_of


@pytest.fixture
def login(server, monkeypatch):
    """The local server, reached as if it were the user's own."""
    credentials = server.running().credentials
    monkeypatch.setenv("NEO4J_URI", credentials.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", credentials.password)
    return credentials


@pytest.fixture
def outdated(db, monkeypatch):
    """A stored clique of 3, in a graph that has since grown by a clique of 6 and two batches."""
    monkeypatch.setattr("neo4j_plugin.store.subgraph_rows.WRITE_BATCH", 1000)
    db.put(cliques_of("abc"))
    db.analyse()
    db.put(nx.compose(nx.path_graph(1200), cliques_of(range(0, 600, 100))))
    return db


@pytest.fixture(params=["by ranges of ids", "by walking from the nodes"])
def either_path(request, monkeypatch):
    if "walking" in request.param:
        monkeypatch.setattr("neo4j_plugin.export.stored_links.MOST_IDS_PER_RELATIONSHIP", 0)
