"""Reads the ready queries, and writes them with the guide and the style for Neo4j Browser."""

import re
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader

from neo4j_plugin.bolt.cypher import string
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.browser.example import NEW_NAME, Example, as_cypher
from neo4j_plugin.browser.style import BRIDGE_COLOUR, Style
from neo4j_plugin.options import DEFAULT_ANALYSIS, DEFAULT_LABEL
from pmgp_core.io.write.colours import GROUP_COLOUR, MEMBER_COLOUR
from pmgp_core.runtime.outputs import replacing


@dataclass(frozen=True)
class ReadyQuery:
    """One of the Cypher files in `queries/`."""

    file_name: str
    title: str
    cypher: str

    @property
    def name(self) -> str:
        """The file's name without its number and suffix."""
        return self.file_name.partition("-")[2].removesuffix(".cypher")


def ready_queries(analysis: str | None = None, person: str | None = None) -> list[ReadyQuery]:
    """Return the ready queries in order, with any given analysis and person filled in.

    Without `analysis`, they take it as the parameter `$analysis`.
    """
    values = {"'Valjean'": string(person or "Valjean")}
    values |= {} if analysis is None else {"$analysis": string(analysis)}
    folder, queries = Path(__file__).parent / "queries", []
    for file in sorted(folder.rglob("*.cypher"), key=lambda file: int(file.name.partition("-")[0])):
        title, _, cypher = file.read_text(encoding="utf-8").partition("\n")
        cypher = re.sub("|".join(map(re.escape, values)), lambda found: values[found[0]], cypher)
        queries.append(ReadyQuery(file.name, title.removeprefix("// "), cypher.strip()))
    return queries


def write_browser_files(
    folder: Path, database: Database | None, analysis: str | None = None, address: str | None = None
) -> Style:
    """Write the guide, the style and the ready queries to a folder, and return the style.

    Given a database, the files are fitted to its labels and name one of its nodes. `address` is
    that of the guide, if the local server is to serve it.
    """
    labels, results, example = ["Person"], [DEFAULT_LABEL], Example()
    shown: str | None = analysis or DEFAULT_ANALYSIS
    if database is not None:
        [(labels, ours, answered)] = database.read(
            "CALL db.labels() YIELD label WITH collect(label) AS labels RETURN labels, "
            "COLLECT { MATCH (a:PmgpAnalysis) RETURN a.label }, "
            "COLLECT { MATCH (a:PmgpAnalysis)-[:LATEST]->() WHERE a.requested IS NULL "
            "  RETURN a.name ORDER BY a.name <> $default, a.name LIMIT 1 }",
            default=DEFAULT_ANALYSIS,
        )
        results += filter(None, ours)
        shown = analysis or next(iter(answered), None)
        example = Example.of(database, shown, results)
    style, person = Style.of(set(labels), set(results)), example.person
    templates = Environment(loader=PackageLoader("neo4j_plugin.browser", "."), autoescape=True)
    guide = templates.get_template("guide.html").render(
        queries={query.name: query for query in ready_queries(None, person)},
        of_shown={query.name: query for query in ready_queries(shown, person)},
        requests=example.requests("$mine"),
        refresh=as_cypher("$analysis", {"refresh": True}),
        new_name=NEW_NAME,
        shown=shown and string(shown),
        address=address,
        member=MEMBER_COLOUR,
        group=GROUP_COLOUR,
        bridge=BRIDGE_COLOUR,
    )
    contents = {"guide.html": guide, "style.grass": style.as_grass()}
    contents |= {
        q.file_name: f"// {q.title}\n{q.cypher}\n" for q in ready_queries(analysis, person)
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in contents.items():
        with replacing(folder / name) as file:
            file.write(text)
    return style
