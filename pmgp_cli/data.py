"""The commands that work on a database's content: `load`, `show`, `clear` and `browser`."""

from dataclasses import asdict
from pathlib import Path

import click

from neo4j_plugin.options import DEFAULT_ANALYSIS, check_name
from pmgp_cli.flags import block_flag, env_file_flag, flags_of, json_flag, verbose_flag
from pmgp_cli.solve import file_argument
from pmgp_cli.terminal import print_facts, print_json
from pmgp_core.errors import InputError
from pmgp_core.progress import stage
from pmgp_core.readers.options import FileOptions
from pmgp_core.summary import counted, facts, headline, list_names, printable

analysis_flag = click.option(
    "--analysis", default=DEFAULT_ANALYSIS, show_default=True, metavar="NAME", help="Which result."
)


@click.command()
@file_argument
@click.option("--label", default="Person", show_default=True, help="The nodes' label.")
@click.option("--type", "kind", default="KNOWS", show_default=True, help="The relationships' type.")
@click.option("--weight", metavar="COLUMN", help="Store this column too. Default: weight, if any.")
@flags_of(FileOptions, "reading")
@env_file_flag
@block_flag
@json_flag
@verbose_flag
def load(
    file: str,
    label: str,
    kind: str,
    weight: str | None,
    reading: FileOptions,
    env_file: str | None,
    block: str | None,
    as_json: bool,
) -> None:
    """Load a FILE into Neo4j.

    Each node's name becomes its property `name`. What is there already is not added again.
    """
    check_name("--label", label)
    check_name("--type", kind)
    from neo4j_plugin import load as loading
    from pmgp_cli.connection import credentials_for, open_database
    from pmgp_core.readers.formats import read_graph

    with stage("Reading the graph"):
        links = read_graph(file, reading, weight=weight or "weight", weight_is_optional=not weight)
    with open_database(credentials_for(env_file, block)) as database:
        stored_as = weight if weight and not weight.isdecimal() else "weight"
        loaded = loading.load(database, links, [label], kind, stored_as)
    if as_json:
        print_json(asdict(loaded))
    else:
        nodes, relationships = (
            counted(loaded.nodes, "node"),
            counted(loaded.relationships, "relationship"),
        )
        click.echo(
            f"Loaded {nodes} ({loaded.new_nodes:,} new) "
            f"and {relationships} ({loaded.new_relationships:,} new)."
        )


@click.command()
@analysis_flag
@env_file_flag
@block_flag
@json_flag
@verbose_flag
def show(analysis: str, env_file: str | None, block: str | None, as_json: bool) -> None:
    """Print the stored result."""
    from neo4j_plugin.manage import analysis_names, latest_result
    from neo4j_plugin.result import run_facts
    from pmgp_cli.connection import credentials_for, open_database

    with open_database(credentials_for(env_file, block)) as database:
        latest = latest_result(database, analysis)
        if latest is None:
            others = _others(analysis_names(database), analysis)
            raise InputError(
                f"The analysis {analysis!r} has no result yet: `pmgp run` makes one.{others}"
            )
    result, history = latest
    if as_json:
        print_json(result.to_dict())
    else:
        print_facts(
            headline(result), [*facts(result, result.name_of), *run_facts(result), *history]
        )


@click.command()
@analysis_flag
@click.option("--all", "everything", is_flag=True, help="Every analysis.")
@env_file_flag
@block_flag
@verbose_flag
def clear(analysis: str, everything: bool, env_file: str | None, block: str | None) -> None:
    """Remove what pmgp wrote. Your own data stays."""
    from neo4j_plugin import manage
    from pmgp_cli.connection import credentials_for, open_database

    with open_database(credentials_for(env_file, block)) as database:
        names = manage.analysis_names(database)
        chosen = [name for name in names if everything or name == analysis]
        for name in chosen:
            with stage(f"Clearing the analysis {name}"):
                manage.clear(database, name)
    done = f"Cleared {list_names(chosen)}." if chosen else "There was nothing to clear."
    click.echo(printable(done + ("" if everything else _others(names, analysis))))


@click.command()
@click.argument("folder", default="pmgp-browser", type=click.Path(file_okay=False, path_type=Path))
@analysis_flag
@env_file_flag
@block_flag
@verbose_flag
def browser(folder: Path, analysis: str, env_file: str | None, block: str | None) -> None:
    """Write the guide, style and queries for Neo4j Browser.

    They go to FOLDER (default: pmgp-browser), and fit the labels of your database.
    """
    from neo4j_plugin.browser import write_browser_files
    from neo4j_plugin.credentials import configured_credentials
    from neo4j_plugin.local_server import LocalServer
    from pmgp_cli.connection import credentials_for, open_database

    if block or configured_credentials(env_file) or LocalServer().running():
        with open_database(credentials_for(env_file, block)) as database:
            write_browser_files(folder, database, analysis)
    else:
        write_browser_files(folder, None, analysis)
    steps = [
        ("Style", f"drag {folder / 'style.grass'} into Browser, and apply it"),
        ("Queries", "drag the .cypher files into Browser, and add them to Favorites"),
        ("Guide", "put guide.html on a web server that sends CORS headers, add its host to "
         "browser.remote_content_hostname_whitelist in neo4j.conf, and run `:play URL`"),
        ("At login", "set browser.post_connect_cmd=style URL/style.grass; play URL/guide.html"),
    ]  # fmt: skip
    print_facts(f"Wrote the guide, the style and the queries to {folder}", steps)


def _others(names: list[str], analysis: str) -> str:
    others = [name for name in names if name != analysis]
    return f" Other analyses (see --analysis): {list_names(others)}." if others else ""
