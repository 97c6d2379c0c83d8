"""Files that we write for the user, and what a kill leaves of them."""

import os
import stat
import sys

import pytest

from pmgp_core import InputError
from pmgp_core.runtime.outputs import check_writable, replacing
from tests.processes import posix_only, started

WRITING = """
import sys, time
from pmgp_core.runtime.outputs import replacing
with replacing(sys.argv[1]):
    print("writing", flush=True)
    time.sleep(600)
"""


def write(file):
    with replacing(file) as draft:
        draft.write("new")
        return {stat.S_IMODE(each.stat().st_mode) for each in file.parent.iterdir()}


@posix_only
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666])
def test_a_file_and_its_draft_keep_its_permissions(tmp_path, mode):
    (file := tmp_path / "report.html").touch()
    file.chmod(mode)
    assert write(file) == {mode}
    assert (file.read_text(), stat.S_IMODE(file.stat().st_mode)) == ("new", mode)


def test_a_draft_is_cleared_once_its_process_is_dead(tmp_path):
    (tmp_path / "pmgp-notes").touch()
    with started(sys.executable, "-c", WRITING, tmp_path / "theirs.csv") as writer:
        writer.wait_to_say("writing")
        write(tmp_path / "ours.csv")
        assert len(list(tmp_path.iterdir())) == 3
        writer.process.kill()
        writer.wait()
    write(tmp_path / "ours.csv")
    assert {file.name for file in tmp_path.iterdir()} == {"ours.csv", "pmgp-notes"}


def test_no_input_is_overwritten_under_any_name(tmp_path):
    (folder := tmp_path / "parts").mkdir()
    (part := folder / "part-0.csv").touch()
    os.link(part, tmp_path / "same.csv")
    for output, used in [(tmp_path / "same.csv", part), (part, folder)]:
        with pytest.raises(InputError, match="would overwrite"):
            check_writable(output, "--report", not_over=used)
    check_writable(folder / "new.html", "--report", not_over=folder)
