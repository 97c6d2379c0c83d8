"""All that leans on a library's internals, each with what it buys.

`tests/core/runtime/test_internals.py` fails when a library changes one of them. The gains were
measured on the machine that `docs/benchmarks.md` describes.
"""

from typing import Any

# Without Numba's runtime, passing a tuple of arrays costs no reference counting. With it, the
# search takes 1.05 to 1.3 times as long.
NUMBA_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}


def load_without_compiler(kernel: Any) -> Any:
    """Let a Numba function load its cached code without importing the compiler and SciPy.

    This saves half a second in each process. It is safe only for code that needs no runtime, as
    under NUMBA_OPTIONS, since it also leaves that runtime unloaded.
    """
    kernel._cache.load_overload = kernel._cache._load_overload
    return kernel


def compile_once_for_all_integers(step: Any) -> Any:
    """Make Numba compile a function once, and not for each constant and width of integer.

    The default search then compiles in 31 seconds instead of 43.
    """
    from numba import types

    def widened(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    template_for = step.get_call_template
    step.get_call_template = lambda args, kws: template_for(tuple(map(widened, args)), kws)
    return step


def spark_jvm() -> Any:
    """Return Py4J's view of the JVM that PySpark has launched in this process, or None.

    PySpark has no public way to ask whether GraphFrames is there, or to add it to a running JVM.
    """
    from pyspark import SparkContext

    return SparkContext._jvm


def scala_context(context: Any) -> Any:
    """Return the JVM's side of a SparkContext, which alone knows whether any executor has come.

    Without this, a cluster with no free executor would be waited on for ever.
    """
    return context._jsc.sc()


def has_spark_context() -> bool:
    """Return whether any thread has a running SparkContext, which we then must not stop."""
    from pyspark import SparkContext

    return SparkContext._active_spark_context is not None


def launch_spark_jvm(conf: Any, output: Any) -> Any:
    """Launch Spark's JVM with its output in a file, and return the gateway, whose `proc` it is.

    PySpark's public way would print Java's log among our results.
    """
    from pyspark.java_gateway import launch_gateway

    pipes = {"stdout": output, "stderr": output}
    return launch_gateway(conf, pipes)  # type: ignore[no-untyped-call]
