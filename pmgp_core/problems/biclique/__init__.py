"""The maximum edge biclique: nodes that all have the same things, with the most nodes x things."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pmgp_core.problems.options import SizedOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Answer, Group, Question, Summary
from pmgp_core.runtime.declarations import QUESTION, option
from pmgp_core.runtime.words import counted

if TYPE_CHECKING:
    from pmgp_core.engines.protocol import Engine
    from pmgp_core.graph.scanning import Adjacency, Scannable


@dataclass(frozen=True, kw_only=True)
class BicliqueOptions(SizedOptions):
    """How narrow a biclique may be."""

    min_things: int | None = option(
        QUESTION, None, "The fewest things of a biclique. Default: 2.", "T", positive=True
    )

    @property
    def least_members(self) -> int:
        return int(self.min_size or 2)

    @property
    def least_things(self) -> int:
        return int(self.min_things or 2)


class Biclique(Problem[BicliqueOptions]):
    """Finds the nodes for which their number, times that of the things that all have, is greatest.

    Under --within they must be in lockstep: for each thing, one stretch of time holds an action of
    every member.
    """

    find = "biclique"
    options = BicliqueOptions
    description = "the most nodes x things, where all the nodes have all the things"
    noun = "Biclique"
    question = (
        "Which is the largest group, of {min_size} or more members, who all have the same "
        "{min_things} or more things"
    )
    meaning = (
        "Such a group is called a biclique, or a ring. A thing is whatever members can share, such "
        "as a post, a device or a film. A ring's value, by which it is ranked, is the number of "
        "its members times that of its things."
    )
    finding = "{members} all have the same {things}"
    measure = "members times things"
    is_two_sided = True
    ties_can_nest = True
    kind = "biclique"

    def parameters(self, options: BicliqueOptions) -> dict[str, Any]:
        return {"min_size": options.least_members, "min_things": options.least_things}

    def search(self, engine: "Engine", question: Question[BicliqueOptions]) -> Answer:
        from pmgp_core.problems.biclique.search import find_biclique

        return find_biclique(engine, question)

    def evaluate(
        self, graph: "Scannable", groups: list[list[int]], options: BicliqueOptions
    ) -> list[Group | None]:
        from pmgp_core.problems.verification import common_things

        return [
            Group(sorted(members), len(members) * len(things), thing_ids=things)
            if len(members) >= options.least_members and len(things) >= options.least_things
            else None
            for members, things in zip(groups, common_things(graph, groups), strict=True)
        ]

    def still_holds(
        self, links: "Adjacency", groups: list[Group], options: BicliqueOptions
    ) -> bool:
        """Check only that they keep their things, so that a new one does not start a run again."""
        from pmgp_core.problems.verification import common_things

        now = common_things(links, [group.members for group in groups])
        return all(set(g.thing_ids) <= set(things) for g, things in zip(groups, now, strict=True))

    def headline(self, summary: Summary) -> str:
        if summary.is_proven and not summary.size:
            members = counted(summary.parameters["min_size"], "member")
            things = counted(summary.parameters["min_things"], "thing")
            return f"There is no biclique{summary.scope} of at least {members} and {things}"
        return super().headline(summary)

    def describe(self, summary: Summary) -> str:
        things = counted(int(summary.value) // max(1, summary.size), "thing")
        return f"{super().describe(summary)} x {things} = {summary.value:,}"
