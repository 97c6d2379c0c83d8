"""The maximal cliques: every clique that no other node could join."""

from typing import TYPE_CHECKING

from pmgp_core.problems.listing import ListingOptions, ListingProblem, and_the_largest
from pmgp_core.problems.max_clique import MaxClique
from pmgp_core.problems.terms import Answer, Group, Question, Summary
from pmgp_core.runtime.words import counted

if TYPE_CHECKING:
    from pmgp_core.engines.protocol import Engine
    from pmgp_core.graph.scanning import Adjacency, Scannable


class MaximalCliques(ListingProblem):
    """Counts all maximal cliques of at least `min_size` members, and keeps the largest."""

    find = "cliques"
    description = "all maximal cliques"
    noun = "Clique"
    question = (
        "Which groups of {min_size} or more are there in which everyone is linked to everyone"
    )
    meaning = (
        "Such a group is called a clique. Only maximal ones count, which nobody else could join. "
        "Cliques can overlap, so one close circle often gives many that differ in a few members."
    )
    finding = "{groups} in which all are linked, the largest with {members}"
    streams_groups = True

    def search(self, engine: "Engine", question: Question[ListingOptions]) -> Answer:
        from pmgp_core.problems.maximal_cliques.search import count_maximal

        return count_maximal(engine, question)

    def evaluate(
        self, graph: "Scannable", groups: list[list[int]], options: ListingOptions
    ) -> list[Group | None]:
        """Check that each is a clique of enough members, and that no outsider could join it."""
        from pmgp_core.problems.verification import count_links

        evaluated: list[Group | None] = []
        for members, weakest, strongest, _ in zip(groups, *count_links(graph, groups), strict=True):
            is_maximal = weakest + 1 == len(members) > strongest
            is_wanted = len(members) >= options.least_size
            evaluated.append(Group.by_size(members) if is_maximal and is_wanted else None)
        return evaluated

    def search_copy(self, options: ListingOptions, engine: "Engine") -> Answer:
        """Find only a largest clique, which is the first of any list."""
        return MaxClique().search_copy(options, engine)

    def are_groups(
        self, graph: "Scannable", sets: list[list[int]], options: ListingOptions
    ) -> list[bool]:
        cliques = MaxClique().evaluate(graph, sets, options)
        return [clique is not None and clique.size >= options.least_size for clique in cliques]

    def still_holds(self, links: "Adjacency", groups: list[Group], options: ListingOptions) -> bool:
        """Check only that they are cliques, so that a new link does not start a run again."""
        return all(self.are_groups(links, [group.members for group in groups], options))

    def headline(self, summary: Summary) -> str:
        number = counted(summary.count or summary.found_so_far or 0, "maximal clique")
        kind = f"of at least {counted(summary.parameters['min_size'], 'member')}{summary.scope}"
        if summary.found_so_far is not None:
            return f"Partial answer: time ran out after {number} {kind}, and there may be more"
        return f"{number} {kind}{and_the_largest(summary)}"
