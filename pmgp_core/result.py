"""What a search returns, and its words for the terminal, a notebook, the report and Prefect."""

from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import asdict, dataclass, field, fields, replace
from html import escape
from typing import Any, Self

from pmgp_core.engines.options import EngineName
from pmgp_core.findings import wording
from pmgp_core.findings.no_links import NoLinks
from pmgp_core.findings.terms import Chance, Change, Period, Via, Weights
from pmgp_core.graph.reading import Reading
from pmgp_core.problems.registry import PROBLEMS, problem_of
from pmgp_core.problems.terms import Group, Partition, Summary
from pmgp_core.runtime.words import Fact, counted, list_names
from pmgp_core.runtime.words.callers import say

_MOST_OF_THE_BEST, _MOST_OF_ALL = 20, 5  # groups in a summary


@dataclass(frozen=True)
class Seconds:
    """How long it took to read the graph, to search it, and to write the result."""

    read: float = 0.0
    solve: float = 0.0
    write: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """The groups that were found, and how far the answer is proven.

    Attributes:
        found: The groups that were kept, in rank order, each with its members and its value.
        cliques: Their members alone, unless they are communities. There are several with `ties`,
            `top` or `find="cliques"`, and none for a graph with no nodes.
        communities: The same under `find="communities"`. `groups` is whichever was asked for.
        parameters: The options that belong to this kind of question, such as `min_size`.
        sizes: How many groups there are of each size, kept or not. None if they were not counted.
        found_so_far: If the time limit cut that count, how far it had come.
        missing_links: The pairs of the first near-clique that are not linked.
        containing: The nodes that every group was required to hold.
        upper_bound: No such group has a higher value.
        more_ties: With `ties`, whether there are others; None if not asked, or not known in time.
        tied: True if another group is known to be as good. None does not rule one out.
        via: With `via`, what the first group's members share.
        chance: With `shuffles`, the best values of the shuffled copies.
        periods: With `by`, each period's answer, in order. The other fields are those of the best.
        changes: For a run, what became of the groups since the last run of the same question.
        timed_out: The time limit cut some search, so any number may be short of the truth.
        links: Which links counted, in words.
        no_links: If none did, why: its `cause` in words, and the `options` that led to it.
        reading: How a file or an object was read; None for a graph in Neo4j or on Spark.
        weights: If a group's value is a sum of weights, what they are.
        missing_weights: With `weight` or `node_weight`, how many links and nodes had no number.
        missing_times: With `time`, how many links had none.
        partition: Present when every subgraph was built.
        subgraphs: If asked for, one row per node: a Spark DataFrame for a graph given on Spark,
            and else a pandas one.
    """

    cliques: list[list[Hashable]]
    upper_bound: float
    method: str
    engine: EngineName
    nodes: int
    edges: int
    links: str
    containing: list[Hashable] = field(default_factory=list)
    found: list[Group] = field(default_factory=list)
    find: str = "clique"
    parameters: dict[str, Any] = field(default_factory=dict)
    min_size: int | None = None
    may_miss: int | None = None
    communities: list[list[Hashable]] = field(default_factory=list)
    sizes: dict[int, int] | None = None
    found_so_far: int | None = None
    missing_links: list[tuple[Hashable, Hashable]] = field(default_factory=list)
    more_ties: bool | None = None
    tied: bool | None = None
    via: Via | None = None
    chance: Chance | None = None
    periods: list[Period] | None = field(default=None, repr=False)
    changes: list[Change] | None = None
    timed_out: bool = False
    weights: Weights | None = None
    missing_weights: int | None = None
    missing_times: int | None = None
    no_links: NoLinks | None = None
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
        """The members of the first group."""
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
    def value(self) -> float:
        """What the problem maximises, for the first group. It is 0 if there is no group."""
        return self.found[0].value if self.found else self.size

    @property
    def proven_optimal(self) -> bool:
        return self.value == self.upper_bound and not self.partial

    @property
    def notes(self) -> list[str]:
        """Advice on the question that was asked."""
        if self.no_links:
            return self.no_links.advice
        return (
            []
            if self.containing or self.via or self.periods
            else problem_of(self).advice(summary_of(self))
        )

    def renamed(self, name_of: Callable[[Any], Hashable]) -> Self:
        """Return the same result with other ids for its nodes."""
        return replace(
            self,
            found=[group.renamed(name_of) for group in self.found],
            cliques=[list(map(name_of, clique)) for clique in self.cliques],
            communities=[list(map(name_of, group)) for group in self.communities],
            missing_links=[(name_of(one), name_of(other)) for one, other in self.missing_links],
            containing=list(map(name_of, self.containing)),
            periods=self.periods and [period.renamed(name_of) for period in self.periods],
        )

    def to_pandas(self) -> Any:
        """Return the kept groups as a DataFrame with a row for each member, as `groups` writes."""
        from pmgp_core.findings.members import as_frame

        return as_frame(groups_table(self), kept_groups(self))

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `--json` prints, with the nodes as strings."""
        cliques = [[str(member) for member in clique] for clique in self.cliques]
        listed = {"periods": self.periods, "changes": self.changes}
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
            "value": self.value,
            "found": [group.to_dict() for group in self.found],
            "chance": asdict(self.chance) if self.chance else None,
            "missing_times": self.missing_times,
            "no_links": None if has_links(self) else _why_no_links(self),
            **{
                name: [each.to_dict() for each in some]
                for name, some in listed.items()
                if some is not None
            },
        } | self._of_its_problem()

    def _of_its_problem(self) -> dict[str, Any]:
        """Return the keys of the JSON that only some problems have."""
        problem, keys = problem_of(self), summary_of(self).parameters
        if self.weights:
            keys["weights"] = asdict(self.weights)
        if problem.lists_missing_links:
            keys["missing_links"] = [list(map(str, pair)) for pair in self.missing_links]
        if not problem.lists_all:
            return keys
        sizes = {str(size): count for size, count in (self.sizes or {}).items()}
        return keys | {
            "count": self.count,
            "sizes": None if self.sizes is None else sizes,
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


def result_of(groups: Iterable[Group], parameters: dict[str, Any], **others: Any) -> Result:
    """Make a result of ranked groups, and fill in the fields that are only views of them."""
    found = [group.with_(rank=rank) for rank, group in enumerate(groups, 1)]
    members = [group.members for group in found]
    is_dense = PROBLEMS[others["find"], others["method"]].is_dense
    named = {each.name: parameters[each.name] for each in fields(Result) if each.name in parameters}
    return Result(
        found=found,
        cliques=members if is_dense else [],
        communities=[] if is_dense else members,
        missing_links=found[0].missing_links if found else [],
        parameters=parameters,
        **named,
        **others,
    )


def kept_groups(result: Result) -> list[Group]:
    """Return all the groups that a result holds, with `by` in the order of their periods."""
    if result.periods is None:
        return result.found
    return [group for period in result.periods for group in period.found]


def groups_table(result: Result) -> Any:
    """Return the kept groups as an Arrow table, whose columns depend only on what was asked."""
    from pmgp_core.findings.members import member_table  # `--help` should not wait for Arrow

    problem, has_periods = problem_of(result), result.periods is not None
    further = {
        ("period", "id", "rank"): has_periods,
        ("id", "element_id"): result.changes is not None,
        ("value",): problem.measure,
        ("first", "last"): result.missing_times is not None,
        ("p_value",): result.chance,
        ("thing_count", "things"): result.via,
        ("missing_links",): problem.lists_missing_links,
    }
    names = {name for some, is_known in further.items() if is_known for name in some}
    return member_table(kept_groups(result), names, is_weighed=bool(result.weights))


def members_of(result: Result) -> list[Any]:
    """Return the members of all the result's groups, each once."""
    return list({member for group in kept_groups(result) for member in group.members})


