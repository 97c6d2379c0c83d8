"""Each of these fails when a library changes something that `runtime/internals.py` leans on."""

import subprocess
import sys

import numba
import numpy as np

from pmgp_core import max_clique
from pmgp_core.kernel.compiler import step
from pmgp_core.runtime import internals


def test_a_step_is_compiled_once_and_counts_no_references():
    @step
    def element(array, place):
        return array[place]

    @numba.njit
    def both(array, small):
        return element(array, 0) + element(array, small)

    assert both(np.arange(5, 9), np.uint8(2)) == 12
    [signature] = element.signatures
    assert "NRT_" not in element.inspect_llvm(signature)
    assert "cfunc." not in element.inspect_llvm(signature)


def test_cached_kernels_load_without_the_compiler():
    max_clique([(0, 1)])
    program = """
import sys, pmgp_core
assert pmgp_core.max_clique([(0, 1), (1, 2), (0, 2)]).size == 3
print({"scipy.linalg", "numba.np.linalg"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_sparks_jvm_can_be_reached(spark):
    assert internals.has_spark_context()
    assert internals.spark_jvm().java.lang.Math.max(1, 2) == 2
    assert internals.scala_context(spark.sparkContext).getExecutorMemoryStatus().size() == 1
    assert internals.spark_jvm().System.getProperty("spark.app.name") is None
