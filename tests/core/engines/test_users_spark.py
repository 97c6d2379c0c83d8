"""Beside the user's own settings, sessions and object store."""

import os
import shutil
import sys

import pytest
from pyarrow import fs

from pmgp_core import SearchOptions
from pmgp_core.engines.spark.jvm.settings import session_settings
from pmgp_core.runtime.jars import fetch_jars
from pmgp_core.runtime.processes import free_port
from tests.graphs import worked_example
from tests.processes import started, started_pmgp

DEFAULTS = """# a comment
spark.master local[1]
spark.driver.memory = 700m
spark.driver.extraJavaOptions: -Da=b \\
    -XX:+UseG1GC
spark.hadoop.fs.s3a.secret.key hush
"""
AFTER_A_STOP = """
from pmgp_core import max_clique
from pyspark.sql import SparkSession

SparkSession.builder.config("spark.ui.enabled", "false").getOrCreate().stop()
for method in ("exact", "pmgp-mce"):
    assert max_clique([(1, 2), (2, 3), (1, 3)], engine="spark", method=method).size == 3
"""
WITH_DEFAULTS = """
from pmgp_core import SearchOptions
from pmgp_core.engines.spark.session import Spark

with Spark(SearchOptions()) as spark:
    context = spark.wait().sparkContext
    assert context.master == "local[1]"
    assert context._jvm.Runtime.getRuntime().maxMemory() == 700 << 20
"""


def test_the_users_settings_win_and_lists_are_merged(tmp_path, monkeypatch):
    (tmp_path / "spark-defaults.conf").write_text(DEFAULTS + "spark.jars filed.jar\n")
    monkeypatch.setenv("SPARK_CONF_DIR", str(tmp_path))
    settings = session_settings(SearchOptions(method="pmgp-smc"), [])
    assert (settings["spark.master"], "spark.driver.memory" in settings) == ("local[1]", False)
    assert (
        "graphframes" in settings["spark.jars"].removesuffix(",filed.jar") != settings["spark.jars"]
    )
    assert not {"hush", "-XX:+UseParallelGC"} & set(" ".join(settings.values()).split())
    given = SearchOptions(method="pmgp-smc", threads=2, spark_conf=("spark.jars=given.jar",))
    settings = session_settings(given, [])
    assert (settings["spark.master"], settings["spark.jars"][-14:]) == (
        "local[2]",
        ".jar,given.jar",
    )


@pytest.mark.slow
@pytest.mark.parametrize("script", [AFTER_A_STOP, WITH_DEFAULTS], ids=["stopped", "defaults"])
def test_in_a_process_of_the_users(script, tmp_path):
    (tmp_path / "spark-defaults.conf").write_text(DEFAULTS)
    settings = {"SPARK_CONF_DIR": str(tmp_path), "SPARK_LOCAL_IP": "127.0.0.1"}
    with started(sys.executable, "-c", script, **settings) as process:
        assert process.wait() == 0, process.said


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("minio"), reason="needs minio (conda-forge: minio-server)")
@pytest.mark.usefixtures("prefect_api")
def test_staging_on_s3(db, tmp_path):
    address, user, password = f"127.0.0.1:{free_port()}", "tester", os.urandom(8).hex()
    server = {"MINIO_ROOT_USER": user, "MINIO_ROOT_PASSWORD": password, "MINIO_BROWSER": "off"}
    client = {"AWS_ACCESS_KEY_ID": user, "AWS_SECRET_ACCESS_KEY": password}
    client |= {"AWS_REGION": "us-east-1", "AWS_EC2_METADATA_DISABLED": "true"}
    jars = fetch_jars("org.apache.hadoop:hadoop-aws:3.4.2", "Hadoop's S3 client")
    (tmp_path / "spark-defaults.conf").write_text(
        f"spark.jars {','.join(jar.as_uri() for jar in jars)}\n"
        f"spark.hadoop.fs.s3a.endpoint http://{address}\n"
        "spark.hadoop.fs.s3a.path.style.access true\n"
    )
    db.put(worked_example())
    command = ("minio", "server", "--address", address, tmp_path / "data")
    with started(*command, "--certs-dir", tmp_path, MINIO_UPDATE="off", **server) as minio:
        minio.wait_to_say("API:")
        store = fs.S3FileSystem(
            access_key=user,
            secret_key=password,
            region="us-east-1",
            endpoint_override=f"http://{address}",
            allow_bucket_creation=True,
        )
        store.create_dir("bucket")
        staging = f"s3://bucket/pmgp?endpoint_override={address}&scheme=http&region=us-east-1"
        with started_pmgp(
            "run", "--staging", staging, SPARK_CONF_DIR=str(tmp_path), **client
        ) as run:
            assert run.wait() == 0, run.said
        assert store.get_file_info(fs.FileSelector("bucket/pmgp", recursive=True)) == []
    db.assert_up_to_date()
