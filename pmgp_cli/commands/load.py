"""`pmgp load` copies a graph from a file into Neo4j."""

from dataclasses import asdict

import click

from neo4j_plugin.options import check_name
from pmgp_cli import flags
from pmgp_cli.flags import SectionedCommand, flags_of, in_section
from pmgp_cli.terminal import print_json
from pmgp_core.io.read.options import FileOptions
from pmgp_core.io.read.origin import ALL_COLUMNS
from pmgp_core.runtime.declarations import OUTPUT
from pmgp_core.runtime.progress import stage
from pmgp_core.runtime.words import counted, printable


@click.command(cls=SectionedCommand)
@flags.file_argument
@in_section(OUTPUT, "--label", default="Person", show_default=True, help="The nodes' label.")
@in_section(
    OUTPUT, "--type", "kind", default="KNOWS", show_default=True, help="The relationships' type."
)
@in_section(
    OUTPUT, "--weight", metavar="COLUMN", help="Store this column too. Default: weight, if any."
)
@in_section(
    OUTPUT,
    "--column",
    "columns",
    multiple=True,
    metavar="COLUMN",
    help="Store this column, with its type. Repeatable.",
)
@in_section(OUTPUT, "--all-columns", is_flag=True, help="Store every column.")
@in_section(
    OUTPUT, "--repeats", is_flag=True, help="Make a relationship of each row of a repeated link."
)
@flags_of(FileOptions, "reading")
@flags.database_flags
@flags.json_flag
@flags.verbose_flag
def load(
    file: str,
    label: str,
    kind: str,
    weight: str | None,
    columns: tuple[str, ...],
    all_columns: bool,
    repeats: bool,
    reading: FileOptions,
    env_file: str | None,
    block: str | None,
    as_json: bool,
) -> None:
    """Load a FILE into Neo4j.

    Each node's name becomes its property `name`. What is there already is not added again, and
    takes the file's new values.
    """
    check_name("--label", label)
    check_name("--type", kind)
    from neo4j_plugin.load import load as loading
    from pmgp_cli.connection import credentials_for, open_database
    from pmgp_core.io.read.files.formats import read_graph

    with stage("Reading the graph"):
        links = read_graph(
            file,
            reading,
            weight=weight or "weight",
            weight_is_optional=not weight,
            kept=ALL_COLUMNS if all_columns else columns,
        )
    with open_database(credentials_for(env_file, block)) as database:
        stored_as = weight if weight and not weight.isdecimal() else "weight"
        loaded = loading.load(database, links, [label], kind, stored_as, repeats=repeats)
    read_as = links.counted_reading()
    if as_json:
        print_json(asdict(loaded) | {"reading": asdict(read_as)})
    else:
        nodes = counted(loaded.nodes, "node")
        relationships = counted(loaded.relationships, "relationship")
        updated = f", {loaded.updated_relationships:,} updated" * bool(loaded.updated_relationships)
        click.echo(
            f"Loaded {nodes} ({loaded.new_nodes:,} new) "
            f"and {relationships} ({loaded.new_relationships:,} new{updated})."
        )
        stored = ", ".join(f"{name} ({kind})" for name, kind in loaded.properties.items())
        facts = {"Read as": read_as, "Properties": stored, "Left out": "; ".join(loaded.left_out)}
        for title, text in facts.items():
            if text:
                click.echo(printable(f"{title}: {text}."))
