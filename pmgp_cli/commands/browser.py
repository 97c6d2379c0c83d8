"""`pmgp browser` writes the files that set up Neo4j Browser for the user's own server."""

from pathlib import Path

import click

from neo4j_plugin.options import DEFAULT_ANALYSIS
from pmgp_cli.flags import database_flags, verbose_flag
from pmgp_cli.terminal import print_facts


@click.command()
@click.argument("folder", default="pmgp-browser", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--analysis",
    default=DEFAULT_ANALYSIS,
    metavar="NAME",
    help="Put this into the queries, for $analysis.",
)
@database_flags
@verbose_flag
def browser(folder: Path, analysis: str, env_file: str | None, block: str | None) -> None:
    """Write the guide, style and queries for Neo4j Browser.

    They go to FOLDER (default: pmgp-browser), and fit the labels of your database.
    """
    from neo4j_plugin.browser.guide import write_browser_files
    from pmgp_cli.connection import credentials_for, has_database, open_database

    source = click.get_current_context().get_parameter_source("analysis")
    named = None if source == click.core.ParameterSource.DEFAULT else analysis
    if has_database(env_file, block):
        with open_database(credentials_for(env_file, block)) as database:
            write_browser_files(folder, database, named)
    else:
        write_browser_files(folder, None, named)
    steps = [
        ("Style", f"drag {folder / 'style.grass'} into Browser, and apply it. To keep your own, "
         "add ours from node.PmgpAnalysis on to the end of what `:style` shows"),
        ("Queries", "drag the .cypher files into Browser, and add them to Favorites"
         + ("" if named else ". Run `:param analysis => 'default'` first")),
        ("Guide", "put guide.html on a web server that sends CORS headers, add its host to "
         "browser.remote_content_hostname_whitelist in neo4j.conf, and run `:guide URL`"),
        ("At login", "set browser.post_connect_cmd=style URL/style.grass; guide URL/guide.html"),
    ]  # fmt: skip
    print_facts(f"Wrote the guide, the style and the queries to {folder}", steps)
