"""Fetching jars, from a repository of our own, and finding Java."""

import http.server
import sys
import threading
import zipfile
from functools import partial

import jgo.constants
import pytest

from pmgp_core import PmgpError
from pmgp_core.runtime.jars import cached_jars, fetch_jars
from pmgp_core.runtime.java import _USUAL_PLACES, find_java, find_java_for_spark

JAVA = "java.bat" if sys.platform == "win32" else "java"
POM = "<project><groupId>g</groupId><artifactId>a</artifactId><version>1</version></project>"


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """Serves g:a:1. Files whose suffix is in the yielded set are cut off half-way."""
    folder, cut = tmp_path / "served" / "g" / "a" / "1", set()
    folder.mkdir(parents=True)
    (folder / "a-1.pom").write_text(POM + " " * 40_000 + "<!-- -->")
    with zipfile.ZipFile(folder / "a-1.jar", "w") as jar:
        jar.writestr("content.txt", "x" * 100_000)

    class Handler(http.server.SimpleHTTPRequestHandler):
        def copyfile(self, source, target):
            target.write(source.read(20_000 if self.path[-3:] in cut else -1))

    handler = partial(Handler, directory=tmp_path / "served")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setattr(
            jgo.constants, "MAVEN_CENTRAL_URL", f"http://127.0.0.1:{server.server_port}"
        )
        monkeypatch.setenv("M2_REPO", str(tmp_path / "m2"))
        monkeypatch.setenv("PMGP_CACHE", str(tmp_path / "cache"))
        yield cut
        server.shutdown()


@pytest.mark.parametrize("suffix", ["pom", "jar"])
def test_a_download_that_was_cut_off_is_picked_up(repository, suffix):
    repository.add(suffix)
    with pytest.raises(PmgpError, match="run the command again"):
        fetch_jars("g:a:1", "A")
    assert cached_jars("g:a:1") == []
    repository.clear()
    [jar] = fetch_jars("g:a:1", "A")
    assert len(zipfile.ZipFile(jar).read("content.txt")) == 100_000


def test_a_file_that_does_not_match_its_checksum_is_not_kept(repository, tmp_path):
    (tmp_path / "served/g/a/1/a-1.jar.sha1").write_text("0" * 40)
    with pytest.raises(PmgpError, match=r"a-1\.jar arrived broken"):
        fetch_jars("g:a:1", "A")
    assert not (tmp_path / "m2/g/a/1/a-1.jar").exists()


def test_a_jar_that_another_program_left_broken_is_fetched_again(repository, tmp_path):
    (tmp_path / "m2/g/a/1").mkdir(parents=True)
    (tmp_path / "m2/g/a/1/a-1.jar").write_bytes(b"PK")
    assert zipfile.is_zipfile(*fetch_jars("g:a:1", "A"))


def fake_java(home, version):
    (java := home / "bin" / JAVA).parent.mkdir(parents=True)
    script = "@echo {}" if sys.platform == "win32" else "#!/bin/sh\necho '{}' >&2"
    java.write_text(script.format(f'openjdk version "{version}"') + "\n")
    java.chmod(0o755)


def test_a_missing_or_old_java_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    with pytest.raises(PmgpError, match=r"no Java in JAVA_HOME.*Install Java 17"):
        find_java()
    fake_java(tmp_path, "1.8.0_402")
    with pytest.raises(PmgpError, match=r"Java 8, which is too old\. Install Java 17"):
        find_java()


def test_a_java_too_new_for_spark_gives_way_to_another_or_is_named(tmp_path, monkeypatch):
    for version in (21, 25):
        fake_java(tmp_path / str(version), f"{version}.0.1")
    monkeypatch.setattr("pmgp_core.runtime.java._USUAL_PLACES", ())
    monkeypatch.setenv("JAVA_HOME", str(tmp_path / "25"))
    monkeypatch.setenv("PATH", str(tmp_path / "21" / "bin"))
    assert (find_java()[1], find_java_for_spark()[1]) == (25, tmp_path / "21")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(PmgpError, match="Java 25, and Spark runs only on 17 to 22"):
        find_java_for_spark()


@pytest.mark.parametrize(
    "folder",
    [
        "opt/homebrew/opt/openjdk@21",
        "usr/local/opt/openjdk",
        "Program Files/Eclipse Adoptium/jre-21.0.4.7-hotspot",
        "Program Files/Microsoft/jdk-21.0.4.7-hotspot",
    ],
)
def test_a_java_that_is_not_on_path_is_found_where_installers_put_it(folder, tmp_path, monkeypatch):
    fake_java(tmp_path / folder, "21.0.4")
    places = [f"{tmp_path}/{place.rpartition('/')[0]}/{JAVA}" for place in _USUAL_PLACES]
    monkeypatch.setattr("pmgp_core.runtime.java._USUAL_PLACES", places)
    monkeypatch.setenv("ProgramFiles", "Program Files")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    assert (find_java()[1], find_java_for_spark()[1]) == (21, (tmp_path / folder).resolve())
    with pytest.raises(PmgpError, match=r"no Java on PATH\. Install Java 25"):
        find_java(25)
