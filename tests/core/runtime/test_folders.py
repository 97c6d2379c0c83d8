"""Where compiled kernels go, also for a user with no writable home."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from pmgp_core import PmgpError
from pmgp_core.runtime import folders
from tests.processes import posix_only


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The temporary folder of a user whose home is a file, in which not even root can write."""
    (tmp_path / "home").touch()
    (tmp_path / "tmp").mkdir()
    for name in ("PMGP_CACHE", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    return tmp_path / "tmp"


@pytest.mark.parametrize("variable", [pytest.param("HOME", marks=posix_only), "NUMBA_CACHE_DIR"])
def test_a_kernel_is_cached_with_no_writable_home(temporary, tmp_path, monkeypatch, variable):
    if variable != "HOME":
        monkeypatch.setenv(variable, str(tmp_path / "numba"))
    program = "from pmgp_core.kernel.compiler import entry\n@entry\ndef f(): return 7\nprint(f())"
    (tmp_path / "seven.py").write_text(program)
    assert int(subprocess.check_output([sys.executable, tmp_path / "seven.py"])) == 7
    [compiled] = tmp_path.rglob("*.nbc")
    assert (temporary if variable == "HOME" else tmp_path / "numba") in compiled.parents


def test_our_own_variable_comes_before_numbas(tmp_path, monkeypatch):
    monkeypatch.setenv("PMGP_CACHE", str(tmp_path))
    assert folders.kernels("key", str(tmp_path / "numba")) == tmp_path / "kernels" / "key"


def test_a_read_only_cache_is_copied(temporary, tmp_path, monkeypatch):
    (held := tmp_path / "image" / "kernels" / "key" / "cores" / "peel.nbc").parent.mkdir(
        parents=True
    )
    held.write_text("code")
    held.chmod(0o444)
    monkeypatch.setenv("PMGP_CACHE", str(tmp_path / "image"))
    monkeypatch.setattr(folders, "_is_writable", lambda _: False)  # root could write anywhere
    copy = folders.kernels("key", "") / "cores" / "peel.nbc"
    assert (temporary in copy.parents, copy.read_text()) == (True, "code")
    assert copy.stat().st_mode & 0o200
    assert not folders.kernels("other key", "").exists()


@posix_only
@pytest.mark.parametrize("fault", [None, "open to all", "a link", "a file"])
def test_the_temporary_cache_is_shared_only_if_it_is_private(temporary, tmp_path, fault):
    usual = temporary / f"pmgp-cache-{os.geteuid()}"
    if fault == "open to all":
        usual.mkdir()
        usual.chmod(0o777)
    elif fault == "a link":
        (tmp_path / "elsewhere").mkdir(0o700)
        usual.symlink_to(tmp_path / "elsewhere")
    elif fault == "a file":
        usual.touch()
    folder = folders.cache()
    assert (folder.parent, folder.stat().st_mode & 0o777) == (temporary, 0o700)
    assert (folder == usual) == (fault is None)


def test_a_user_with_no_home_at_all(temporary, monkeypatch):
    def fail(_):
        raise RuntimeError("Could not determine home directory.")

    monkeypatch.setattr(Path, "expanduser", fail)
    assert folders.cache().parent == temporary
    with pytest.raises(PmgpError, match=r"no home\. Set PMGP_HOME"):
        folders.home()
