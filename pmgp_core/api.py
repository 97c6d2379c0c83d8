"""The Python API."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pmgp_core.graph.link_rule import Combine, LinkRule
from pmgp_core.io.read.options import FileOptions, Format, Shape
from pmgp_core.options import EngineChoice, Find, Method, SearchOptions
from pmgp_core.result import Result


def max_clique(
    graph: Any,
    *,
    find: Find = "clique",
    min_size: int | None = None,
    may_miss: int | None = None,
    keep: int = SearchOptions.keep,
    max_memory: float = SearchOptions.max_memory,
    groups: str | Path | None = None,
    method: Method = "exact",
    engine: EngineChoice | None = None,
    ties: int | None = None,
    top: int | None = None,
    containing: Iterable[Hashable] = (),
    subgraphs: bool = False,
    per_node: bool = False,
    report: str | Path | None = None,
    mutual: bool = False,
    weight: str | None = None,
    min_weight: float | None = None,
    via: str | Sequence[str] = (),
    via_limit: int | None = None,
    min_count: int = 1,
    combine: Combine = "max",
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    master: str | None = None,
    spark_conf: Mapping[str, object] | None = None,
    split_above: int = SearchOptions.split_above,
    max_layers: int = SearchOptions.max_layers,
    spbls_t: float = SearchOptions.spbls_t,
    spbls_m: float = SearchOptions.spbls_m,
    spbls_c: float = SearchOptions.spbls_c,
    format: Format | None = None,
    shape: Shape | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    linked_if: str | int | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
) -> Result:
    """Find a maximum clique: a largest set of nodes in which every two are linked.

    By default, direction, repeated links and self-loops are ignored. Each keyword is the option
    of `pmgp solve` with that name.

    Args:
        graph: A graph of NetworkX, igraph, rustworkx or networkit; a pandas table, or any that
            offers an Arrow stream; a dense or sparse matrix; a dict of lists; any iterable of
            pairs; the path of a file; or a Spark DataFrame or GraphFrame, which stays on Spark.
        find: Or other groups: "cliques", "communities" or "near-clique".
        groups: A CSV or Parquet file for all cliques or communities, and not only those kept.
        containing: Nodes that the clique must hold.
        subgraphs: Also give each node's subgraph figures, as `Result.subgraphs`.
        per_node: The same, with the size of the largest clique that each node belongs to.
        weight: The column or attribute to compare with `min_weight`. For a matrix it stands for
            the values, and for triples for the third item.
        via: The column of things, which "source" and "target" always name. Two nodes of the other
            end are linked if they share a thing.
        source: With `target`, a table's columns for the two ends, where their names do not tell.
            A number is a column's label if there is such a label, and else counts from 1.

    Returns:
        The cliques in the caller's own node ids (strings, for a file), and the proof's state.

    Raises:
        InputError: The graph or the options are wrong.
        PmgpError: The search could not run.
    """
    from pmgp_core.solver.solve import solve  # Numba takes a while to import

    lone = isinstance(containing, str) or not isinstance(containing, Iterable)
    nodes: list[Any] = [containing] if lone else list(containing)
    options = SearchOptions(
        find=find,
        min_size=min_size,
        may_miss=may_miss,
        keep=keep,
        max_memory=max_memory,
        method=method,
        engine=engine,
        ties=ties,
        top=top,
        containing=tuple(map(str, nodes)),
        per_node=per_node,
        time_limit=time_limit,
        threads=threads,
        seed=seed,
        master=master,
        spark_conf=tuple(f"{key}={value}" for key, value in (spark_conf or {}).items()),
        split_above=split_above,
        max_layers=max_layers,
        spbls_t=spbls_t,
        spbls_m=spbls_m,
        spbls_c=spbls_c,
    )
    return solve(
        graph,
        options,
        LinkRule(
            mutual=mutual,
            weight=_column(weight),
            min_weight=min_weight,
            via=(str(via),) if isinstance(via, str | int) else tuple(map(str, via or ())),
            via_limit=via_limit,
            min_count=min_count,
            combine=combine,
        ),
        FileOptions(
            format=format,
            shape=shape,
            source=_column(source),
            target=_column(target),
            linked_if=_column(linked_if),
            header=header,
            comments=comments,
            encoding=encoding,
        ),
        containing=nodes,
        subgraphs=subgraphs or per_node,
        report=report,
        groups=groups,
    )


def _column(given: object) -> str | None:
    return None if given is None else str(given)
