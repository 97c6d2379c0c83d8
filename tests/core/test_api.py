"""What `max_clique` loads, and how its result shows."""

import subprocess
import sys

from pmgp_core import max_clique


def test_a_notebook_shows_names_as_text():
    shown = max_clique([("<script>", "b")])._repr_html_()
    assert "&lt;script&gt;" in shown
    assert "<script>" not in shown


def test_no_service_is_imported_and_nothing_compiles_after_the_warm_up():
    program = """
import sys, networkx, pmgp_core
from numba.core import event
from pmgp_core.questions.dispatch import prepare_kernels
options = dict(ties=2, per_node=True)
prepare_kernels(pmgp_core.SearchOptions(**options))
with event.install_recorder("numba:compiler_lock") as compiling:
    for graph in networkx.gnp_random_graph(200, 0.9, seed=1), networkx.karate_club_graph():
        pmgp_core.max_clique(graph, containing=[0], time_limit=0.3, **options)
print(len(compiling.buffer), {"pyspark", "prefect", "neo4j"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "0 set()\n"
