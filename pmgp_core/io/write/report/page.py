"""Writes the page, with its style, its scripts and its data inside it."""

import re
from base64 import b64encode
from dataclasses import replace
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from pmgp_core.findings.surroundings import Surroundings
from pmgp_core.findings.wording import evidence_in_brief
from pmgp_core.io.write.report import finding
from pmgp_core.io.write.report.cover import Cover
from pmgp_core.io.write.report.data import page_data
from pmgp_core.problems.registry import problem_of
from pmgp_core.result import Result, facts, has_links, headline, kept_groups
from pmgp_core.runtime.outputs import replacing
from pmgp_core.runtime.words import list_names, printable

_PACKAGE = "pmgp_core.io.write.report"
_SCRIPTS = "elements", "figure", "links", "actions", "charts", "group", "lists", "main"
_GROUPS_WITHOUT_SCRIPTS = 10
_OF_THE_SEARCH = ("Read as", "Subgraphs", "Search")
_FLAG_OR_DATE = re.compile(r"--[a-z][a-z-]*|\d{4}-\d\d-\d\d")


def write_report(
    path: str | Path, result: Result, surroundings: Surroundings, cover: Cover
) -> None:
    """Write the report on a result in node ids."""
    if not has_links(result):  # its groups are lone nodes, picked at random
        result = replace(result, found=[], cliques=[], upper_bound=0, periods=None, changes=None)
    templates = Environment(
        loader=PackageLoader(_PACKAGE, "."), autoescape=True, undefined=StrictUndefined
    )
    templates.filters |= {"printable": printable, "prose": _prose, "evidence": evidence_in_brief}
    templates.filters["names"] = lambda nodes: printable(list_names(map(cover.name_of, nodes)))
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    own = "\n".join(_read(f"scripts/{name}.js") for name in _SCRIPTS)
    scripts = f"/*\n{_read('d3/LICENSE')}*/\n{_read('d3/d3.min.js')}", f'"use strict";\n{own}'
    summary = facts(result, cover.name_of)
    page = templates.get_template("page.html").render(
        headline=headline(result),
        title=finding.title_of(result),
        lead=finding.lead_of(result, cover),
        answers=finding.answers_of(result, cover, dict(summary)),
        notes=[*result.notes, *cover.notes],
        cover=cover,
        noun=problem_of(result).noun,
        groups=result.found[:_GROUPS_WITHOUT_SCRIPTS],
        kept=len(kept_groups(result)),
        search=[*(fact for fact in summary if fact[0] in _OF_THE_SEARCH), *cover.facts],
        data=page_data(result, surroundings, cover),
        scripts=scripts,
        hashes=[b64encode(sha256(script.encode()).digest()).decode() for script in scripts],
    )
    with replacing(path) as file:
        file.write(page)


def _prose(text: str) -> Markup:
    """Escape a text, and keep a line from breaking at the dashes of a flag or a date."""
    escaped = str(escape(printable(text)))
    return Markup(_FLAG_OR_DATE.sub(r'<span class="whole">\g<0></span>', escaped))


def _read(name: str) -> str:
    return files(_PACKAGE).joinpath(name).read_text(encoding="utf-8")
