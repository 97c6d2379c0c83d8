"""What a run stores so that a request can repeat it, and what such a refresh hands on.

A refresh asks an analysis's own question of today's graph. It takes no Cypher, path, address or
Spark setting from the run that it repeats, and the analysis keeps its owner.
"""

import json
from dataclasses import dataclass, fields
from typing import Any, Self

from neo4j_plugin.bolt.database import Query
from neo4j_plugin.options import CYPHER_FIELDS, Projection, Request, WriteOptions
from neo4j_plugin.store.older_releases import infer_options
from neo4j_plugin.store.properties.question import camel_case
from neo4j_plugin.store.read_back import Stored
from pmgp_core.engines.options import EngineOptions
from pmgp_core.errors import PmgpError, require
from pmgp_core.options import SearchOptions
from pmgp_core.result import Result

# The listener decides where a refresh runs. The options of writing are named one by one, so that a
# new one, which may be a path, is neither stored nor repeated.
_OF_THE_MACHINE = {each.name for each in fields(EngineOptions)} - {"time_limit"}
_OF_THE_SEARCH = {each.name for each in fields(SearchOptions)} - _OF_THE_MACHINE
_OF_THE_WRITING = {"subgraphs", "keep_runs", "linked_subgraphs", "forbid_refresh"}
_REPEATED = _OF_THE_SEARCH | _OF_THE_WRITING


@dataclass(frozen=True)
class Refresh:
    """The repeat of an analysis's latest run.

    Attributes:
        run_id: The `id` of that run.
        options: All the options to repeat, by their names in Python.
        properties: What the new run stores in place of its own options, which the listener set.
        cut_after: The seconds that the listener gives the search, if the analysis allows it more.
    """

    run_id: str
    options: dict[str, Any]
    properties: dict[str, Any]
    cut_after: float | None = None

    @classmethod
    def of(cls, query: Query, stored: Stored) -> Self:
        """Read the options of an analysis's latest run, or refuse if no request may repeat it."""
        run = stored.run
        name, remedy = run["analysis"], "Ask an operator to run it again."
        require(
            not any(run.get(camel_case(field)) for field in CYPHER_FIELDS),
            f"The question of the analysis {name!r} holds Cypher, which no request may run. "
            f"{remedy}",
        )
        if "options" in run:
            own, digest = json.loads(run["options"]), run["optionsDigest"]
        else:  # a guess must not let the operator's next run pass for a repeat
            own, digest = _unusual(infer_options(query, run, stored.groups)), "inferred"
        require(
            _REPEATED.issuperset(own),
            f"The analysis {name!r} has options that this pmgp cannot repeat. {remedy}",
        )
        options = _defaults() | own | {"result_label": stored.label_in_use}
        options |= {f.name: run.get(camel_case(f.name), f.default) for f in fields(Projection)}
        options = {key: tuple(v) if isinstance(v, list) else v for key, v in options.items()}
        return cls(run["id"], options, {"options": json.dumps(own), "optionsDigest": digest})

    def check_complete(self, result: Result) -> None:
        """Refuse to replace the analysis's answer with one that the listener's limit has cut."""
        if self.cut_after is not None and result.timed_out:
            raise PmgpError(
                f"The search needs more than the {self.cut_after:g} seconds that the listener "
                "gives it, so the last answer stays. Ask an operator to run the analysis again."
            )


def repeatable_options(request: Request) -> str:
    """Return as JSON the options that a refresh repeats, beside the projection."""
    return json.dumps(_unusual(vars(request.search) | vars(request.write)))


def _defaults() -> dict[str, Any]:
    declared = *fields(SearchOptions), *fields(WriteOptions)
    return {each.name: each.default for each in declared if each.name in _REPEATED}


def _unusual(options: dict[str, Any]) -> dict[str, Any]:
    """Return those of the options that a refresh repeats and that differ from their defaults."""
    given = ((name, options.get(name, default), default) for name, default in _defaults().items())
    return {name: value for name, value, default in given if value not in (default, [])}
