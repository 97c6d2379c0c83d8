"""The maximum near-clique, or k-plex: a largest group whose members each lack only a few links."""

from collections import Counter
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any

from pmgp_core.errors import require
from pmgp_core.problems.options import ProblemOptions
from pmgp_core.problems.problem import Problem
from pmgp_core.problems.terms import Answer, Group, Question, Summary
from pmgp_core.runtime.declarations import QUESTION, option
from pmgp_core.runtime.words import counted
from pmgp_core.runtime.words.callers import say

if TYPE_CHECKING:
    from pmgp_core.engines.protocol import Engine
    from pmgp_core.graph.scanning import Scannable


@dataclass(frozen=True, kw_only=True)
class NearCliqueOptions(ProblemOptions):
    """How far a near-clique may fall short of a clique."""

    may_miss: int | None = option(
        QUESTION, None, "How many others each member of a near-clique may lack. Default: 1.", "M"
    )

    @property
    def misses(self) -> int:
        return 1 if self.may_miss is None else self.may_miss


class NearClique(Problem[NearCliqueOptions]):
    """Finds a largest group in which each member lacks a link to at most M others.

    It must have 2M + 1 members, which puts any two of them within two steps of each other.
    """

    find = "near-clique"
    options = NearCliqueOptions
    description = "the largest group that lacks a few links"
    noun = "Near-clique"
    question = "What is the largest group in which nearly everyone is linked to everyone"
    meaning = (
        "Such a group is called a near-clique. Here each member may lack a link to at most "
        "{may_miss} of the other members."
    )
    finding = "{members} are nearly all linked to one another"
    kind = "near-clique"
    lists_missing_links = True

    def check(self, options: NearCliqueOptions) -> None:
        require(
            0 <= options.misses < 2**20 and options.misses % 1 == 0,
            say(
                "--may-miss must be a whole number from 0 and below 2^20; got {}.", options.may_miss
            ),
        )

    def parameters(self, options: NearCliqueOptions) -> dict[str, Any]:
        return {"may_miss": options.misses}

    def search(self, engine: "Engine", question: Question[NearCliqueOptions]) -> Answer:
        from pmgp_core.problems.near_clique.search import find_near_clique

        return find_near_clique(engine, question)

    def evaluate(
        self, graph: "Scannable", groups: list[list[int]], options: NearCliqueOptions
    ) -> list[Group | None]:
        """List each group's missing links, and check that no member has too many."""
        from pmgp_core.problems.verification import unlinked_pairs

        evaluated: list[Group | None] = []
        missing = unlinked_pairs(graph, groups, most_each=int(options.misses) + 1)
        for members, pairs in zip(groups, missing, strict=True):
            most = max(Counter(chain.from_iterable(pairs)).values(), default=0)
            is_near = most <= options.misses and len(members) > 2 * options.misses
            evaluated.append(Group(sorted(members), len(members), pairs) if is_near else None)
        return evaluated

    def headline(self, summary: Summary) -> str:
        if summary.is_proven and not summary.size:
            least = counted(2 * summary.parameters["may_miss"] + 1, "member")
            return f"There is no near-clique{summary.scope} of {least} or more, {_rule(summary)}"
        return super().headline(summary)

    def describe(self, summary: Summary) -> str:
        return f"{super().describe(summary)}, {_rule(summary)}"


def _rule(summary: Summary) -> str:
    return f"each missing at most {counted(summary.parameters['may_miss'], 'link')}"
