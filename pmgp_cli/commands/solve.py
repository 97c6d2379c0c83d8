"""`pmgp solve`, which searches a file."""

import time
from dataclasses import replace

import click

from pmgp_cli import flags
from pmgp_cli.flags import SectionedCommand, flags_of, in_section
from pmgp_cli.terminal import print_facts, print_json
from pmgp_core.errors import require
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.io.read.options import FileOptions
from pmgp_core.options import SearchOptions
from pmgp_core.result import facts, headline
from pmgp_core.runtime.declarations import OUTPUT


@click.command(cls=SectionedCommand)
@flags.file_argument
@in_section(OUTPUT, "--subgraphs", metavar="FILE", help="Write each node's subgraph metrics.")
@flags.file_flag("groups")
@flags.file_flag("graph_file")
@flags.file_flag("report")
@flags_of(SearchOptions, "search")
@flags_of(LinkRule, "rule")
@flags_of(FileOptions, "reading")
@flags.json_flag
@flags.verbose_flag
def solve(
    file: str,
    subgraphs: str | None,
    groups: str | None,
    graph_file: str | None,
    report: str | None,
    search: SearchOptions,
    rule: LinkRule,
    reading: FileOptions,
    as_json: bool,
) -> None:
    """Find the maximum clique or other groups of a FILE, with no database.

    FILE may be - for standard input. The suffix of an output's name chooses its format.
    """
    require(
        subgraphs or not search.per_node,
        "--per-node writes a column of --subgraphs OUT.csv: add that.",
    )
    from pmgp_core.io.write.formats import check_outputs

    check_outputs((file, reading.nodes, report, groups, graph_file), subgraphs=subgraphs)
    from pmgp_core.io.write.tables import write_metrics
    from pmgp_core.solver import solve as solver

    result = solver.solve(
        file,
        search,
        rule,
        reading,
        containing=search.containing,
        subgraphs=bool(subgraphs),
        report=report,
        groups=groups,
        graph_file=graph_file,
    )
    if subgraphs:
        started = time.perf_counter()
        write_metrics(subgraphs, result.subgraphs)
        result = replace(
            result, seconds=replace(result.seconds, write=time.perf_counter() - started)
        )
    if as_json:
        print_json(result.to_dict())
    else:
        print_facts(headline(result), facts(result))
