"""Records what a release offers and stores, using nothing but its public names and commands.

With that release installed: python record.py FOLDER
"""

import dataclasses
import inspect
import json
import os
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import click
import neo4j

FRIENDS = "source,target,weight\n" + "".join(
    f"{link[0]},{link[1]},{link[2]}\n"
    for link in ["ab5", "ac5", "ad1", "bc5", "bd5", "cd5", "be5", "ce1", "af5", "df5", "gh5"]
)
# By analysis. The first runs twice, so that it has a history.
RUNS = {
    "default": ["--engine", "local"],
    "strong": ["--engine", "local", "--weight", "weight", "--min-weight", "2", "--top", "2",
               "--per-node", "--label", "Person", "--type", "KNOWS", "--result-label", "Strong"],
    "asked": ["--engine", "local", "--containing", "e", "--ties", "3", "--no-subgraphs", "--cypher",
              "MATCH (source:Person)-[:KNOWS]->(target:Person) RETURN source, target"],
    "spark": [],
    "cliques": ["--engine", "local", "--find", "cliques", "--keep", "2"],
    "circles": ["--engine", "local", "--find", "communities", "--result-label", "Circle"],
    "near": ["--engine", "local", "--find", "near-clique", "--may-miss", "1", "--no-subgraphs"],
    "shared": ["--engine", "local", "--via", "KNOWS", "--min-count", "2", "--no-subgraphs"],
    "article": ["--engine", "local", "--method", "psgp-smc", "--no-subgraphs"],
}  # fmt: skip


def interface():
    """A line for each thing that a program may rely on."""
    return sorted({*_python(), *_commands(), *_prefect()})


def _python():
    for package in ("pmgp_core", "neo4j_plugin", "pmgp_flows"):
        for name in import_module(package).__all__:
            value, title = getattr(import_module(package), name), f"{package}.{name}"
            yield title
            if inspect.isclass(value) and not package.endswith("flows"):
                yield from (f"{title} is a {base.__name__}" for base in value.__mro__[1:-1])
            if dataclasses.is_dataclass(value):
                yield from (f"{title}.{member}" for member in dir(value) if member[0] != "_")
            if dataclasses.is_dataclass(value) or not inspect.isclass(value):
                yield from _parameters(title, getattr(value, "fn", value))


def _parameters(title, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        default = parameter.default
        shown = type(default).__name__ if dataclasses.is_dataclass(default) else repr(default)
        where = "*" if parameter.kind == parameter.KEYWORD_ONLY else place
        shown = "" if default is parameter.empty else f"={shown}"
        yield f"{title}({where}: {parameter.name}{shown})"


def _commands(command=None, title="pmgp"):
    command = command or import_module("pmgp_cli.main").pmgp
    yield title
    for parameter in command.params:
        about = parameter.to_info_dict()
        kind = "flag" if about.get("is_flag") else about["type"]["name"]
        for spelling in (*parameter.opts, *parameter.secondary_opts):
            yield f"{title} {spelling}: {kind}{'s' * about['multiple']}={about['default']!r}"
            yield from (f"{title} {spelling} {one}" for one in about["type"].get("choices", ()))
    if isinstance(command, click.Group):
        for name, below in command.commands.items():
            yield from _commands(below, f"{title} {name}")


def _prefect():
    flows = import_module("pmgp_flows")
    flow = import_module("pmgp_flows.flow").find_max_clique
    yield f"flow {flow.name} at {flow.fn.__module__}.{flow.fn.__name__}"
    for task in (flows.export_graph, flows.search_graph, flows.publish_result):
        yield f"task {task.name}"
    block = flows.Neo4jCredentials
    yield f"block {block.get_block_type_slug()} with {', '.join(block.model_fields)}"


def stored(folder):
    """The database and `server.json` after RUNS, and the JSON that each command printed."""

    def pmgp(*arguments):
        return subprocess.check_output([sys.executable, "-m", "pmgp_cli", *arguments], cwd=folder)

    os.environ["PMGP_HOME"] = str(folder)
    (folder / "friends.csv").write_text(FRIENDS)
    login = json.loads(pmgp("neo4j", "start", "--json"))
    try:
        commands = ["neo4j start", "neo4j status", "solve friends.csv --subgraphs figures.csv"]
        commands += ["load friends.csv", "run --engine local --containing f", "doctor"]
        for find in ("cliques", "communities", "near-clique"):
            commands += [f"solve friends.csv --find {find} --via target"]
            commands += [f"run --engine local --dry-run --find {find}"]
        printed = {command: json.loads(pmgp(*command.split(), "--json")) for command in commands}
        for analysis, options in RUNS.items():
            pmgp("run", "--analysis", analysis, *options)
        shown = {name: json.loads(pmgp("show", "--analysis", name, "--json")) for name in RUNS}
        auth = (login["username"], login["password"])
        with neo4j.GraphDatabase.driver(login["uri"], auth=auth) as driver:
            tables = {
                name: [list(row) for row in driver.execute_query(query).records]
                for name, query in {
                    "nodes": "MATCH (n) RETURN id(n), labels(n), properties(n) ORDER BY id(n)",
                    "relationships": "MATCH (a)-[r]->(b) RETURN id(a), type(r), id(b), "
                    "properties(r) ORDER BY id(r)",
                    "constraints": "SHOW CONSTRAINTS YIELD createStatement",
                }.items()
            }
    finally:
        pmgp("neo4j", "stop")
    server = json.loads((folder / "neo4j" / "server.json").read_text())
    server["password"] = "only-for-this-test"
    keys = [key for command, said in printed.items() for key in keys_of(command, said)]
    return tables | {"shown": list(shown.items()), "keys": keys, "server": [server]}


def keys_of(title, value):
    for key, inner in value.items():
        yield f"{title}: {key}"
        if isinstance(inner, dict):
            yield from keys_of(f"{title}: {key}", inner)


def _as_lines(tables):
    def line(row):
        return json.dumps(row, default=lambda moment: {"datetime": moment.iso_format()})

    parts = (
        f'"{name}": [\n' + ",\n".join(map(line, rows)) + "\n]" for name, rows in tables.items()
    )
    return "{\n" + ",\n".join(parts) + "\n}\n"


if __name__ == "__main__":
    target = Path(sys.argv[1])
    queries = Path(import_module("neo4j_plugin").__file__).parent / "browser" / "queries"
    shutil.copytree(queries, target / "queries")
    (target / "interface.txt").write_text("\n".join(interface()) + "\n")
    with tempfile.TemporaryDirectory() as scratch:
        (target / "stored.json").write_text(_as_lines(stored(Path(scratch))))
