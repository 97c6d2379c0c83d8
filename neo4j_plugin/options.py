"""What a run reads from the database, and what it writes."""

from dataclasses import dataclass, field
from typing import Any

from neo4j_plugin.bolt.cypher import OUR_LABELS
from pmgp_core.errors import require
from pmgp_core.graph.link_rule import LinkRule
from pmgp_core.options import EngineChoice, SearchOptions
from pmgp_core.runtime.declarations import about

DEFAULT_ANALYSIS = "default"
DEFAULT_LABEL = "MaxClique"
DEFAULT_KEY = "name"
CYPHER_FIELDS = ("cypher", "where", "node_where")


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def check_name(flag: str, name: str) -> None:
    require(name.strip() and name.isprintable(), f"{flag} needs a printable name; got {name!r}.")
    require(name not in OUR_LABELS, f"{flag}: {name} is reserved for what pmgp writes.")


@dataclass(frozen=True, kw_only=True)
class Projection(LinkRule):
    """Which nodes and relationships make the graph."""

    labels: tuple[str, ...] = field(
        default=(), metadata=about("Take nodes with this label. Default: all.", "LABEL", "label")
    )
    types: tuple[str, ...] = field(
        default=(), metadata=about("Take relationships of this type. Default: all.", "TYPE", "type")
    )
    cypher: str | None = field(
        default=None,
        metadata=about("Link the nodes `source` and `target` that this query returns.", "QUERY"),
    )
    where: str | None = field(
        default=None,
        metadata=about("Take relationships `r` for which this Cypher holds.", "PREDICATE"),
    )
    node_where: str | None = field(
        default=None, metadata=about("Take nodes `n` for which this Cypher holds.", "PREDICATE")
    )
    key: str = field(
        default=DEFAULT_KEY, metadata=about("The property that names a node.", "PROPERTY")
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for flag, names in (("--label", self.labels), ("--type", self.types), ("--via", self.via)):
            require(not isinstance(names, str), f"{flag} takes a list of names, not one string.")
            for name in names:
                check_name(flag, name)
        require(self.key, "--key needs a name.")
        for name in CYPHER_FIELDS:
            text = getattr(self, name)
            require(text is None or text.strip(), f"{flag_of(name)} needs some Cypher.")
        require(
            not (self.cypher and (self.types or self.weight or self.via or self.where)),
            "--cypher decides which links count, so --type, --via, --where and --weight do not "
            "apply: put those conditions in the query.",
        )
        require(
            not (self.via and self.types),
            "--via names the relationships to the things, so --type does not apply: drop it.",
        )

    def in_words(self, links: str = "") -> str:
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
class WriteOptions:
    """What is written, and where."""

    analysis: str = field(
        default=DEFAULT_ANALYSIS,
        metadata=about("Results of different names do not disturb each other.", "NAME"),
    )
    result_label: str | None = field(
        default=None,
        metadata=about("The members' label. Default: MaxClique, or MaxClique_NAME.", "LABEL"),
    )
    subgraphs: bool = field(default=True, metadata=about("Write each node's subgraph figures."))
    dry_run: bool = field(default=False, metadata=about("Search, and write nothing."))
    force: bool = field(default=False, metadata=about("Search even if nothing has changed."))
    keep_runs: int = field(default=30, metadata=about("How many runs the history keeps.", "N"))
    linked_subgraphs: int = field(
        default=10, metadata=about("Link the members of the N best subgraphs to them.", "N")
    )
    report: str | None = field(
        default=None, metadata=about("Write a report as one offline page.", "FILE.html")
    )
    staging: str | None = field(
        default=None,
        metadata=about(
            "A folder for the export that Spark can read too. Default: in PMGP_HOME.", "URI"
        ),
    )

    def __post_init__(self) -> None:
        check_name("--analysis", self.analysis)
        if self.result_label is not None:
            check_name("--result-label", self.result_label)
        require(self.keep_runs >= 1, f"--keep-runs must be at least 1; got {self.keep_runs}.")
        require(self.linked_subgraphs >= 0, "--linked-subgraphs must not be negative.")


@dataclass(frozen=True)
class Request:
    projection: Projection = field(default_factory=Projection)
    search: SearchOptions = field(default_factory=SearchOptions)
    write: WriteOptions = field(default_factory=WriteOptions)

    def __post_init__(self) -> None:
        require(
            self.write.subgraphs or not self.search.per_node,
            "--per-node writes its figure on the subgraph rows, which --no-subgraphs leaves out: "
            "choose one.",
        )


def _as_in(group: Any, name: str) -> Any:
    return group.__dataclass_fields__[name].metadata


@dataclass(frozen=True, kw_only=True)
class ListenOptions:
    """What holds for every request."""

    time_limit: float = field(
        default=600, metadata=about("Stop a request after this long.", "SECONDS")
    )
    engine: EngineChoice = field(default="auto", metadata=about("For requests that name none."))
    master: str | None = field(default=None, metadata=_as_in(SearchOptions, "master"))
    spark_conf: tuple[str, ...] = field(default=(), metadata=_as_in(SearchOptions, "spark_conf"))
    staging: str | None = field(default=None, metadata=_as_in(WriteOptions, "staging"))

    def __post_init__(self) -> None:
        SearchOptions(**{name: value for name, value in vars(self).items() if name != "staging"})
