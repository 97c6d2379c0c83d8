"""What a search returns, and its words for the terminal, a notebook, the report and Prefect."""

from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, field, replace
from html import escape
from typing import Any, Self

from pmgp_core.graph.reading import Reading
from pmgp_core.options import EngineName, Find, Method
from pmgp_core.runtime.words import Fact, counted, list_names

_MOST_CLIQUES, _MOST_OF_MANY = 20, 5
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
class Seconds:
    read: float = 0.0
    solve: float = 0.0
    write: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """The groups that were found, and how far the answer is proven.

    Attributes:
        cliques: Member lists in rank order; several with `ties`, `top` or `find="cliques"`, none
            for no nodes. Under `find="near-clique"`, that group.
        communities: The same under `find="communities"`. `groups` is whichever was asked for.
        sizes: How many groups there are of each size, kept or not. None if they were not counted.
        found_so_far: If the time limit cut that count, how far it had come.
        missing_links: The pairs of a near-clique that are not linked.
        containing: The nodes that every clique was required to hold.
        upper_bound: No such group is larger.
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
    find: Find = "clique"
    min_size: int | None = None
    may_miss: int | None = None
    communities: list[list[Hashable]] = field(default_factory=list)
    sizes: dict[int, int] | None = None
    found_so_far: int | None = None
    missing_links: list[tuple[Hashable, Hashable]] = field(default_factory=list)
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
    def groups(self) -> list[list[Hashable]]:
        return self.communities or self.cliques

    @property
    def members(self) -> list[Hashable]:
        """Of the first group."""
        return self.groups[0] if self.groups else []

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def count(self) -> int | None:
        return None if self.sizes is None else sum(self.sizes.values())

    @property
    def partial(self) -> bool:
        return self.found_so_far is not None

    @property
    def proven_optimal(self) -> bool:
        return self.size == self.upper_bound and not self.partial

    @property
    def notes(self) -> list[str]:
        """Advice on the question that was asked."""
        is_dead_end = self.size == 2 and self.proven_optimal and not (self.containing or self.via)
        return [_NO_TRIANGLE] if is_dead_end and self.find == "clique" else []

    def renamed(self, name_of: Callable[[Any], Hashable]) -> Self:
        """The same result with other ids for its nodes."""
        return replace(
            self,
            cliques=[list(map(name_of, clique)) for clique in self.cliques],
            communities=[list(map(name_of, group)) for group in self.communities],
            missing_links=[(name_of(one), name_of(other)) for one, other in self.missing_links],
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
            "find": self.find,
        } | self._of_other_groups()

    def _of_other_groups(self) -> dict[str, Any]:
        if self.may_miss is not None:
            missing = [list(map(str, pair)) for pair in self.missing_links]
            return {"may_miss": self.may_miss, "missing_links": missing}
        if self.min_size is None:
            return {}
        return {
            "min_size": self.min_size,
            "count": self.count,
            "sizes": self.sizes and {str(size): count for size, count in self.sizes.items()},
            "groups": [list(map(str, group)) for group in self.groups],
            "partial": self.partial,
            "found_so_far": self.found_so_far,
        }

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{escape(name)}</th><td style="text-align:left">{escape(value)}</td></tr>'
            for name, value in facts(self)
        )
        return f"<table><caption><b>{escape(headline(self))}</b></caption>{rows}</table>"


def headline(result: Result) -> str:
    members = counted(result.size, "member")
    scope = " with the given nodes" if result.containing else ""
    if result.min_size is not None:
        return _count_in_words(result, scope)
    kind = f"{result.find}{scope}"
    if result.may_miss is not None:
        missing = f"each missing at most {counted(result.may_miss, 'link')}"
        if result.proven_optimal and not result.size:
            least = counted(2 * result.may_miss + 1, "member")
            return f"There is no {kind} of {least} or more, {missing}"
        members += f", {missing}"
    elif not result.nodes:
        return "The graph has no nodes, so its largest clique is empty"
    if result.proven_optimal:
        return f"Maximum {kind}: {members}, proven"
    return f"Largest {result.find} found{scope}: {members}; none has more than {result.upper_bound}"


def _count_in_words(result: Result, scope: str) -> str:
    if result.find == "cliques":
        kind = f"of at least {counted(result.min_size or 0, 'member')}{scope}"
        number = counted(result.count or result.found_so_far or 0, "maximal clique")
        if result.partial:
            return f"Partial answer: time ran out after {number} {kind}, and there may be more"
    elif result.partial:
        return "Partial answer: time ran out before any community was complete"
    else:
        kind = f"formed by cliques of {result.min_size}"
        number = f"{result.count:,} communit{'y' if result.count == 1 else 'ies'}"
    return f"{number} {kind}" + (f"; the largest has {result.size:,}" if result.size else "")


def facts(result: Result, name_of: Callable[[Any], str] = str) -> list[Fact]:
    """(title, text) pairs. The text is plain: whoever shows it escapes it."""
    found = _group_facts(result, name_of)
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


def _group_facts(result: Result, name_of: Callable[[Any], str]) -> list[Fact]:
    noun, found = "Community" if result.communities else "Clique", []
    shown = _MOST_OF_MANY if result.min_size else _MOST_CLIQUES
    for rank, group in enumerate(result.groups[:shown], 1):
        title = "Members" if len(result.groups) == 1 else f"{noun} {rank} ({len(group):,})"
        found.append((title, list_names(map(name_of, group))))
    if unseen := len(result.groups[shown:]):
        kept = f"{counted(len(result.groups), 'group')} kept; --json lists those"
        further = f"{counted(unseen, 'further clique')}; --json lists all"
        found.append(("More", kept if result.min_size else further))
    if result.sizes:
        spread = (f"{count:,} of size {size:,}" for size, count in reversed(result.sizes.items()))
        found.append(("Sizes", list_names(spread)))
    if result.may_miss is not None and result.size:
        pairs = (f"{name_of(one)} and {name_of(other)}" for one, other in result.missing_links)
        found.append(("Missing links", list_names(pairs) or "none"))
    return found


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
