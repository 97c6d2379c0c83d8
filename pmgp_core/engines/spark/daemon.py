"""Spark's Python daemon on this machine. It loads the search once, and its workers are forks."""

import gc
import sys

if __name__ == "__main__":
    # Spark's zipped sources would be compiled at each import, and listed again for each task.
    sys.path[:] = [path for path in sys.path if not path.endswith((".zip", ".jar"))]
    for path in [path for path in sys.path_importer_cache if path.endswith((".zip", ".jar"))]:
        del sys.path_importer_cache[path]
    gc.disable()

    from pmgp_core.runtime.no_pandas import without_pandas

    with without_pandas():
        from pyspark import daemon, worker  # noqa: F401

        from pmgp_core.engines.spark import driver  # noqa: F401
        from pmgp_core.search.warm_up import warm_up

    warm_up()
    gc.freeze()
    gc.enable()
    daemon.manager()  # type: ignore[no-untyped-call]
