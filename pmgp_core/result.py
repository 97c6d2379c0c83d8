"""What a search returns."""

from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass, field, replace
from html import escape
from typing import Any, Self

from pmgp_core.options import EngineName, Method


@dataclass(frozen=True)
class Partition:
    """The first layer of subgraphs, one per node."""

    largest: int
    mean_size: float
    mean_density: float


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
        timed_out: The time limit cut some search, so any figure may be short of the truth.
        links: Which links counted, in words.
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
    timed_out: bool = False
    missing_weights: int | None = None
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
        }

    def _repr_html_(self) -> str:
        from pmgp_core.summary import facts, headline

        rows = "".join(
            f'<tr><th>{escape(name)}</th><td style="text-align:left">{escape(value)}</td></tr>'
            for name, value in facts(self)
        )
        return f"<table><caption><b>{escape(headline(self))}</b></caption>{rows}</table>"
