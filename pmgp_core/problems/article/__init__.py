"""The three systems of Gu and others (2018) for the maximum clique, to repeat their results."""

from functools import partial
from typing import TYPE_CHECKING, ClassVar

from pmgp_core.engines.options import Partitioning
from pmgp_core.errors import require
from pmgp_core.problems.max_clique import MaxClique
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Answer, Question
from pmgp_core.runtime.words.callers import say

if TYPE_CHECKING:
    from pmgp_core.engines.protocol import Engine


class PmgpSmc(MaxClique):
    """The article's own system: the multi-layer partition, and SPBLS in each part."""

    method = "pmgp-smc"
    partitioning = Partitioning(uses_graphframes=True)
    is_exact = False
    fixed_steps: ClassVar[int] = 0  # of the local search; with 0, SPBLS scales them
    settle_parts = Problem.settle_parts  # each part gets the article's own search

    def check(self, options: ProblemOptions) -> None:
        exact = options.ties, options.top, options.containing, options.per_node, options.shuffles
        require(
            self.is_exact or not any(exact),
            say(
                "--ties, --top, --containing, --per-node and --shuffles give exact answers, which "
                "--method {} cannot: use --method exact.",
                self.method,
            ),
        )

    def search(self, engine: "Engine", question: Question[ProblemOptions]) -> Answer:
        from pmgp_core.problems.article.search import search_every_subgraph
        from pmgp_core.problems.containing import search_containing

        search = partial(search_every_subgraph, self.is_exact, self.fixed_steps)
        return search_containing(search, engine, question)


class PsgpSmc(PmgpSmc):
    """Its first baseline: the single-layer partition, and PBLS in each subgraph."""

    method = "psgp-smc"
    partitioning = Partitioning(keeps_all_neighbours=True, uses_graphframes=True)
    fixed_steps = 20


class PmgpMce(PmgpSmc):
    """Its second baseline: the multi-layer partition, and every maximal clique of each part."""

    method = "pmgp-mce"
    is_exact = True
