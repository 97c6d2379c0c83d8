"""The heaviest clique: that with the greatest sum of its links' weights, or of its members'."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pmgp_core.errors import require
from pmgp_core.graph.link_rule import GraphKind
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Answer, Group, Question, Summary
from pmgp_core.runtime.declarations import QUESTION, option
from pmgp_core.runtime.words.callers import say

if TYPE_CHECKING:
    from pmgp_core.engines.protocol import Engine
    from pmgp_core.graph.scanning import Scannable


@dataclass(frozen=True, kw_only=True)
class HeaviestOptions(ProblemOptions):
    """What is weighed."""

    node_weight: str | None = option(
        QUESTION, None, "Add up this property of the members, and not their links.", "PROPERTY"
    )


Asked = Question[HeaviestOptions]


class Heaviest(Problem[HeaviestOptions]):
    """Finds the clique of the greatest weight, with any members that can join it at no weight."""

    find = "heaviest"
    options = HeaviestOptions
    description = "the clique whose links, or members, weigh most"
    noun = "Clique"
    question = "Which is the heaviest group in which everyone is linked to everyone"
    meaning = (
        "Such a group is called a clique. Its value, by which it is ranked, is a sum of weights, "
        "so the heaviest clique need not be the largest."
    )
    finding = "{members} are all linked to one another, with a total weight of {value:,}"
    measure = "total weight"
    adds_up_weights = True

    def check(self, options: HeaviestOptions) -> None:
        require(options.node_weight != "", say("--node-weight needs a name."))

    def parameters(self, options: HeaviestOptions) -> dict[str, Any]:
        return {"node_weight": options.node_weight}

    def graph_kind(self, options: HeaviestOptions) -> GraphKind:
        return GraphKind(weighs_links=not options.node_weight, node_weight=options.node_weight)

    def search(self, engine: "Engine", question: Asked) -> Answer:
        from pmgp_core.problems.heaviest.search import find_heaviest

        return find_heaviest(engine, question, widens=True)

    def search_copy(self, options: HeaviestOptions, engine: "Engine") -> Answer:
        from pmgp_core.problems.heaviest.search import find_heaviest

        return find_heaviest(engine, Question(options), widens=False)

    def evaluate(
        self, graph: "Scannable", groups: list[list[int]], options: HeaviestOptions
    ) -> list[Group | None]:
        from pmgp_core.problems.heaviest.verifier import weigh_cliques

        return weigh_cliques(graph, groups)

    def list_ties(
        self, engine: "Engine", question: Asked, best: Group, most: int
    ) -> tuple[list[Group], bool]:
        from pmgp_core.problems.heaviest.ties import other_heaviest_cliques

        return other_heaviest_cliques(engine, question, best, most)

    def headline(self, summary: Summary) -> str:
        group = f"{summary.scope}: {self.describe(summary)}"
        if summary.is_proven:
            return f"Heaviest clique{group}, proven"
        return f"Heaviest clique found{group}; none weighs more than {summary.bound:,}"

    def describe(self, summary: Summary) -> str:
        weighed = "with a weight of" if summary.parameters["node_weight"] else "whose links weigh"
        return f"{super().describe(summary)} {weighed} {summary.value:,}"

    def advice(self, summary: Summary) -> list[str]:
        if summary.parameters["node_weight"] or summary.value != math.comb(summary.size, 2):
            return []
        return [
            say(
                "Its links weigh 1 each, on average. If the data has weights, name them with "
                "--weight or --node-weight."
            )
        ]
