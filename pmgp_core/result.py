"""What a search returns, and its words for the terminal, a notebook, the report and Prefect."""

from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, field, replace
from html import escape
from typing import Any, Self

from pmgp_core.options import EngineName, Method
from pmgp_core.runtime.words import Fact, counted, list_names

_MOST_CLIQUES = 20
_SHAPES = {
    "links": "a link to a row",
    "matrix": "an adjacency matrix",
    "incidence": "an incidence matrix",
    "lists": "adjacency lists",
}
_NO_TRIANGLE = (
    "The graph has no triangle, as when its links join people to things. To link two people who "
    "share a thing, give --via with the things' column (--via target) or relationship type."
)


@dataclass(frozen=True)
class Partition:
    """The first layer of subgraphs, one per node."""

    largest: int
    mean_size: float
    mean_density: float


@dataclass(frozen=True)
class Via:
    """The things that tie the first clique together."""

    things: dict[str, int]  # the most shared, each with how many members have it
    count: int  # all that two or more members share
    explained_by_one: bool  # some thing is shared by every member
    ignored: int  # things in the whole graph that were beyond the limit


@dataclass(frozen=True)
class Reading:
    """How a file or an object was read."""

    format: str = ""
    shape: str | None = None  # of a table: links, matrix, incidence or lists
    header: bool | None = None
    columns: list[str] = field(default_factory=list)  # those of the two ends
    linked_if: str | None = None  # the column in which 0 meant no link
    rows: int = 0  # the pairs that it names; the rest are among them
    loops: int = 0
    repeats: int = 0  # of a pair, in either direction
    non_links: int = 0

    def __str__(self) -> str:
        shape = _SHAPES.get(self.shape or "")
        header = None if self.header is None else "a header" if self.header else "no header"
        ends = " to ".join(self.columns)
        how = ", ".join(filter(None, (self.format, shape, header, ends)))
        kinds = ((self.loops, "loop"), (self.repeats, "repeat"), (self.non_links, "non-link"))
        dropped = ", ".join(counted(count, kind) for count, kind in kinds)
        reason = f" (0 in {self.linked_if})" if self.linked_if else ""
        return f"{how}; {counted(self.rows, 'pair')}, of which {dropped}{reason}"


