"""What the kernels are compiled into, and when they are compiled again."""

import re
import shutil

from pmgp_core.kernel.compiler import cache_key
from tests.graphs import ROOT

PACKAGE = ROOT / "pmgp_core"
KERNELS = [
    file.relative_to(PACKAGE)
    for file in sorted(PACKAGE.rglob("*.py"))
    if re.search(r"^@(entry|step|inline|always_inlined)$", file.read_text("utf-8"), re.MULTILINE)
]


def test_an_edit_to_any_kernel_changes_the_caches_key(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("*.pyc"))
    keys = {cache_key(copy)}
    for file in KERNELS:
        with (copy / file).open("a") as source:
            source.write("\n")
        keys.add(cache_key(copy))
    assert len(keys) == len(KERNELS) + 1 > 20


def test_no_kernel_calls_a_function_of_the_system():
    """Such as `sched_yield` or `clock_gettime`, which Windows lacks."""
    for file in [*KERNELS, "kernel/intrinsics.py"]:
        source = (PACKAGE / file).read_text("utf-8")
        assert not re.search("ExternalFunction|get_or_insert_function|ctypes|cffi", source), file
