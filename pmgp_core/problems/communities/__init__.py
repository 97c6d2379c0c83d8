"""The k-clique communities: unions of cliques that are chained by sharing all members but one."""

from typing import TYPE_CHECKING

from pmgp_core.errors import require
from pmgp_core.problems.listing import ListingOptions, ListingProblem, and_the_largest
from pmgp_core.problems.terms import Answer, Group, Question, Summary
from pmgp_core.runtime.words.callers import say

if TYPE_CHECKING:
    from pmgp_core.engines.protocol import Engine
    from pmgp_core.graph.scanning import Adjacency, Scannable


class Communities(ListingProblem):
    """Finds all communities that cliques of `min_size` members form, and keeps the largest."""

    find = "communities"
    description = "the circles that chains of cliques form"
    noun = "Community"
    question = "Which close-knit communities are there"
    meaning = (
        "A community is built of cliques, which here are sets of {min_size} who are all linked to "
        "one another. Two cliques are in one community if they differ in a single member. Someone "
        "can be in several communities, and is then a bridge between them."
    )
    finding = "{groups} of closely linked members, the largest with {members}"
    kind = "community"
    can_shuffle = False
    is_dense = False
    most_checked_members = 100_000  # beyond that, the check would be a second export

    def check(self, options: ListingOptions) -> None:
        super().check(options)
        require(options.least_size > 1, say("Communities need a --min-size of at least 2."))
        require(
            not options.shuffles,
            say(
                "--shuffles does not apply to communities, since a larger one is no tighter, and "
                "chance often gives one giant. Test the cliques that form them with --find "
                "cliques."
            ),
        )
        require(
            not options.containing,
            say("--containing does not apply to communities: find them all, and look up the node."),
        )

    def search(self, engine: "Engine", question: Question[ListingOptions]) -> Answer:
        from pmgp_core.problems.communities.search import find_communities

        return find_communities(engine, question)

    def evaluate(
        self, graph: "Scannable", groups: list[list[int]], options: ListingOptions
    ) -> list[Group | None]:
        from pmgp_core.problems.communities.verifier import evaluate_communities

        return evaluate_communities(graph, groups, options.least_size)

    def still_holds(self, links: "Adjacency", groups: list[Group], options: ListingOptions) -> bool:
        from pmgp_core.problems.communities.search import are_still_chained

        return are_still_chained(links, groups, options.least_size)

    def headline(self, summary: Summary) -> str:
        if summary.found_so_far is not None:
            return "Partial answer: time ran out before any community was complete"
        number = f"{summary.count:,} communit{'y' if summary.count == 1 else 'ies'}"
        size = summary.parameters["min_size"]
        return f"{number} formed by cliques of {size}{and_the_largest(summary)}"
