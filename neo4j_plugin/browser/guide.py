"""The ready queries, and the guide and style files that go with them."""

from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader

from neo4j_plugin.bolt.cypher import string
from neo4j_plugin.bolt.database import Database
from neo4j_plugin.browser.style import Rules, as_grass, style_rules
from neo4j_plugin.options import DEFAULT_ANALYSIS, DEFAULT_LABEL
from pmgp_core.presentation.colours import MEMBER_COLOUR
from pmgp_core.runtime.outputs import replacing


@dataclass(frozen=True)
class ReadyQuery:
    file_name: str
    title: str
    cypher: str


def ready_queries(analysis: str = DEFAULT_ANALYSIS, person: str | None = None) -> list[ReadyQuery]:
    """The files run as they are for the demo; other names are put in here."""
    queries = []
    for file in sorted(
        (files("neo4j_plugin.browser") / "queries").iterdir(),
        key=lambda file: int(file.name.partition("-")[0]),
    ):
        title, _, cypher = file.read_text(encoding="utf-8").partition("\n")
        pieces = [
            part.replace("'Valjean'", string(person or "Valjean"))
            for part in cypher.split("'default'")
        ]
        queries.append(
            ReadyQuery(file.name, title.removeprefix("// "), string(analysis).join(pieces).strip())
        )
    return queries


def write_browser_files(
    folder: Path, database: Database | None, analysis: str = DEFAULT_ANALYSIS
) -> Rules:
    """With a database, they fit its labels and name one of its members. Returns the style."""
    labels, results, person = ["Person"], [DEFAULT_LABEL], None
    if database is not None:
        [(found, ours, person)] = database.read(
            "CALL db.labels() YIELD label WITH collect(label) AS labels RETURN labels, "
            "COLLECT { MATCH (a:PmgpAnalysis) RETURN a.label }, head(COLLECT { "
            "MATCH (c:PmgpClique {analysis: $analysis, rank: 1}) RETURN c.names[0] })",
            analysis=analysis,
        )
        labels, results = [*labels, *found], [*results, *filter(None, ours)]
    queries = ready_queries(analysis, person)
    rules = style_rules(set(labels), set(results))
    templates = Environment(loader=PackageLoader("neo4j_plugin.browser", "."), autoescape=True)
    guide = templates.get_template("guide.html").render(queries=queries, colour=MEMBER_COLOUR)
    contents = {"guide.html": guide, "style.grass": as_grass(rules)}
    contents |= {query.file_name: f"// {query.title}\n{query.cypher}\n" for query in queries}
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in contents.items():
        with replacing(folder / name) as file:
            file.write(text)
    return rules
