"""The second stage of a run: partition the exported graph and search it."""

from dataclasses import replace

import numpy as np

from neo4j_plugin.bolt.batches import membership
from neo4j_plugin.export.no_links import with_cause
from neo4j_plugin.pipeline.export_stage import Exported
from neo4j_plugin.pipeline.history import LastRun
from neo4j_plugin.pipeline.run import Run
from pmgp_core.errors import InputError
from pmgp_core.runtime.words.callers import say
from pmgp_core.solver.staged import Finding, Question


def search_graph(run: Run, exported: Exported) -> Finding:
    """Partition the exported graph and search it. Writes only to the staging folder."""
    write, has_metrics, names_of = run.request.write, run.request.has_metrics, run.names.of
    is_projected = membership(exported.edges.node_ids())
    required = np.array(run.required, np.int64)
    if absent := required[~is_projected(required)].tolist():
        raise InputError(say("--containing: the query links {!r} to nothing.", names_of(absent)[0]))
    last = LastRun.of(run, exported.before, is_projected)
    writes_rows = has_metrics and not write.dry_run
    finding = run.searcher.search(
        exported.edges,
        Question(run.request.search, has_metrics, run.required, last.previous, names_of),
        history=last.history,
        metrics_in=run.staging.new_folder() if writes_rows else None,
        best_subgraphs=write.linked_subgraphs,
        graph_file=write.graph_file,
    )
    seconds = finding.result.seconds
    seconds = replace(seconds, read=exported.seconds + seconds.read)
    result = replace(last.with_names(finding.result), seconds=seconds)
    projections = run.request.projection, run.checked.projection
    return replace(finding, result=with_cause(result, run.database, *projections, exported.edges))
