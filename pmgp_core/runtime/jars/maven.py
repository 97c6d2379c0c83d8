"""Downloads a jar and its dependencies from Maven Central.

jgo decides which files are needed. This module fetches several at once, and stores each whole or
not at all.
"""

import hashlib
import zipfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from threading import Lock
from typing import Any

import requests
from jgo import constants
from jgo.config import GlobalSettings
from jgo.maven import Dependency, MavenContext, Model, PythonResolver
from requests.adapters import HTTPAdapter
from urllib3 import Retry

from pmgp_core.runtime.outputs import replacing
from pmgp_core.runtime.progress import Stage

_CONNECTIONS = 8
_AT_RUN_TIME = ("compile", "runtime")


class ParallelResolver(PythonResolver):
    """A resolver for jgo that downloads in parallel, verifies checksums and reports progress."""

    def __init__(self, progress: Stage) -> None:
        super().__init__()
        self._progress, self._sizes = progress, list[int]()
        self._failure: OSError | None = None
        self._locks = defaultdict[Path, Lock](Lock)
        self._http = requests.Session()
        patient = Retry(3, backoff_factor=0.3, status_forcelist=(429, 502, 503))
        self._http.mount("https://", HTTPAdapter(pool_maxsize=_CONNECTIONS, max_retries=patient))

    def jars_for(self, coordinate: str) -> list[Path]:
        """Fetch a jar and its run-time dependencies into the user's local Maven repository."""
        local, remote = GlobalSettings.load().repo_cache, {"central": constants.MAVEN_CENTRAL_URL}
        context = MavenContext(resolver=self, repo_cache=local, remote_repos=remote)
        group, name, version = coordinate.split(":")
        wanted = Dependency(context.project(group, name).at_version(version).artifact())
        pool = ThreadPoolExecutor(_CONNECTIONS)
        try:
            self._prefetch_poms([wanted], pool)
            self._failure = None
            asked, needed = self.resolve([wanted])
            if self._failure:  # jgo goes on without what that POM lists
                raise self._failure
            used = [*asked, *(each for each in needed if each.scope in _AT_RUN_TIME)]
            return list(pool.map(_whole, (each.artifact for each in used if each.type == "jar")))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def download(self, artifact: Any) -> Path:
        """Return an artifact's local file, and fetch it if it is missing. jgo calls this."""
        file: Path = artifact.cached_path
        with self._locks[file]:
            try:
                if not file.exists():
                    self._save(artifact, file)
            except OSError as error:
                self._failure = error
                raise
        return file

    def _prefetch_poms(self, dependencies: list[Any], pool: ThreadPoolExecutor) -> None:
        """Prefetch the POMs that jgo is likely to need, which it would fetch one by one."""

        def needs(dependency: Any) -> list[Any]:
            with suppress(OSError, RuntimeError, ValueError, KeyError, SyntaxError):
                listed = Model(dependency.artifact.component.pom(), dependency.context).deps
                return [d for d in listed.values() if d.scope in _AT_RUN_TIME]
            return []

        seen = set()
        while dependencies:
            level, dependencies = [pool.submit(needs, each) for each in dependencies], []
            for each in (each for done in as_completed(level) for each in done.result()):
                if not each.optional and (each.groupId, each.artifactId) not in seen:
                    seen.add((each.groupId, each.artifactId))
                    dependencies.append(each)

    def _save(self, artifact: Any, file: Path) -> None:
        """Download an artifact from the first repository that has it, and verify its checksum."""
        timeout = artifact.context.timeout
        for repository in artifact.context.remote_repos.values():
            url = f"{repository}/{artifact.component.path_prefix.as_posix()}/{artifact.filename}"
            if (response := self._http.get(url, timeout=timeout)).status_code != 404:
                break
        else:
            raise RuntimeError(f"no repository has {artifact.filename}")
        response.raise_for_status()
        checksum = self._http.get(f"{url}.sha1", timeout=timeout)  # not every file has one
        if checksum.ok and hashlib.sha1(response.content).hexdigest() not in checksum.text.lower():
            raise OSError(f"{artifact.filename} arrived broken")
        file.parent.mkdir(parents=True, exist_ok=True)
        with replacing(file) as draft:
            draft.buffer.write(response.content)
        self._sizes.append(len(response.content))
        self._progress.detail = f"{len(self._sizes)} files, {sum(self._sizes) / 1e6:.0f} MB so far"


def _whole(jar: Any) -> Path:
    """Return a jar's local file, and fetch it again if it is not a whole archive.

    The local repository is shared with other programs, which may have left a partial file.
    """
    if not zipfile.is_zipfile(jar.cached_path):
        jar.cached_path.unlink(missing_ok=True)
    if not zipfile.is_zipfile(file := Path(jar.resolve())):
        raise RuntimeError(f"{file.name} arrived broken")
    return file