@dataclass(frozen=True)
class Seconds:
    read: float = 0.0
    solve: float = 0.0
    write: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """The largest clique found, and how far it is proven.

    Attributes:
        cliques: Member lists in rank order; several with `ties` or `top`, none for no nodes.
        containing: The nodes that every clique was required to hold.
        upper_bound: No such clique is larger.
        more_ties: With `ties`, whether there are others; None if not asked, or not known in time.
        tied: True if another clique is known to be as large. None does not rule one out.
        via: With `via`, what the members share.
        timed_out: The time limit cut some search, so any figure may be short of the truth.
        links: Which links counted, in words.
        reading: How a file or an object was read; None for a graph in Neo4j or on Spark.
        missing_weights: With `weight`, how many links had no number for it.
        partition: Present when every subgraph was built.
        subgraphs: If asked for, one row per node: a Spark DataFrame for a graph given on Spark,
            and else a pandas one.
    """

    cliques: list[list[Hashable]]
    upper_bound: int
    method: Method
    engine: EngineName
    nodes: int
    edges: int
    links: str
    containing: list[Hashable] = field(default_factory=list)
    more_ties: bool | None = None
    tied: bool | None = None
    via: Via | None = None
    timed_out: bool = False
    missing_weights: int | None = None
    reading: Reading | None = None
    partition: Partition | None = None
    seconds: Seconds = Seconds()
    subgraphs: Any = field(default=None, repr=False, compare=False)

    @property
    def clique(self) -> list[Hashable]:
        return self.cliques[0] if self.cliques else []

    @property
    def size(self) -> int:
        return len(self.clique)

    @property
    def proven_optimal(self) -> bool:
        return self.size == self.upper_bound

    @property
    def notes(self) -> list[str]:
        """Advice on the question that was asked."""
        is_dead_end = self.size == 2 and self.proven_optimal and not (self.containing or self.via)
        return [_NO_TRIANGLE] if is_dead_end else []

    def renamed(self, name_of: Callable[[Any], Hashable]) -> Self:
        """The same result with other ids for its nodes."""
        return replace(
            self,
            cliques=[list(map(name_of, clique)) for clique in self.cliques],
            containing=list(map(name_of, self.containing)),
        )

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints, with the nodes as strings."""
        cliques = [[str(member) for member in clique] for clique in self.cliques]
        return {
            "size": self.size,
            "clique": cliques[0] if cliques else [],
            "proven_optimal": self.proven_optimal,
            "upper_bound": self.upper_bound,
            "method": self.method,
            "engine": self.engine,
            "nodes": self.nodes,
            "edges": self.edges,
            **({"partition": asdict(self.partition)} if self.partition else {}),
            "seconds": asdict(self.seconds),
            "cliques": cliques,
            "containing": [str(node) for node in self.containing],
            "more_ties": self.more_ties,
            "timed_out": self.timed_out,
            "links": self.links,
            "missing_weights": self.missing_weights,
            "reading": asdict(self.reading) if self.reading else None,
            "tied": self.tied,
            "via": asdict(self.via) if self.via else None,
        }

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{escape(name)}</th><td style="text-align:left">{escape(value)}</td></tr>'
            for name, value in facts(self)
        )
        return f"<table><caption><b>{escape(headline(self))}</b></caption>{rows}</table>"


def headline(result: Result) -> str:
    if not result.nodes:
        return "The graph has no nodes, so its largest clique is empty"
    members = counted(result.size, "member")
    scope = " with the given nodes" if result.containing else ""
    if result.proven_optimal:
        return f"Maximum clique{scope}: {members}, proven"
    return f"Largest clique found{scope}: {members}; none has more than {result.upper_bound}"


def facts(result: Result, name_of: Callable[[Any], str] = str) -> list[Fact]:
    """(title, text) pairs. The text is plain: whoever shows it escapes it."""
    found = []
    for rank, clique in enumerate(result.cliques[:_MOST_CLIQUES], 1):
        title = "Members" if len(result.cliques) == 1 else f"Clique {rank} ({len(clique)})"
        found.append((title, list_names(map(name_of, clique))))
    if unseen := len(result.cliques[_MOST_CLIQUES:]):
        found.append(("More", f"{counted(unseen, 'further clique')}; --json lists all"))
    if result.containing:
        found.append(("Containing", list_names(map(name_of, result.containing))))
    if result.more_ties is not None:
        found.append(("Ties", "there are others" if result.more_ties else "there are no others"))
    elif result.tied:
        found.append(("Ties", "another group is as large; --ties N lists them"))
    found += _via_facts(result.via, result.size) if result.via else []
    found.append(("Graph", f"{counted(result.nodes, 'node')}, {counted(result.edges, 'edge')}"))
    found += [("Read as", str(result.reading))] if result.reading else []
    found.append(("Links", result.links))
    if result.missing_weights is not None:
        found.append(("No weight", f"{counted(result.missing_weights, 'link')}, left out"))
    if partition := result.partition:
        means = f"mean size {partition.mean_size:.1f}, mean density {partition.mean_density:.2f}"
        found.append(("Subgraphs", f"largest {partition.largest:,}, {means}"))
    took = result.seconds
    times = f"read {took.read:.2f} s, solve {took.solve:.3f} s, write {took.write:.2f} s"
    found.append(("Search", f"{result.method} on the {result.engine} engine; {times}"))
    if result.timed_out:
        found.append(("Note", "The time limit cut the search: these are the best figures so far."))
    return found + [("Note", note) for note in result.notes]


def _via_facts(via: Via, size: int) -> list[Fact]:
    found = []
    if via.things:
        named = ", ".join(f"{name} ({members} of {size})" for name, members in via.things.items())
        more = f" and {via.count - len(via.things):,} more" if via.count > len(via.things) else ""
        one = f"every member shares {next(iter(via.things))}, so that one thing explains it all"
        found.append(("Shared", named + more))
        found.append(("Explained", one if via.explained_by_one else "by no single thing"))
    if via.ignored:
        found.append(("Ignored", f"{counted(via.ignored, 'thing')} beyond --via-limit"))
    return found