def counterparts_of(result: Result) -> list[Any]:
    """Return what an outsider must be linked to if it is to join the first group."""
    return result.found[0].counterparts if result.found else []


def mentioned_nodes(result: Result, outsiders: Collection[int] = ()) -> list[Any]:
    """Return every id that needs a name before the result, and any outsiders, can be shown."""
    around = [*outsiders, *counterparts_of(result)] if outsiders else []
    return list({*members_of(result), *result.containing, *around})


def summary_of(result: Result) -> Summary:
    """Return what a problem needs to put the result into words."""
    problem = problem_of(result)
    # A caller's own Result has only the older fields, which are named after the parameters.
    names = problem.parameters(problem.options())
    return Summary(
        size=result.size,
        value=result.value,
        bound=result.upper_bound,
        is_proven=result.proven_optimal,
        count=result.count,
        found_so_far=result.found_so_far,
        scope=" with the given nodes" * bool(result.containing)
        + " in one period" * bool(result.periods),
        parameters={name: getattr(result, name, None) for name in names} | result.parameters,
    )


def has_links(result: Result) -> bool:
    """Tell whether any link counted. Otherwise the groups are lone nodes, and are not shown."""
    return bool(result.edges) or any(period.edges for period in result.periods or ())


def _why_no_links(result: Result) -> str:
    """Return the cause, or the whole rule for a run that an older release stored without one."""
    return result.no_links.cause if result.no_links else f"none fits the rule ({result.links})"


