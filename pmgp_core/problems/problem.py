"""The problem: one object that holds all that differs from one question to another."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from pmgp_core.engines.options import Partitioning
from pmgp_core.graph.link_rule import GraphKind
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.terms import Answer, Group, Question, Summary
from pmgp_core.runtime.words import counted

if TYPE_CHECKING:
    from pmgp_core.engines.protocol import Engine
    from pmgp_core.graph.scanning import Adjacency, Scannable

Options = TypeVar("Options", bound=ProblemOptions)


class Problem(ABC, Generic[Options]):
    """A question that pmgp can answer, with its options, search, verifier and words.

    A problem imports its search and its verifier only when they are called, so that `--help` and
    `pmgp show` load no compiler.

    Attributes:
        find: Its name for `--find`.
        method: Its name for `--method`, which tells apart the problems of one `find`.
        options: The class that declares its options.
        description: What it finds, for `--help`.
        noun: What the summary calls one of its groups.
        question: The report's question, into which its parameters are formatted.
        meaning: The sentences that explain its `noun` there, formatted likewise.
        finding: The report's first line. It may also name `{members}`, `{things}` and `{value}` of
            the first group, and the number of `{groups}`.
        measure: What a group's value is, unless it is its size.
        adds_up_weights: A group's value is a sum of the weights that its `graph_kind` asks for.
        is_two_sided: It searches the nodes and their things, and links no pairs.
        partitioning: How the engine makes the subgraphs.
        is_exact: Its search proves its answer, given the time.
        lists_all: It counts all groups and keeps the best, and so has no ties and no top.
        ties_can_nest: A group can be as good as a part of itself. Its search heeds `min_members`.
        can_shuffle: Its best value can be held against those of shuffled copies.
        streams_groups: Its tasks write to `--groups` as they go, which they cannot on Spark.
        kind: The `kind` of its :PmgpGroup nodes, or None if its groups are stored as cliques.
        is_dense: Nearly all members are linked. So a group is small, and can be drawn as a ring
            among its nearest outsiders, and kept in the history.
        lists_missing_links: Its groups say which of their members are not linked.
        most_checked_members: The live check of a database fetches the links of at most so many.
    """

    find: ClassVar[str]
    method: ClassVar[str] = "exact"
    options: ClassVar[type[ProblemOptions]] = ProblemOptions
    description: ClassVar[str]
    noun: ClassVar[str]
    question: ClassVar[str]
    meaning: ClassVar[str] = ""
    finding: ClassVar[str] = "{members} are all linked to one another"
    measure: ClassVar[str | None] = None
    adds_up_weights: ClassVar[bool] = False
    is_two_sided: ClassVar[bool] = False
    partitioning: ClassVar[Partitioning] = Partitioning()
    is_exact: ClassVar[bool] = True
    lists_all: ClassVar[bool] = False
    ties_can_nest: ClassVar[bool] = False
    can_shuffle: ClassVar[bool] = True
    streams_groups: ClassVar[bool] = False
    kind: ClassVar[str | None] = None
    is_dense: ClassVar[bool] = True
    lists_missing_links: ClassVar[bool] = False
    most_checked_members: ClassVar[float] = float("inf")

    def check(self, options: Options) -> None:
        """Refuse options that do not fit this problem."""

    def parameters(self, options: Options) -> dict[str, Any]:
        """Return those of its own options that define the question, with defaults filled in."""
        return {}

    def graph_kind(self, options: Options) -> GraphKind:
        """Return which graph the rows are to be made into."""
        return GraphKind(self.is_two_sided)

    @abstractmethod
    def search(self, engine: "Engine", question: Question[Options]) -> Answer:
        """Find a best group that holds the required nodes or, if it `lists_all`, all groups."""

    @abstractmethod
    def evaluate(
        self, graph: "Scannable", groups: list[list[int]], options: Options
    ) -> list[Group | None]:
        """Work out from the graph alone what each set of nodes is worth, or None if it is no group.

        This is the verifier, so it must share no code with the search.
        """

    def are_groups(self, graph: "Scannable", sets: list[list[int]], options: Options) -> list[bool]:
        """Tell for each set of nodes whether it is such a group, or at least a part of one."""
        return list(map(bool, self.evaluate(graph, sets, options)))

    def still_holds(self, links: "Adjacency", groups: list[Group], options: Options) -> bool:
        """Return whether the groups stand in a database that now has these links among them."""
        return self.evaluate(links, [group.members for group in groups], options) == groups

    def list_ties(
        self, engine: "Engine", question: Question[Options], best: Group, most: int
    ) -> tuple[list[Group], bool]:
        """Find up to `most` other groups of the best value. Also returns whether time ran out.

        This is Lawler's method (1972), which needs only `search`. Any other group lacks a first
        member of a known one, so each member in turn is left out, and those before it required.
        """
        ties, asked = list[Group](), replace(question, needs_metrics=False, min_value=best.value)
        pending = [self._other_cases(asked, [], best)]
        while pending:
            for narrowed, excluded in pending.pop():
                if engine.is_out_of_time:
                    return ties, True
                answer = self.search(engine.without(excluded), narrowed)
                if answer.groups and answer.groups[0].value == best.value:
                    ties.append(answer.groups[0])
                    pending.append(self._other_cases(narrowed, excluded, ties[-1]))
                if len(ties) == most or answer.timed_out:
                    return ties, len(ties) < most
        return ties, False

    def _other_cases(
        self, question: Question[Options], excluded: list[int], group: Group
    ) -> Iterator[tuple[Question[Options], list[int]]]:
        """Split a question's other groups into cases, each with the nodes that it leaves out."""
        for member in sorted(set(group.members).difference(question.required)):
            yield question, [*excluded, member]
            question = replace(question, required=sorted([*question.required, member]))
        if self.ties_can_nest:
            yield replace(question, min_members=group.size + 1), excluded

    def settle_parts(
        self, engine: "Engine", options: Options, firsts: list[int]
    ) -> dict[int, Group]:
        """Return a proven best group for those parts of a graph that one cheap pass settles.

        No link joins two parts, and `firsts` has the lowest id of each. The rest go to `search`.
        """
        return {}

    def search_copy(self, options: Options, engine: "Engine") -> Answer:
        """Find the best group of a shuffled copy, against which the real ones are held."""
        return self.search(engine, Question(options))

    def finds_tie(self, engine: "Engine", question: Question[Options], answer: Answer) -> bool:
        """Return whether a short look, if any is cheap, shows another group as good as the best."""
        return False

    def headline(self, summary: Summary) -> str:
        """Say in one line what was found."""
        group = f"{summary.scope}: {self.describe(summary)}"
        if summary.is_proven:
            return f"Maximum {self.find}{group}, proven"
        return f"Largest {self.find} found{group}; none has more than {summary.bound}"

    def describe(self, summary: Summary) -> str:
        """Describe the best group, for the headline."""
        return counted(summary.size, "member")

    def advice(self, summary: Summary) -> list[str]:
        """Return advice for someone whose question, on plain links, may not be what they meant."""
        return []
