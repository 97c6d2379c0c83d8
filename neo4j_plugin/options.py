"""What a run reads from the database, and what it writes."""

from dataclasses import dataclass, field
from typing import Any

from neo4j_plugin.bolt.cypher import OUR_LABELS
from pmgp_core.engines.options import EngineChoice
from pmgp_core.errors import require
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.options import SearchOptions
from pmgp_core.runtime.declarations import ENGINE, GRAPH, OUTPUT, QUESTION, Options, option
from pmgp_core.runtime.words.callers import say

DEFAULT_ANALYSIS = "default"
DEFAULT_LABEL = "MaxClique"
DEFAULT_KEY = "name"
CYPHER_FIELDS = ("cypher", "where", "node_where")

_LONGEST_NAME = 8000


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def check_name(flag: str, name: str) -> None:
    """Refuse a name that cannot be printed or stored, or that is one of our own labels."""
    require(name.strip() and name.isprintable(), f"{flag} needs a printable name; got {name!r}.")
    require(
        len(name.encode()) <= _LONGEST_NAME,
        f"{flag}: Neo4j can index a name of {_LONGEST_NAME:,} bytes at most. Choose a shorter one.",
    )
    require(name not in OUR_LABELS, f"{flag}: {name} is reserved for what pmgp writes.")


@dataclass(frozen=True, kw_only=True)
class Projection(LinkRule):
    """Which nodes and relationships make the graph."""

    labels: tuple[str, ...] = option(
        GRAPH, (), "Take nodes with this label. Default: all.", "LABEL", flag="label"
    )
    types: tuple[str, ...] = option(
        GRAPH, (), "Take relationships of this type. Default: all.", "TYPE", flag="type"
    )
    key: str = option(
        GRAPH, DEFAULT_KEY, "The property that names a node.", "PROPERTY", title="Name property"
    )
    where: str | None = option(
        GRAPH, None, "Take relationships `r` for which this Cypher holds.", "PREDICATE"
    )
    node_where: str | None = option(
        GRAPH, None, "Take nodes `n` for which this Cypher holds.", "PREDICATE"
    )
    cypher: str | None = option(
        GRAPH, None, "Link the nodes `source` and `target` that this query returns.", "QUERY"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_via()
        for flag, names in (
            (say("--label"), self.labels),
            (say("--type"), self.types),
            (say("--via"), self.via),
        ):
            require(not isinstance(names, str), f"{flag} takes a list of names, not one string.")
            for name in names:
                check_name(flag, name)
        require(self.key, say("--key needs a name."))
        for name in CYPHER_FIELDS:
            text = getattr(self, name)
            require(text is None or text.strip(), f"{say(flag_of(name))} needs some Cypher.")
        others = self.types, self.weight, self.via, self.where, self.filter, self.time
        require(
            not (self.cypher and any(others)),
            say(
                "--cypher decides which links count, so --type, --via, --where, --filter, --time "
                "and --weight do not apply: put those conditions in the query."
            ),
        )
        require(
            not (self.via and self.types),
            say("--via names the relationships to the things, so --type does not apply: drop it."),
        )

    def in_words(self, links: str = "") -> str:
        """Describe which nodes and links count."""
        nodes = f"{' or '.join(self.labels)} nodes" if self.labels else "nodes"
        nodes += f" where {self.node_where}" if self.node_where else ""
        kinds = " or ".join(self.via or self.types)
        links = f"{kinds} relationships" if kinds else "any relationship"
        links += f" where {self.where}" if self.where else ""
        if self.via:
            return f"{nodes} {super().in_words(f'by {links}')}"
        links = "the pairs that the query returns" if self.cypher else links
        words = super().in_words(links if nodes == "nodes" else f"{links} between {nodes}")
        return f"{words}. The query: {self.cypher.strip()}" if self.cypher else words


@dataclass(frozen=True, kw_only=True)
class WriteOptions(Options):
    """What is written, and where."""

    analysis: str = option(
        OUTPUT, DEFAULT_ANALYSIS, "Results of different names do not disturb each other.", "NAME"
    )
    dry_run: bool = option(OUTPUT, False, "Search, and write nothing to the database.")
    report: str | None = option(OUTPUT, None, "Write a report as one offline page.", "FILE.html")
    groups: str | None = option(
        OUTPUT, None, "Write each member of each group, as .csv, .parquet or .xlsx.", "FILE"
    )
    graph_file: str | None = option(
        OUTPUT,
        None,
        "Write the graph that was searched, as .graphml, .gexf, .csv or .parquet.",
        "FILE",
        flag="graph",
    )
    subgraphs: bool = option(OUTPUT, True, "Write each node's subgraph metrics.")
    force: bool = option(OUTPUT, False, "Search even if nothing has changed.")
    result_label: str | None = option(
        OUTPUT, None, "The members' label. Default: MaxClique, or MaxClique_NAME.", "LABEL"
    )
    keep_runs: int = option(OUTPUT, 30, "How many runs the history keeps.", "N")
    forbid_refresh: bool = option(OUTPUT, False, "Let no request refresh this analysis.")
    linked_subgraphs: int = option(
        OUTPUT, 10, "Link the members of the N best subgraphs to them.", "N"
    )
    staging: str | None = option(
        ENGINE, None, "A folder for the export that Spark can read. Default: in PMGP_HOME.", "URI"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_name(say("--analysis"), self.analysis)
        if self.result_label is not None:
            check_name(say("--result-label"), self.result_label)
        require(self.keep_runs >= 1, say("--keep-runs must be at least 1; got {}.", self.keep_runs))
        require(self.linked_subgraphs >= 0, say("--linked-subgraphs must not be negative."))

    def check_files(self, env_file: str | None = None) -> None:
        """Refuse a file that cannot be written, or that would overwrite another or the login."""
        from pmgp_core.io.write.formats import check_outputs  # `--help` should not wait for Arrow

        check_outputs(
            [env_file], report=self.report, groups=self.groups, graph_file=self.graph_file
        )


@dataclass(frozen=True)
class Request:
    """All the options of one run."""

    projection: Projection = field(default_factory=Projection)
    search: SearchOptions = field(default_factory=SearchOptions)
    write: WriteOptions = field(default_factory=WriteOptions)

    @property
    def has_metrics(self) -> bool:
        """Whether the run measures each node's subgraph, which not every question can."""
        return self.write.subgraphs and self.search.has_metrics(self.projection)

    def __post_init__(self) -> None:
        self.search.check_rule(self.projection)
        require(
            self.write.subgraphs or not self.search.per_node,
            say(
                "--per-node writes its metric on the subgraph rows, which --no-subgraphs leaves "
                "out: choose one."
            ),
        )


def _as_in(group: Any, name: str) -> Any:
    """Declare an option just as another group does."""
    declared = group.__dataclass_fields__[name]
    return field(default=declared.default, metadata=declared.metadata)


@dataclass(frozen=True, kw_only=True)
class ListenOptions:
    """What holds for every request."""

    time_limit: float = option(QUESTION, 600, "Stop a request after this long.", "SECONDS")
    forbid_refresh: bool = option(OUTPUT, False, "Let no request refresh an operator's analysis.")
    engine: EngineChoice = option(ENGINE, "auto", "For requests that name none.")
    master: str | None = _as_in(SearchOptions, "master")
    spark_conf: tuple[str, ...] = _as_in(SearchOptions, "spark_conf")
    staging: str | None = _as_in(WriteOptions, "staging")

    def __post_init__(self) -> None:
        SearchOptions(**{name: v for name, v in vars(self).items() if hasattr(SearchOptions, name)})
