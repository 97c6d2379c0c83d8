"""The Python API for a graph in hand."""

import inspect
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import Field, fields
from datetime import timedelta
from numbers import Real
from pathlib import Path, PurePath
from typing import Any, get_origin

from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.io.read.options import FileOptions
from pmgp_core.options import SearchOptions
from pmgp_core.result import Result
from pmgp_core.runtime.declarations import type_of

_GROUPS = (SearchOptions, LinkRule, FileOptions)


def max_clique(
    graph: Any,
    *,
    containing: Iterable[Hashable] = (),
    subgraphs: bool = False,
    groups: str | Path | None = None,
    graph_file: str | Path | None = None,
    report: str | Path | None = None,
    spark_conf: Mapping[str, object] | None = None,
    **options: Any,
) -> Result:
    """Find a maximum clique: a largest set of nodes in which every two are linked.

    By default, direction, repeated links and self-loops are ignored.

    Args:
        graph: A graph of NetworkX, igraph, rustworkx or networkit; a pandas table, or any that
            offers an Arrow stream; a dense or sparse matrix; a dict of lists; any iterable of
            pairs; the path of a file; or a Spark DataFrame or GraphFrame, which stays on Spark.
        containing: Nodes that the group must hold.
        subgraphs: Also give each node's subgraph metrics, as `Result.subgraphs`.
        groups: A .csv, .parquet or .xlsx file for the groups, even those that are not kept.
        graph_file: A .graphml, .gexf, .csv or .parquet file for the graph that is searched.
        report: An HTML file for the report.
        spark_conf: Settings for the Spark session that we start.
        options: Any other option of `pmgp solve`, such as `find="communities"` or `top=3`.
            For a matrix, `weight` stands for the values, and for triples for the third item.
            A number for `source` or `target` is a column's label if there is such a label, and
            else counts from 1. For `via`, "source" and "target" always name those two columns.
            `nodes` may be a path or a table, and `within` a timedelta.

    Returns:
        The groups in the caller's own node ids (strings, for a file), and the proof's state.

    Raises:
        InputError: The graph or the options are wrong.
        PmgpError: The search could not run.
    """
    from pmgp_core.solver.solve import solve  # Numba takes a while to import

    for name in options.keys() - _SIGNATURE.parameters.keys():
        raise TypeError(f"max_clique() got an unexpected keyword argument {name!r}")
    nodes = _as_list(containing)
    options["containing"] = nodes
    options["spark_conf"] = [f"{key}={value}" for key, value in (spark_conf or {}).items()]
    search, rule, reading = (_filled_in(group, options) for group in _GROUPS)
    return solve(
        graph,
        search,
        rule,
        reading,
        containing=nodes,
        subgraphs=subgraphs or search.per_node,
        report=report,
        groups=groups,
        graph_file=graph_file,
    )


def _filled_in(group: Any, options: dict[str, Any]) -> Any:
    given = (declared for declared in fields(group) if declared.name in options)
    return group(**{each.name: _as_declared(each, options[each.name]) for each in given})


def _as_declared(declared: Field[Any], value: Any) -> Any:
    """Turn names into the texts that the command would get, since a column's may be a number."""
    if get_origin(type_of(declared)) is tuple:
        return () if value is None else tuple(map(str, _as_list(value)))
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}".rstrip("0").rstrip(".") + "s"
    is_text = type_of(declared) is str and isinstance(value, Real | PurePath)
    return str(value) if is_text else value


def _as_list(given: Any) -> list[Any]:
    return [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)


def _with_every_option(signature: inspect.Signature) -> inspect.Signature:
    """Spell out `**options`, so that `help` and a notebook's completion show each of them."""
    *own, _ = signature.parameters.values()
    keyword = inspect.Parameter.KEYWORD_ONLY
    declared = [
        inspect.Parameter(each.name, keyword, default=each.default, annotation=each.type)
        for group in _GROUPS
        for each in fields(group)
        if each.name not in signature.parameters
    ]
    return signature.replace(parameters=own + declared)


_SIGNATURE = _with_every_option(inspect.signature(max_clique))
max_clique.__signature__ = _SIGNATURE  # type: ignore[attr-defined]
