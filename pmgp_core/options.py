"""The options of a search, as the command, the flow, a request and Python all give them."""

from dataclasses import dataclass, fields

from pmgp_core.engines.options import Partitioning
from pmgp_core.errors import InputError, require
from pmgp_core.graph.link_rule import GraphKind, LinkRule
from pmgp_core.problems.registry import PROBLEMS, EveryProblemsOptions, problem_of
from pmgp_core.runtime.declarations import QUESTION, TUNING, flag_of, option
from pmgp_core.runtime.words.callers import say

_FINDS = {find: each.description for (find, method), each in PROBLEMS.items() if method == "exact"}


@dataclass(frozen=True, kw_only=True)
class SearchOptions(EveryProblemsOptions):
    """What to look for, and how."""

    find: str = option(
        QUESTION,
        "clique",
        f"{'; '.join(f'{find}: {words}' for find, words in _FINDS.items())}.",
        "WHAT",
        title="What to find",
        choices=list(_FINDS),
    )
    method: str = option(
        TUNING,
        "exact",
        "exact proves its answer; the others are the article's three systems.",
        choices=list(dict.fromkeys(method for _, method in PROBLEMS)),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            (self.find, self.method) in PROBLEMS,
            say("--method {} cannot answer --find {}: drop one of them.", self.method, self.find),
        )
        self._refuse_options_of_other_problems()
        problem_of(self).check(self)

    @property
    def partitioning(self) -> Partitioning:
        return problem_of(self).partitioning

    @property
    def graph_kind(self) -> GraphKind:
        return problem_of(self).graph_kind(self)

    @property
    def finds_many(self) -> bool:
        """Whether the problem lists all of its groups, and not only the best."""
        return problem_of(self).lists_all

    @property
    def is_exact(self) -> bool:
        """Whether the method proves its answer."""
        return problem_of(self).is_exact

    def _refuse_options_of_other_problems(self) -> None:
        for declared in fields(EveryProblemsOptions):
            is_given = getattr(self, declared.name) != declared.default
            if is_given and not hasattr(problem_of(self).options, declared.name):
                finds = (p.find for p in PROBLEMS.values() if hasattr(p.options, declared.name))
                raise InputError(
                    say(
                        "{} needs --find {}, and not --find {}.",
                        say(flag_of(declared)),
                        " or ".join(finds),
                        self.find,
                    )
                )

    def check_rule(self, rule: LinkRule) -> None:
        """Refuse a link rule that does not fit the question."""
        if self.per_node:
            self.check_metrics(rule)
        require(
            rule.weight is None or rule.min_weight is not None or self.adds_up_weight(rule),
            say(
                "--weight and --min-weight go together: give both or neither. {}",
                say("With --via, a link weighs the number of things that its ends share.")
                if self.graph_kind.weighs_links
                else say("Only a search for heavy links takes --weight alone."),
            ),
        )
        if self.graph_kind.is_two_sided:
            asked = say("--find {} searches the nodes and their things", self.find)
            require(rule.via, say("{}, so it needs --via to say what the things are.", asked))
            require(
                rule.min_count == 1 and rule.min_jaccard is None,
                say(
                    "{}, and makes no pairs for --min-count or --min-jaccard to test. Ask for "
                    "more things with --min-things instead.",
                    asked,
                ),
            )

    def adds_up_weight(self, rule: LinkRule) -> bool:
        """Return whether a group's value is made of the rule's `weight`, which rows must keep."""
        return self.graph_kind.weighs_links and bool(rule.weight) and not rule.via

    def check_metrics(self, rule: LinkRule) -> None:
        """Refuse to give per-node metrics where there is not just one graph of links to measure."""
        cause = (
            say("--by makes many graphs")
            if rule.by
            else say("--find {} links no pairs of nodes", self.find)
        )
        require(
            self.has_metrics(rule),
            say(
                "{}, so there are no subgraphs for [--subgraphs or ]--per-node to measure. Ask "
                "for those in a [command: command|question] of their own.",
                cause,
            ),
        )

    def has_metrics(self, rule: LinkRule) -> bool:
        return not (rule.by or self.graph_kind.is_two_sided)