def headline(result: Result) -> str:
    """Say in one line what was found."""
    if not has_links(result):
        return f"There are no links: {_why_no_links(result)}"
    return problem_of(result).headline(summary_of(result))


def with_members(result: Result, name_of: Callable[[Any], str] = str) -> str:
    """Return the headline, followed by the first group's members if there is one to show."""
    members = list_names(map(name_of, result.members)) if has_links(result) else ""
    return f"{headline(result)}: {members}" if members else headline(result)


def facts(result: Result, name_of: Callable[[Any], str] = str) -> list[Fact]:
    """Return the lines of the summary as (title, text). Whoever shows the text must escape it."""
    found = _answer_facts(result, name_of) if has_links(result) else []
    found.append(("Graph", f"{counted(result.nodes, 'node')}, {counted(result.edges, 'edge')}"))
    found += [("Read as", str(result.reading))] if result.reading else []
    found.append(("Links", result.links))
    found += wording.weight_facts(result.weights, result.missing_weights)
    if result.missing_times:
        found.append(("No time", counted(result.missing_times, "link")))
    if (partition := result.partition) and has_links(result):
        means = f"mean size {partition.mean_size:.1f}, mean density {partition.mean_density:.2f}"
        found.append(("Subgraphs", f"largest {partition.largest:,}, {means}"))
    took = result.seconds
    times = f"read {took.read:.2f} s, solve {took.solve:.3f} s, write {took.write:.2f} s"
    found.append(("Search", f"{result.method} on the {result.engine} engine; {times}"))
    if result.timed_out:
        found.append(("Note", "The time limit cut the search: these are the best results so far."))
    return found + [("Note", note) for note in result.notes]


def _answer_facts(result: Result, name_of: Callable[[Any], str]) -> list[Fact]:
    found = _group_facts(result, name_of)
    if result.containing:
        found.append(("Containing", list_names(map(name_of, result.containing))))
    if result.more_ties is not None:
        found.append(("Ties", "there are others" if result.more_ties else "there are no others"))
    elif result.tied:
        level = "heavy" if result.weights else "large"
        found.append(("Ties", say("another group is as {}; --ties N lists them", level)))
    found += _evidence_facts(result)
    return found + ([] if result.periods is None else wording.period_facts(result.periods, name_of))


def _group_facts(result: Result, name_of: Callable[[Any], str]) -> list[Fact]:
    problem, found = problem_of(result), []
    noun, shown = problem.noun, _MOST_OF_ALL if problem.lists_all else _MOST_OF_THE_BEST
    for rank, group in enumerate(result.groups[:shown], 1):
        title = "Members" if len(result.groups) == 1 else f"{noun} {rank} ({len(group):,})"
        found.append((title, list_names(map(name_of, group))))
        if result.found[1:] and (evidence := wording.evidence_in_brief(result.found[rank - 1])):
            found.append((f"Evidence {rank}", evidence))
    if unseen := len(result.groups[shown:]):
        kept = say(
            "{} kept; [--json|`Result.groups`] lists those", counted(len(result.groups), "group")
        )
        further = say(
            "{}; [--json|`Result.groups`] lists all", counted(unseen, "further " + noun.lower())
        )
        found.append(("More", kept if problem.lists_all else further))
    if result.sizes:
        by_size = (f"{count:,} of size {size:,}" for size, count in reversed(result.sizes.items()))
        found.append(("Sizes", list_names(by_size)))
    if problem.lists_missing_links and result.size:
        pairs = (f"{name_of(one)} and {name_of(other)}" for one, other in result.missing_links)
        found.append(("Missing links", list_names(pairs) or "none"))
    return found


def _evidence_facts(result: Result) -> list[Fact]:
    """Return the lines on what ties the first group, when, and whether chance would do as much."""
    first = result.found[0] if result.found else None
    found = wording.via_facts(result.via, result.size) if result.via else []
    if first and first.period:
        found.append(("Best period", f"from {wording.moment(first.period)} UTC"))
    if first and first.first:
        found.append(("When", wording.when(first)))
    if result.chance:
        found.append(("Chance", wording.against_chance(result.chance, first)))
        found.append(("Copies keep", result.chance.keeps))
    elif result.via and result.via.things and problem_of(result).can_shuffle:
        found.append(("Chance", wording.untested()))
    return found
