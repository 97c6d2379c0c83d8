"""Starts Spark's Python daemon on this machine with the installed PySpark.

Spark puts a zip of PySpark first on a worker's path. Python keeps no bytecode for it, and reads
its index again before every task. `docs/benchmarks.md` says what leaving it out gains.
"""

import gc
import runpy
import sys
from importlib import import_module

if __name__ == "__main__":
    for archive in [path for path in sys.path if path.endswith((".zip", ".jar"))]:
        sys.path.remove(archive)
        sys.path_importer_cache.pop(archive, None)
    # Workers are forked from the daemon, so what it has imported they need not.
    import_module("pandas")
    import_module("pmgp_core.engines.spark.engine")
    gc.freeze()  # Spark collects garbage after each task
    runpy.run_module("pyspark.daemon", run_name="__main__")
