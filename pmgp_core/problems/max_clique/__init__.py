"""The maximum clique: a largest group in which every two members are linked."""

from typing import TYPE_CHECKING

from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Answer, Group, Question, Summary
from pmgp_core.runtime.words.callers import say

if TYPE_CHECKING:
    from pmgp_core.engines.protocol import Engine
    from pmgp_core.graph.scanning import Scannable

Asked = Question[ProblemOptions]


class MaxClique(Problem[ProblemOptions]):
    """The default problem, which the per-node metrics and the near-clique also build on."""

    find = "clique"
    description = "the largest group in which all are linked"
    noun = "Clique"
    question = "What is the largest group in which everyone is linked to everyone"
    meaning = "Such a group is called a clique, and the largest one is the maximum clique."

    def search(self, engine: "Engine", question: Asked) -> Answer:
        from pmgp_core.problems.containing import search_containing
        from pmgp_core.problems.max_clique.search import find_maximum

        return search_containing(find_maximum, engine, question)

    def settle_parts(
        self, engine: "Engine", options: ProblemOptions, firsts: list[int]
    ) -> dict[int, Group]:
        from pmgp_core.problems.max_clique.parts import settle_small_parts

        return settle_small_parts(engine, options, firsts)

    def evaluate(
        self, graph: "Scannable", groups: list[list[int]], options: ProblemOptions
    ) -> list[Group | None]:
        from pmgp_core.problems.verification import evaluate_cliques

        return evaluate_cliques(graph, groups)

    def list_ties(
        self, engine: "Engine", question: Asked, best: Group, most: int
    ) -> tuple[list[Group], bool]:
        from pmgp_core.problems.max_clique.ties import other_maximum_cliques

        return other_maximum_cliques(engine, question, best, most)

    def finds_tie(self, engine: "Engine", question: Asked, answer: Answer) -> bool:
        from pmgp_core.problems.max_clique.search import look_for_a_tie

        return look_for_a_tie(engine, question, answer)

    def advice(self, summary: Summary) -> list[str]:
        if summary.size != 2 or not summary.is_proven:
            return []
        return [
            say(
                "The graph has no triangle, as when its links join people to things. To link two "
                "people who share a thing, give --via with the things' [operator: column (--via "
                "{}) or ]relationship type.",
                "target",
            )
        ]
